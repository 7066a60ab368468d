"""Closing a month, and reopening it."""

from datetime import date

from django.db import transaction
from django.db.models import Min
from django.utils import timezone

from accounts.models import Account
from accounts.operations.locks import lock_accounts
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from recordkeeping.locks import INTAKE, lock
from settlement.billing.bill import Bill
from settlement.billing.idle import idle_until
from settlement.billing.plan import plan_bill
from settlement.billing.schedule import accounts_due
from settlement.billing.waiting import usage_wait
from settlement.ledger.models import Booking, Closing, Deposit, Entry
from settlement.ledger.models.entries import BROUGHT
from settlement.ledger.operations.entries import require_text
from settlement.ledger.queries.months import closed_months, closing_of, month_after, open_postings
from settlement.reports.month_end import as_it_stands
from tariffs.engine.calendar import month_of
from tariffs.engine.lines import Hold
from tariffs.engine.wording import counted, first_few
from tariffs.queries import TariffShelf


def close_month(month: date, today: date) -> tuple[Closing, bool]:
    """The month's closing, and whether this call made it. Warnings do not stop it, and are kept with it."""
    month = month.replace(day=1)
    if earlier := closing_of(month):
        return earlier, False
    if month > today:
        raise Refusal(f"{month:%B %Y} has not begun, so it cannot be closed.")
    doubts = warnings_for(month, today)
    with transaction.atomic():
        _stop_postings()
        if earlier := closing_of(month):
            return earlier, False
        postings = open_postings(month)
        closing = Closing.objects.create(month=month, figures=as_it_stands(month, postings).frozen(), warnings=doubts)
        Booking.objects.bulk_create(
            Booking(closing=closing, **{field: pk})
            for field, records in zip(("entry_id", "deposit_id", "payout_id"), postings, strict=True)
            for pk in records.values_list("pk", flat=True)
        )
    return closing, True


@transaction.atomic
def reopen_month(month: date, reason: str) -> Closing:
    """It takes back what was entered for it since. Its figures as they were closed stay on record."""
    reason = require_text(reason, "the reason for reopening it")
    _stop_postings()
    closing = closing_of(month)
    if closing is None:
        raise Refusal(f"{month:%B %Y} is not closed.")
    if (latest := max(closed_months())) > closing.month:
        raise Refusal(f"Reopen {latest:%B %Y} first. It starts from this month's closing balances.")
    closing.reopened_at, closing.reopened_by, closing.reason = timezone.now(), current_actor(), reason
    closing.save(update_fields=["reopened_at", "reopened_by", "reason"])
    closing.bookings.all().delete()
    return closing


def _stop_postings() -> None:
    """Every posting needs its account's lock, so none can fall between the figures and their bookings."""
    lock(INTAKE)
    lock_accounts(Account.objects.values_list("pk", flat=True))


def warnings_for(month: date, today: date) -> list[str]:
    """What to know before closing an open month."""
    said, last = [], month_of(month).last
    if today <= last:
        said.append(f"{month:%B %Y} has not ended. What is entered for the rest of it will go into the next month.")
    if due := _bills_due(min(last, today)):
        said.append(
            f"Bills are still due on {counted(len(due), 'account')}: {first_few(due)}. "
            "Once the month is closed, they go into the first open month's journal."
        )
    if earlier := [f"{each:%B %Y}" for each in open_months_before(month)]:
        which = "Earlier months are" if earlier[1:] else "An earlier month is"
        said.append(f"{which} still open: {first_few(earlier)}.")
    return said


def open_months_before(month: date) -> list[date]:
    """From the first that has a journal. The dates of balances from another system do not count."""
    closed, found = closed_months(), []
    posted = Entry.objects.exclude(BROUGHT).aggregate(first=Min("entry_date"))["first"]
    held = Deposit.objects.aggregate(first=Min("received_date"))["first"]
    each = min(filter(None, (posted, held, month, *closed))).replace(day=1)
    while each < month:
        found += [] if each in closed else [each]
        each = month_after(each)
    return found


def _bills_due(day: date) -> list[str]:
    shelf, accounts = TariffShelf(), Account.objects.select_related("carrier").order_by("ban")
    firsts = ((account, _first_due(account, days, day, shelf)) for account, days in accounts_due(accounts, day))
    return [f"{account} ({first})" for account, first in firsts if first]


def _first_due(account: Account, days: list[date], run_date: date, shelf: TariffShelf) -> date | None:
    """A bill date with nothing to bill stays open for good, and is not a bill that is due."""
    resumes = date.min
    for day in days:
        if day >= resumes:
            bill = Bill(account, day, run_date, shelf)
            try:
                if usage_wait(bill) or plan_bill(bill).lines:
                    return day
            except Hold:
                return day
            resumes = idle_until(bill)
    return None
