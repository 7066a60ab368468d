"""Issuing bills: each in one transaction, under a lock on its account."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.db import transaction

from accounts.models import Account
from settlement.billing.bill import Bill, BillWarning
from settlement.billing.plan import Plan, last_bill_date, open_bill_dates, plan_bill
from settlement.ledger.models import Invoice
from settlement.ledger.operations.entries import lock_account
from settlement.ledger.operations.invoices import post_invoice
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO
from tariffs.queries import TariffShelf


class Status(StrEnum):
    ISSUED = "issued"
    HELD = "held"
    NOTHING = "nothing"


@dataclass(frozen=True)
class Outcome:
    """What became of one account's bill date."""

    account: Account
    bill_date: date
    status: Status
    invoice: Invoice | None = None
    total: Decimal = ZERO
    reason: str = ""
    warnings: tuple[BillWarning, ...] = ()


def bill_carrier(carrier_id: int, run_date: date, bans: Collection[str] = ()) -> Iterator[Outcome]:
    """Issue a carrier's bills in date order across its accounts, as one's discount can rest on another's invoice."""
    accounts = Account.objects.filter(carrier_id=carrier_id)
    accounts = accounts.filter(ban__in=bans) if bans else accounts
    due = sorted((day, each.ban, each.pk) for each in accounts for day in open_bill_dates(each, run_date))
    shelf, stopped = TariffShelf(), set()
    for bill_date, _, account_id in due:
        if account_id not in stopped:
            outcome = bill_account(account_id, bill_date, run_date, shelf)
            if outcome.status == Status.HELD:
                stopped.add(account_id)
            yield outcome


def preview_carrier(carrier_id: int, run_date: date, bans: Collection[str] = ()) -> list[Outcome]:
    """The same work, rolled back: a later bill has to see the ones before it."""
    with transaction.atomic():
        outcomes = list(bill_carrier(carrier_id, run_date, bans))
        transaction.set_rollback(True)
    return outcomes


@transaction.atomic
def bill_account(account_id: int, bill_date: date, run_date: date, shelf: TariffShelf) -> Outcome:
    account = lock_account(account_id)
    # Another run may have been here while this one waited for the lock.
    if (last_bill_date(account) or date.min) >= bill_date:
        return Outcome(account, bill_date, Status.NOTHING)
    try:
        plan = plan_bill(Bill(account, bill_date, run_date, shelf))
    except Hold as hold:
        return Outcome(account, bill_date, Status.HELD, reason=str(hold))
    warnings = tuple(plan.charges.warnings)
    if not plan.lines:
        return Outcome(account, bill_date, Status.NOTHING, warnings=warnings)
    return Outcome(account, bill_date, Status.ISSUED, issue(plan, plan.invoice()), plan.total, warnings=warnings)


def issue(plan: Plan, invoice: Invoice) -> Invoice:
    """The caller has held the account's lock since before the plan was made."""
    post_invoice(invoice, plan.lines)
    for record in plan.charges.on_issue:
        record(invoice)
    return invoice
