"""One line of a bill, before it is issued."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from tariffs.engine.money import ZERO


class LineKind(StrEnum):
    USAGE = "usage"
    QUERY = "query"
    DISCOUNT = "discount"
    RECURRING = "recurring"
    ONE_TIME = "one_time"
    TOLL = "toll"
    LATE_CHARGE = "late_charge"
    INTEREST_CREDIT = "interest_credit"
    CREDIT = "credit"
    TAX = "tax"


# A calling plan's discount is of one of these kinds too. Only an access line has an end office.
ACCESS_KINDS = (LineKind.USAGE, LineKind.QUERY, LineKind.DISCOUNT)
# In a line's trace: the date of the bill that it would have been on, had its facts come in time.
OWN_BILL_DATE = "own_bill_date"


@dataclass(frozen=True, kw_only=True)
class Line:
    kind: LineKind
    description: str
    quantity: Decimal
    rate: Decimal
    amount: Decimal
    unit: str = ""
    # Access minutes, on the first of the lines that charge for them, so that a sum counts each minute once.
    minutes: int = 0
    from_date: date | None = None
    through_date: date | None = None
    tariff: str = ""
    section: str = ""
    end_office: str = ""
    jurisdiction: str = ""
    direction: str = ""
    routing: str = ""
    traffic: str = ""
    trunk_group: str = ""
    circuit: str = ""
    plan: str = ""
    # Names what the line pays for, as "topic:key", so that a later bill can tell what has been billed.
    ref: str = ""
    # The id of the issued line that this one takes back.
    reverses_id: int | None = None
    # JSON. "steps" is the working as plain sentences; the other keys are the facts behind them.
    trace: dict[str, Any] = field(default_factory=dict)


class Owed(NamedTuple):
    """A line that is due, whether or not it has been billed. The time limit runs from `own_bill_date`."""

    own_bill_date: date
    line: Line


class Priced(Protocol):
    @property
    def amount(self) -> Decimal: ...


def total(lines: Iterable[Priced]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


class Hold(Exception):
    """A bill lacks something it needs. The message says what, and how to supply it."""
