"""How an invoice stands on a day, in one word."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from tariffs.engine.money import ZERO
from tariffs.engine.receivables.application import Item


class Status(StrEnum):
    OPEN = "open"
    PART_PAID = "part_paid"
    PAID = "paid"
    OVERDUE = "overdue"
    DISPUTED = "disputed"
    VOID = "void"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


class Standing(NamedTuple):
    status: Status
    unpaid: Decimal = ZERO
    # Under open disputes, whether paid or withheld.
    disputed: Decimal = ZERO

    def data(self) -> dict[str, str]:
        return {"status": self.status.value, "unpaid": f"{self.unpaid:.2f}"}


SETTLED = Standing(Status.PAID)
VOIDED = Standing(Status.VOID)


def standing_of(item: Item, day: date) -> Standing:
    """A dispute over one part does not hide that the rest is overdue."""
    if item.undisputed and item.debt.due_date < day:
        status = Status.OVERDUE
    elif item.claimed:
        status = Status.DISPUTED
    elif not item.unpaid:
        status = Status.PAID
    else:
        status = Status.PART_PAID if item.paid else Status.OPEN
    return Standing(status, item.unpaid, item.claimed)
