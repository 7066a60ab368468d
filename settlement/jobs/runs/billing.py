"""The tasks that bill: one finds the carriers with a bill due, and then there is one for each."""

import logging
import time
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache, partial

from django.db import connection, transaction
from django.db.models import QuerySet

from accounts.models import Account
from recordkeeping.bulk import insert_record, insert_unless_there
from settlement.billing.issue import Outcome, Status, bill_account, bill_carrier
from settlement.billing.schedule import accounts_due
from settlement.intake.exchanges import follow_exchanges
from settlement.jobs import logs
from settlement.jobs.mail.invoices import mail_invoice
from settlement.jobs.models import AccountOutcome, Run, RunTask, RunWarning
from settlement.jobs.runs import sending
from settlement.jobs.runs.faults import PASSING_FAULTS, describe
from settlement.jobs.runs.missing_files import Missing, being_read, not_loaded, warnings_for
from settlement.jobs.runs.stages import Stage
from settlement.reports.attention import past_limit
from settlement.reports.warnings import upcoming_warnings
from settlement.usage.models import UsageRow
from settlement.usage.operations.suspense import release_suspense
from tariffs.engine.money import dollars
from tariffs.queries import TariffShelf

log = logging.getLogger(__name__)

# After this many attempts at a carrier, a database fault that leaves the connection up is put down to the account.
ATTEMPTS_BEFORE_BLAME = 3


def plan(task: RunTask) -> str:
    run = task.run
    release_suspense()
    follow_exchanges()
    accounts = Account.objects.filter(ban__in=run.bans) if run.bans else Account.objects.all()
    due = {account.pk: account for account, _ in accounts_due(accounts.select_related("carrier"), run.run_date)}
    _warn_between_bills(run, accounts.exclude(pk__among=due))
    carriers = {account.carrier_id: account.carrier.name for account in due.values()}
    tasks = (
        RunTask(run=run, stage=Stage.BILL, kind=RunTask.Kind.BILL, subject=name, carrier_id=carrier_id)
        for carrier_id, name in carriers.items()
    )
    RunTask.objects.bulk_create(tasks, batch_size=500, ignore_conflicts=True)
    return ""


def bill(task: RunTask) -> str:
    run = task.run
    assert task.carrier_id is not None
    bill_one = partial(_bill_and_record, task, [*_not_loaded(run, run.started_at), *being_read()])
    outcomes = bill_carrier(task.carrier_id, run.run_date, run.bans, bill_one, partial(_shelf, run.started_at))
    last = {outcome.account.pk: outcome for outcome in outcomes}
    # An account can have years of empty bill dates, and one row says as much.
    if empty := [_row(run, outcome) for outcome in last.values() if outcome.status == Status.NOTHING]:
        AccountOutcome.objects.bulk_create(empty, ignore_conflicts=True)
    return ""


def send_mail(task: RunTask) -> str:
    """Kept for programs that call it here."""
    return sending.send_mail(task)


# These two are read once for all of a run's carriers. Its start tells it from a dry run that had the same number.
@lru_cache(maxsize=2)
def _not_loaded(run: Run, started_at: datetime) -> list[Missing]:
    return not_loaded(run.run_date)


@lru_cache(maxsize=2)
def _shelf(started_at: datetime, price_edition: int) -> TariffShelf:
    return TariffShelf()


def _warn_between_bills(run: Run, accounts: QuerySet[Account]) -> None:
    """Usage can pass the time limit while its account has no bill due. Staff hear of it once, without waiting."""
    lapsed = UsageRow.objects.unbilled().filter(past_limit(run.run_date)).values("account")
    for each in upcoming_warnings(accounts.filter(pk__in=lapsed), run.run_date):
        told = each.account.run_warnings.filter(key=each.key, message=each.message)
        if each.key.startswith("past-limit") and not told.exists():
            run.warnings.get_or_create(account=each.account, key=each.key, defaults={"message": each.message})


def _bill_and_record(
    task: RunTask, missing: list[Missing], account: Account, bill_date: date, run_date: date, shelf: TariffShelf
) -> Outcome:
    """The invoice, its mail and its outcome are committed together."""
    started = time.monotonic()
    with logs.about(account=account):
        try:
            with transaction.atomic():
                outcome = bill_account(account, bill_date, run_date, shelf, approved_only=task.run.approved_only)
                if missing and outcome.status in (Status.ISSUED, Status.AWAITING_APPROVAL):
                    outcome = replace(outcome, warnings=(*outcome.warnings, *warnings_for(account, bill_date, missing)))
                if outcome.invoice and task.run.sends_mail:
                    # It goes with the run's other mail, once its PDF is filed.
                    mail_invoice(outcome.invoice, at_once=False)
                _record(task, outcome, started)
        except Exception as fault:
            if isinstance(fault, PASSING_FAULTS) and (task.attempts < ATTEMPTS_BEFORE_BLAME or _is_cut_off()):
                raise
            log.exception("The bill of %s failed.", bill_date)
            outcome = Outcome(account, bill_date, Status.FAILED, reason=describe(fault))
            _record(task, outcome, started)
        if outcome.status != Status.NOTHING:
            with logs.about(invoice=outcome.invoice):
                log.info("Bill of %s %s: %s", bill_date, outcome.status, outcome.reason or dollars(outcome.total))
    return outcome


def _is_cut_off() -> bool:
    return connection.connection is None or not connection.is_usable()


def _record(task: RunTask, outcome: Outcome, started: float) -> None:
    run = task.run
    insert_unless_there([RunWarning(run=run, account=outcome.account, **each._asdict()) for each in outcome.warnings])
    if outcome.status != Status.NOTHING:
        if task.attempts > 1 or outcome.status == Status.FAILED:
            # An earlier attempt may have left a row.
            run.outcomes.filter(account=outcome.account, bill_date=outcome.bill_date).delete()
        insert_record(_row(run, outcome, round((time.monotonic() - started) * 1000)))


def _row(run: Run, outcome: Outcome, milliseconds: int = 0) -> AccountOutcome:
    return AccountOutcome(
        run=run,
        account=outcome.account,
        bill_date=outcome.bill_date,
        status=outcome.status,
        invoice=outcome.invoice,
        total=outcome.total if outcome.status in (Status.ISSUED, Status.AWAITING_APPROVAL) else None,
        reason=outcome.reason,
        milliseconds=milliseconds,
    )
