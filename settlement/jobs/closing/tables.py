"""A month's figures as the tables that its page shows and its workbook holds."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from settlement.documents.words import jurisdiction_name
from settlement.reports.ageing import HEADER as AGEING_HEADER
from settlement.reports.journal import JOURNAL_HEADER
from settlement.reports.month_end import Earned, MonthEnd
from tariffs.engine.money import ZERO, plain

# The columns of a `Receivable`.
MOVEMENTS = {
    "opening": "Opening balance",
    "earlier": "Entered since for earlier open months",
    "brought": "Balances brought in",
    "billed": "Invoices",
    "corrections": "Voids, rebills and credit notes",
    "payments": "Payments, less returns",
    "refunds": "Refunds",
    "disputes": "Dispute credits",
    "deposits": "Deposits credited",
    "closing": "Closing balance",
}
RARE = ("earlier", "brought")
OTHER = "Other charges and credits"


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    # How many of the last columns have a total.
    summed: int

    @property
    def totals(self) -> list[Decimal | int]:
        columns = range(len(self.header) - self.summed, len(self.header))
        return [sum(row[n] for row in self.rows) if self.rows else ZERO for n in columns]


def movements(figures: MonthEnd) -> list[str]:
    return [name for name in MOVEMENTS if name not in RARE or any(getattr(row, name) for row in figures.receivables)]


def journal(figures: MonthEnd) -> Table:
    return Table("Journal", JOURNAL_HEADER, figures.journal, 2)


def receivables(figures: MonthEnd) -> Table:
    names = movements(figures)
    rows = [(row.carrier, row.ban, *(getattr(row, name) for name in names)) for row in figures.receivables]
    return Table("Receivables", ("Carrier", "Account", *(MOVEMENTS[name] for name in names)), rows, len(names))


def ageing(figures: MonthEnd) -> Table:
    return Table("Ageing", AGEING_HEADER, figures.ageing, len(AGEING_HEADER) - 2)


def by_jurisdiction(figures: MonthEnd) -> Table:
    return _by(figures, "Jurisdiction", lambda row: jurisdiction_name(row.jurisdiction))


def by_direction(figures: MonthEnd) -> Table:
    return _by(figures, "Direction", lambda row: row.direction.capitalize())


def by_end_office(figures: MonthEnd) -> Table:
    return _by(figures, "End office", lambda row: row.end_office)


def by_element(figures: MonthEnd) -> Table:
    """Several elements charge for one minute, so their quantities have no total."""
    groups = _grouped(figures, lambda row: (not row.unit, row.element, row.unit))
    rows = [
        (element, _unit(unit), _quantity(members), sum(row.amount for row in members))
        for (_, element, unit), members in groups
    ]
    return Table("By element", ("Element", "Per", "Quantity", "Revenue"), rows, 1)


def detail(figures: MonthEnd) -> Table:
    header = ("Jurisdiction", "Direction", "End office", "Element", "Per", "Quantity", "Minutes, each once", "Revenue")
    rows = [
        (
            *(jurisdiction_name(row.jurisdiction), row.direction.capitalize(), row.end_office, row.element),
            *(_unit(row.unit), _quantity([row]), row.minutes, row.amount),
        )
        for row in figures.earned
    ]
    return Table("Revenue detail", header, rows, 2)


def late(figures: MonthEnd) -> Table:
    rows = [(row.day, row.ban, row.description, row.entered_by, row.amount) for row in figures.late]
    return Table("Entered for closed months", ("Dated", "Account", "Entry", "Entered by", "Amount"), rows, 0)


def _by(figures: MonthEnd, heading: str, name: Callable[[Earned], str]) -> Table:
    rows = [
        (key or OTHER, sum(row.minutes for row in members), sum(row.amount for row in members))
        for (_, key), members in _grouped(figures, lambda row: (not name(row), name(row)))
    ]
    return Table(f"By {heading.lower()}", (heading, "Minutes", "Revenue"), rows, 2)


def _grouped(figures: MonthEnd, key: Callable[[Earned], Any]) -> list[tuple[Any, list[Earned]]]:
    groups = defaultdict(list)
    for row in figures.earned:
        groups[key(row)].append(row)
    return sorted(groups.items())


def _unit(unit: str) -> str:
    return unit.replace("_", "-")


def _quantity(rows: Sequence[Earned]) -> Decimal | None:
    return Decimal(plain(sum((row.quantity for row in rows), ZERO))) if rows[0].unit else None
