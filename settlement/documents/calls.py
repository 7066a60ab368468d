"""The toll calls that an invoice lists."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from settlement.billing.models import ItemisedCall
from settlement.ledger.models import Invoice
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import figure
from tariffs.engine.toll.calls import minutes


class ListedCall(NamedTuple):
    # In the company's time zone.
    start: datetime
    service: str
    calling: str
    called: str
    miles: int | None
    payphone: bool
    seconds: Decimal
    plan: str
    billed_seconds: int
    included_seconds: int
    amount: Decimal
    pooled: bool

    @property
    def length(self) -> str:
        whole, seconds = divmod(int(self.seconds), 60)
        return f"{whole}:{seconds:02}"

    @property
    def billed_minutes(self) -> str:
        return figure(minutes(self.billed_seconds)) if self.billed_seconds else ""

    @property
    def note(self) -> str:
        notes = {
            "not answered": not self.seconds,
            "in the month's total": self.pooled,
            "included": 0 < self.included_seconds == self.billed_seconds,
            "partly included": 0 < self.included_seconds < self.billed_seconds,
            "payphone": self.payphone,
            f"{self.miles} mi": self.miles is not None,
        }
        return ", ".join(note for note, applies in notes.items() if applies)


def items_of(invoice: Invoice) -> QuerySet[ItemisedCall]:
    """Asks nothing of the database for a preview, or for an invoice that is not under a toll tariff."""
    listed = invoice.number and invoice.details.get("subscriptions")
    return invoice.calls.all() if listed else ItemisedCall.objects.none()


def listed_calls(items: QuerySet[ItemisedCall]) -> Iterator[ListedCall]:
    zone = timezone.get_default_timezone()
    of_call = ("start_at", "service", "calling", "called", "miles", "payphone", "milliseconds")
    of_item = ("plan", "billed_seconds", "included_seconds", "amount", "pooled")
    for row in items.values_list(*(f"call__{name}" for name in of_call), *of_item).iterator(10_000):
        start_at, service, calling, called, miles, payphone, milliseconds, *as_billed = row
        start, seconds = start_at.astimezone(zone), seconds_of(milliseconds)
        yield ListedCall(start, service, calling, called, miles, payphone, seconds, *as_billed)


def sheet_rows(items: QuerySet[ItemisedCall]) -> Iterator[tuple[object, ...]]:
    for call in listed_calls(items):
        yield tuple(("yes" if value else "no") if isinstance(value, bool) else value for value in call)
