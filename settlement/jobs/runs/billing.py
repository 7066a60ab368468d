"""The tasks that bill: one finds the carriers with a bill due, and then there is one for each."""

import logging
import time
from dataclasses import replace
from datetime import date
from functools import partial

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.models import QuerySet

from accounts.models import Account
from settlement.billing.issue import Outcome, Status, bill_account, bill_carrier
from settlement.billing.schedule import accounts_due
from settlement.intake.exchanges import follow_exchanges
from settlement.jobs import broker, logs
from settlement.jobs.mail import outbox
from settlement.jobs.mail.invoices import mail_invoice
from settlement.jobs.models import AccountOutcome, Run, RunTask, RunWarning
from settlement.jobs.nightly.missing_files import Missing, missing_files, warnings_for
from settlement.jobs.runs.faults import PASSING_FAULTS, describe
from settlement.jobs.runs.stages import Stage
from settlement.ledger.models import Invoice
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
    bill_one = partial(_bill_and_record, task, missing_files(run.run_date))
    last = {outcome.account.pk: outcome for outcome in bill_carrier(task.carrier_id, run.run_date, run.bans, bill_one)}
    # An account can have years of empty bill dates, and one row says as much.
    empty = (_row(run, outcome) for outcome in last.values() if outcome.status == Status.NOTHING)
    AccountOutcome.objects.bulk_create(empty, ignore_conflicts=True)
    if run.is_nightly:
        _file_documents(run, task.carrier_id)
    return ""


def send_mail(task: RunTask) -> str:
    outbox.send_waiting(early=True)
    return ""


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
                    # Without workers, a slow mail server would hold up the next account.
                    mail_invoice(outcome.invoice, at_once=broker.in_use())
                _record(task.run, outcome, started)
        except Exception as fault:
            if isinstance(fault, PASSING_FAULTS) and (task.attempts < ATTEMPTS_BEFORE_BLAME or _is_cut_off()):
                raise
            log.exception("The bill of %s failed.", bill_date)
            outcome = Outcome(account, bill_date, Status.FAILED, reason=describe(fault))
            _record(task.run, outcome, started)
        if outcome.status != Status.NOTHING:
            with logs.about(invoice=outcome.invoice):
                log.info("Bill of %s %s: %s", bill_date, outcome.status, outcome.reason or dollars(outcome.total))
    return outcome


def _file_documents(run: Run, carrier_id: int) -> None:
    """Leaves the night's PDFs in the file store, for printing. Pages and mail draw their own from the invoice."""
    from settlement.documents.formats import render

    issued = run.outcomes.filter(account__carrier_id=carrier_id, status=Status.ISSUED)
    for invoice in Invoice.objects.filter(pk__in=issued.values("invoice")):
        document = render(invoice, "pdf")
        name = f"invoices/{invoice.issued_date}/{document.name}"
        default_storage.delete(name)
        default_storage.save(name, ContentFile(document.content))


def _is_cut_off() -> bool:
    return connection.connection is None or not connection.is_usable()


def _record(run: Run, outcome: Outcome, started: float) -> None:
    warnings = (
        RunWarning(run=run, account=outcome.account, key=key, message=message) for key, message in outcome.warnings
    )
    RunWarning.objects.bulk_create(warnings, ignore_conflicts=True)
    if outcome.status != Status.NOTHING:
        # An earlier attempt at this task may have left a row.
        AccountOutcome.objects.bulk_create(
            [_row(run, outcome, round((time.monotonic() - started) * 1000))],
            update_conflicts=True,
            unique_fields=["run", "account", "bill_date"],
            update_fields=["status", "invoice", "total", "reason", "milliseconds"],
        )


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
