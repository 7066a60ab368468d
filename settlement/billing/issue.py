"""Issuing bills: each in one transaction, under a lock on its account."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import partial

from django.db import transaction

from accounts.models import Account
from accounts.operations.locks import lock_account
from settlement.billing import waiting
from settlement.billing.bill import Bill, BillWarning
from settlement.billing.idle import idle_until
from settlement.billing.out_of_date import look_again, look_again_at, note_purchases, price_edition
from settlement.billing.plan import Plan, plan_bill
from settlement.billing.review import undismissed
from settlement.billing.schedule import carriers_accounts_due, last_bill_date
from settlement.ledger.models import Invoice
from settlement.ledger.operations.invoices import post_invoice
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO
from tariffs.queries import TariffShelf


class Status(StrEnum):
    ISSUED = "issued"
    NOTHING = "nothing"
    HELD = "held"
    FAILED = "failed"
    AWAITING_USAGE = "awaiting_usage"
    AWAITING_APPROVAL = "awaiting_approval"

    @property
    def stops_account(self) -> bool:
        """Whether the account's later bills have to wait for this one."""
        return self not in (Status.ISSUED, Status.NOTHING)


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
    # The account's bill dates before this one need not be looked at.
    idle_until: date = date.min


@transaction.atomic
def bill_account(
    account: Account, bill_date: date, run_date: date, shelf: TariffShelf, *, approved_only: bool = False
) -> Outcome:
    account = lock_account(account.pk)
    bill, outcome = Bill(account, bill_date, run_date, shelf), partial(Outcome, account, bill_date)
    # Another run may have been here while this one waited for the lock.
    if (last_bill_date(account) or date.min) >= bill_date:
        return outcome(Status.NOTHING)
    if reason := waiting.usage_wait(bill):
        return outcome(Status.AWAITING_USAGE, reason=reason)
    try:
        plan = plan_bill(bill)
    except Hold as hold:
        waiting.withdraw_requests(bill)
        return outcome(Status.HELD, reason=str(hold))
    warnings = (*plan.charges.warnings, *undismissed(account, waiting.missed_usage(bill)))
    if not plan.lines:
        waiting.withdraw_requests(bill)
        return outcome(Status.NOTHING, warnings=warnings, idle_until=idle_until(bill))
    if reason := waiting.approval_wait(plan, always=approved_only):
        return outcome(Status.AWAITING_APPROVAL, total=plan.total, reason=reason, warnings=warnings)
    return outcome(Status.ISSUED, issue(plan, plan.invoice()), plan.total, warnings=warnings)


def bill_carrier(
    carrier_id: int,
    run_date: date,
    bans: Collection[str] = (),
    bill_one: Callable[[Account, date, date, TariffShelf], Outcome] = bill_account,
    shelf_for: Callable[[int], TariffShelf] = lambda edition: TariffShelf(),
) -> Iterator[Outcome]:
    """Issue a carrier's bills in date order across its accounts, as one's discount can rest on another's invoice.

    `shelf_for` may give the same shelf again for the same edition of the prices.
    """
    accounts = (each for each in carriers_accounts_due(carrier_id, run_date) if not bans or each[0].ban in bans)
    due = sorted((day, account.ban, account) for account, days in accounts for day in days)
    if (edition := price_edition()) is None:
        look_again()
        edition = price_edition()
    shelf = TariffShelf() if edition is None else shelf_for(edition)
    resumes, issued = dict[str, date](), []
    for bill_date, ban, account in due:
        if bill_date >= resumes.get(ban, date.min):
            outcome = bill_one(account, bill_date, run_date, shelf)
            resumes[ban] = date.max if outcome.status.stops_account else outcome.idle_until
            issued += [outcome.invoice] if outcome.invoice else []
            yield outcome
    if issued and (edition is None or price_edition() != edition):
        look_again_at(issued)


def issue(plan: Plan, invoice: Invoice) -> Invoice:
    """The caller has held the account's lock since before the plan was made."""
    post_invoice(invoice, plan.lines)
    for record in plan.charges.on_issue:
        record(invoice)
    note_purchases(invoice, plan.lines)
    return invoice
