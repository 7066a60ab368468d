"""Starting a run."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from threading import Thread

from django.db import connection, transaction

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.models import Approval
from settlement.billing.waiting import Shown, approve, approve_shown
from settlement.jobs import broker
from settlement.jobs.models import Run, RunTask
from settlement.jobs.runs import additions, work
from settlement.jobs.runs.stages import Stage

MOST_DAYS_AHEAD = 366


@transaction.atomic
def open_run(
    run_date: date,
    bans: Collection[str] = (),
    *,
    kind: str = Run.Kind.BILL,
    mail: bool = True,
    approved_only: bool = False,
) -> Run:
    """Record a run and its first tasks. `follow.complete` sees it through."""
    known = set(Account.objects.filter(ban__in=bans).values_list("ban", flat=True))
    if unknown := sorted(set(bans) - known):
        raise Refusal(f"There is no account {', '.join(unknown)}. Nothing was billed.")
    run = Run.objects.create(
        kind=kind, run_date=run_date, bans=sorted(known), sends_mail=mail, approved_only=approved_only
    )
    RunTask.objects.bulk_create(
        RunTask(run=run, stage=stage, kind=task_kind, subject=subject) for stage, task_kind, subject in _tasks(run)
    )
    return run


def start_run(
    today: date,
    bans: Collection[str] = (),
    *,
    as_on: date | None = None,
    kind: str = Run.Kind.BILL,
    warned: bool = False,
) -> Run:
    """Open a run and return at once. Workers do it, or without Redis a thread of this process.

    A day to come is taken only from a caller that has `warned` of it, and only within a year.
    """
    if as_on and (as_on - today).days > (MOST_DAYS_AHEAD if warned else 0):
        raise Refusal(f"{as_on} has not come yet, and its bills would go out without the usage up to it.")
    return _set_going(open_run(as_on or today, bans, kind=kind))


def _set_going(run: Run) -> Run:
    if broker.in_use():
        transaction.on_commit(lambda: work.advance(run.pk))
    else:
        transaction.on_commit(Thread(target=_work_in_thread, args=[run], name=f"run-{run.pk}").start)
    return run


@transaction.atomic
def approve_and_issue(approval: Approval, today: date) -> Run:
    """Approve a figure, and start a run for its account."""
    approve(approval)
    return start_run(max(today, approval.run_date), [approval.account.ban])


@transaction.atomic
def approve_many(bills: Sequence[Shown], today: date, *, hold_others: bool = False) -> Run:
    """Approve the figures, and start one run that issues only what is approved.

    These accounts' other due bills then wait for approval. With `hold_others`, so do those of every account.
    """
    approve_shown(bills, today)
    bans = set() if hold_others else {each.account.ban for each in bills}
    return _set_going(open_run(today, bans, approved_only=True))


def _tasks(run: Run) -> Iterator[additions.Planned]:
    yield Stage.PLAN, RunTask.Kind.PLAN, ""
    if run.sends_mail:
        yield Stage.MAIL, RunTask.Kind.MAIL, ""
    if run.is_nightly:
        yield from additions.for_the_night().tasks


def _work_in_thread(run: Run) -> None:
    try:
        work.work_here(run)
        work.close_abandoned(run)
    finally:
        connection.close()
