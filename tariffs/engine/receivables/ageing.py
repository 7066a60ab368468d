"""A balance, by how long it has been overdue."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import Decimal

from tariffs.engine.money import ZERO
from tariffs.engine.receivables.application import Debt, Position

# Each column, with the most days overdue that it takes.
BUCKETS = (("current", 0), ("days_30", 30), ("days_60", 60), ("days_90", 90))
HEADINGS = {
    "current": "Current",
    "days_30": "1–30 days",
    "days_60": "31–60 days",
    "days_90": "61–90 days",
    "over_90": "Over 90 days",
    "disputed": "Disputed",
    "unapplied": "In credit",
    "total": "Balance",
}


@dataclass(frozen=True)
class Ageing:
    """`disputed` is what is withheld under open disputes. `unapplied` is negative."""

    current: Decimal = ZERO
    days_30: Decimal = ZERO
    days_60: Decimal = ZERO
    days_90: Decimal = ZERO
    over_90: Decimal = ZERO
    disputed: Decimal = ZERO
    unapplied: Decimal = ZERO

    def __add__(self, other: "Ageing") -> "Ageing":
        return Ageing(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))

    @property
    def overdue(self) -> Decimal:
        return self.days_30 + self.days_60 + self.days_90 + self.over_90

    @property
    def total(self) -> Decimal:
        return self.current + self.overdue + self.disputed + self.unapplied

    @property
    def figures(self) -> list[Decimal]:
        """In the order of HEADINGS."""
        return [getattr(self, name) for name in HEADINGS]

    def facts(self) -> dict[str, str]:
        """For an invoice to keep."""
        return {each.name: f"{getattr(self, each.name):.2f}" for each in fields(self)}

    @classmethod
    def read(cls, facts: Mapping[str, str]) -> "Ageing":
        return cls(**{name: Decimal(amount) for name, amount in facts.items()})


def age(position: Position, day: date) -> Ageing:
    result = Ageing(unapplied=0 - position.unapplied)
    for item in position.items:
        if item.unpaid:
            days = (day - item.debt.due_date).days
            bucket = next((name for name, most in BUCKETS if days <= most), "over_90")
            result += Ageing(**{bucket: item.undisputed}, disputed=item.withheld)
    return result


def age_with_bill(before: Position, bill_date: date, due_date: date, amount_due: Decimal) -> Ageing:
    """The account as a bill that has no number yet will leave it. `before` already has that bill's decreases."""
    debts = before.history.debts
    number = 1 + max((debt.number or 0 for debt in debts), default=0)
    bill = Debt(number, bill_date, due_date, amount_due - before.balance)
    return age(Position(replace(before.history, debts=[*debts, bill])), bill_date)
