"""Late charges and interest credits (Cox §2.10.3.B, §2.11). Each is a total to date, with its working."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import NamedTuple

from tariffs.engine.calendar import DAY, BillCycle, Period
from tariffs.engine.money import ZERO, dollars, extend, plain, share, to_cents
from tariffs.engine.receivables.application import Item, Overpayment
from tariffs.engine.wording import counted

DAYS_A_YEAR = 365
RATE_PLACES = 10


@dataclass(frozen=True)
class LegalMaximum:
    """The most that the law allows, in percent a year, from each date on."""

    yearly: Mapping[date, Decimal] = field(default_factory=dict)

    def daily_factor(self, factor: Decimal, day: date) -> Decimal:
        return self._lower(factor, day, 100 * DAYS_A_YEAR)

    def monthly_percent(self, percent: Decimal, day: date) -> Decimal:
        return self._lower(percent, day, 12)

    def _lower(self, rate: Decimal, day: date, parts: int) -> Decimal:
        start = max((start for start in self.yearly if start <= day), default=None)
        if start is None:
            return rate
        # Cut short, not rounded, so as never to pass the maximum.
        return min(rate, Decimal(floor(Fraction(self.yearly[start]) / parts * 10**RATE_PLACES)).scaleb(-RATE_PLACES))


class Span(NamedTuple):
    """An amount that was outstanding for a run of days, at one daily factor."""

    amount: Decimal
    period: Period
    factor: Decimal
    compounded: bool = False

    @property
    def cost(self) -> Fraction:
        factor, days = Fraction(self.factor), self.period.days
        return Fraction(self.amount) * ((1 + factor) ** days - 1 if self.compounded else factor * days)

    def __str__(self) -> str:
        days, how = counted(self.period.days, "day"), ", compounded daily" if self.compounded else ""
        return f"{dollars(self.amount)} for {days} ({self.period}) at {plain(self.factor)} a day{how}."

    def facts(self) -> dict[str, str | int]:
        return {
            "amount": f"{self.amount:.2f}",
            "from": str(self.period.first),
            "through": str(self.period.last),
            "days": self.period.days,
            "factor": plain(self.factor),
            **({"compounded": True} if self.compounded else {}),
        }


def accrued(spans: Iterable[Span]) -> Decimal:
    return to_cents(sum(span.cost for span in spans))


def late_spans(item: Item, through: date, factor: Decimal, maximum: LegalMaximum) -> list[Span]:
    """Each day after the due date counts, through the day of payment. What is disputed or credited never does."""
    owed, since = item.debt.owed - item.credited - item.claimed, item.debt.late_after
    spans: list[Span] = []
    for day, amount in [*sorted((each.day, each.amount) for each in item.paid), (through, ZERO)]:
        until = min(day, through)
        if owed > 0:
            spans += _spans(owed, since, until, factor, maximum)
        owed, since = owed - amount, max(since, until)
    return spans


def compound_spans(item: Item, through: date, factor: Decimal, maximum: LegalMaximum, cycle: BillCycle) -> list[Span]:
    """A run ends at a payment or a bill date. What has been billed by then falls overdue like any other charge."""
    runs = []
    for span in late_spans(item, through, factor, maximum):
        ends = {span.period.first - DAY, *cycle.dates(span.period.first, span.period.last), span.period.last}
        for after, last in pairwise(sorted(ends)):
            days = Period(after + DAY, last)
            most = Span(span.amount, days, maximum.daily_factor(Decimal(1), days.first))
            runs.append(min(Span(span.amount, days, factor, compounded=True), most, key=lambda run: run.cost))
    return runs


def interest_spans(held: Iterable[Overpayment], factor: Decimal, maximum: LegalMaximum) -> list[Span]:
    return [span for each in held for span in _spans(each.amount, each.from_date, each.through_date, factor, maximum)]


def _spans(amount: Decimal, after: date, through: date, factor: Decimal, maximum: LegalMaximum) -> Iterator[Span]:
    if after < through:
        changes = sorted(day for day in maximum.yearly if after + DAY < day <= through)
        for first, following in pairwise([after + DAY, *changes, through + DAY]):
            yield Span(amount, Period(first, following - DAY), maximum.daily_factor(factor, first))


class MonthlyCharge(NamedTuple):
    """A percentage of what was overdue and undisputed on one bill date, by invoice number."""

    overdue: Mapping[int, Decimal]
    percent: Decimal

    @property
    def base(self) -> Decimal:
        return sum(self.overdue.values(), ZERO)

    @property
    def amount(self) -> Decimal:
        return extend(self.base, share(self.percent))


def monthly_charge(items: Sequence[Item], bill_date: date, percent: Decimal, maximum: LegalMaximum) -> MonthlyCharge:
    overdue = {
        item.debt.number: owed
        for item in items
        if item.debt.number and item.debt.late_after < bill_date and (owed := item.owed_after(bill_date))
    }
    return MonthlyCharge(overdue, maximum.monthly_percent(percent, bill_date))
