"""What every posting needs: the account's lock, and sound figures."""

from datetime import date
from decimal import Decimal

from recordkeeping.entering import FIRST_YEAR, UNPRINTABLE
from recordkeeping.errors import Refusal
from settlement.ledger.models import Entry

LARGEST_AMOUNT = Decimal(10**12)


def require_amount(amount: Decimal, what: str) -> None:
    if not 0 < amount < LARGEST_AMOUNT or amount != round(amount, 2):
        raise Refusal(f"{what} is an amount above zero, in dollars and cents.")


def require_text(text: str, what: str) -> str:
    if not text.strip():
        raise Refusal(f"Give {what}.")
    if UNPRINTABLE.search(text):
        raise Refusal(f"There is a character that cannot be printed in {what}.")
    return text.strip()


def require_past(day: date, today: date | None) -> None:
    """For the day that something happened. Pages, API and files give `today`; the nightly run has its own date."""
    if day.year < FIRST_YEAR or day > (today or day):
        raise Refusal(f"Give a day from {FIRST_YEAR} through today, not {day}.")


def undo(entry: Entry, kind: Entry.Kind, day: date, reason: str) -> Entry:
    """Post the opposite of an entry. The caller holds the account's lock."""
    if earlier := Entry.objects.filter(undoes=entry).first():
        verb = "returned" if earlier.kind == Entry.Kind.RETURN else "reversed"
        raise Refusal(f"{entry} was already {verb}, on {earlier.entry_date}.")
    of_what = "" if kind == Entry.Kind.RETURN else f"of {entry.get_kind_display().lower()} "
    return Entry.objects.create(
        account_id=entry.account_id,
        kind=kind,
        entry_date=day,
        amount=-entry.amount,
        dispute_id=entry.dispute_id,
        undoes=entry,
        reference=f"{of_what}{entry.reference}".strip(),
        reason=reason,
    )
