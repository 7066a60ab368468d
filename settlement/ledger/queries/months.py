"""Which month's journal a posting is in: that of its date, or the next open one if that had been closed."""

from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q

from settlement.ledger.models import Closing, Deposit, DepositPayout, Entry
from settlement.ledger.models.entries import Entries
from tariffs.engine.calendar import DAY, month_of


class Postings(NamedTuple):
    entries: Entries
    deposits: Any
    payouts: Any


def is_closed(month: date) -> bool:
    return Closing.objects.standing().filter(month=month.replace(day=1)).exists()


def closing_of(month: date) -> Closing | None:
    return Closing.objects.standing().filter(month=month.replace(day=1)).first()


def closed_months() -> set[date]:
    return set(Closing.objects.standing().values_list("month", flat=True))


def month_before(month: date) -> date:
    return (month.replace(day=1) - DAY).replace(day=1)


def month_after(month: date) -> date:
    return month_of(month).last + DAY


def first_open_month(day: date) -> date:
    """The month whose journal takes what is entered now for that day."""
    month, closed = day.replace(day=1), closed_months()
    while month in closed:
        month = month_after(month)
    return month


def open_postings(month: date) -> Postings:
    """An open month has its own postings, and those that came too late for the closed months just before it."""
    first, closed = month.replace(day=1), closed_months()
    while closed and first > min(closed) and month_before(first) in closed:
        first = month_before(first)

    def unbooked(field: str) -> Q:
        return Q((f"{field}__range", (first, month_of(month).last)), booking=None)

    return Postings(
        Entry.objects.filter(unbooked("entry_date")),
        Deposit.objects.filter(unbooked("received_date")),
        DepositPayout.objects.filter(unbooked("paid_date")),
    )
