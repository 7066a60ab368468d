"""Monthly charges: billed a month ahead, with odd days prorated (Cox §2.8, §2.10.1)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

from tariffs.engine.calendar import DAY, BillCycle, Period
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import dollars, extend, plain, to_places
from tariffs.engine.wording import counted

MONTH = 30


class Reason(StrEnum):
    FIRST_DAYS = "first days"
    MONTH_AHEAD = "month ahead"
    UNUSED_DAYS = "unused days"
    MINIMUM = "minimum period"


@dataclass(frozen=True)
class Stint:
    """A run of days that is charged or credited as one."""

    reason: Reason
    period: Period
    # Thirtieths of a month's charge, negative for a credit.
    days: int
    # The bill that charges these days. A credit keeps the date of the month that it shortens.
    own_bill_date: date
    # The day whose price applies, so that days are credited at the price they were charged at.
    price_date: date
    note: str = ""

    @property
    def key(self) -> str:
        """For `Line.ref`. A month and its credit share one, so that what was never billed is never credited."""
        return f"{'month' if self.price_date == self.own_bill_date else 'first-days'}:{self.own_bill_date}"


@dataclass(frozen=True, kw_only=True)
class Tenure:
    """The life of one service on one account. `stop` is the first day without it."""

    cycle: BillCycle
    start: date
    stop: date | None = None
    # The account's start. Earlier days were billed elsewhere, and so was a minimum that began in them.
    billed_from: date = date.min
    minimum_months: int = 0

    def stints(self, bill_date: date) -> list[Stint]:
        """All that is owed on the bills up to and including this one. A later stop is not foreseen."""
        stop = self.stop if self.stop and self.stop <= bill_date else None
        stints = list(self._served(bill_date, stop))
        if stop and self.start >= self.billed_from:
            return self._with_minimum(stints, stop)
        return stints

    def _served(self, bill_date: date, stop: date | None) -> Iterator[Stint]:
        first, last = max(self.start, self.billed_from), stop - DAY if stop else bill_date
        opening = self.cycle.on_or_after(first)
        if first > last or opening > bill_date:
            return
        if first < opening:
            period = Period(first, min(last, opening - DAY))
            yield Stint(Reason.FIRST_DAYS, period, min(period.days, MONTH), opening, first)
        for day in self.cycle.dates(opening, last):
            month = self.cycle.month_ahead(day)
            yield Stint(Reason.MONTH_AHEAD, month, MONTH, day, day)
            if stop and stop in month:
                unused = Period(stop, month.last)
                yield Stint(Reason.UNUSED_DAYS, unused, -min(unused.days, MONTH), day, day)

    def _with_minimum(self, stints: list[Stint], stop: date) -> list[Stint]:
        minimum = self.minimum_months * MONTH
        short = minimum - sum(stint.days for stint in stints)
        if short <= 0:
            return stints
        note = f"The minimum period of {counted(self.minimum_months, 'month')} is charged, used or not."
        if all(stint.reason == Reason.FIRST_DAYS for stint in stints):
            period = Period(self.start, max(self.start, stop - DAY))
            return [Stint(Reason.MINIMUM, period, minimum, self.cycle.on_or_after(self.start), self.start, note)]
        *earlier, last = stints
        if last.reason != Reason.UNUSED_DAYS:
            return [*stints, replace(last, reason=Reason.MINIMUM, days=short, note=note)]
        days = last.days + short
        rest = replace(last, reason=Reason.MINIMUM if days > 0 else last.reason, days=days, note=note)
        return [*earlier, rest] if days else earlier


def recurring_line(stint: Stint, monthly: Decimal, description: str, *steps: str, **fields: Any) -> Line:
    """`monthly` is the whole month's charge, `steps` say how it came about, and `fields` are the line's other ones."""
    whole = stint.days % MONTH == 0
    amount = extend(Fraction(stint.days, MONTH), monthly)
    count = counted(abs(stint.days) // MONTH, "month") if whole else f"{abs(stint.days)}/{MONTH} of a month"
    result = f"{'credits' if stint.days < 0 else 'is'} {dollars(abs(amount))}"
    working = f"{stint.reason.capitalize()}, {stint.period}: {count} at {dollars(monthly)} {result}."
    trace = {"steps": [*steps, *filter(None, [stint.note]), working], "monthly": plain(monthly), "stint": stint.reason}
    return Line(
        kind=LineKind.RECURRING,
        description=description if stint.reason == Reason.MONTH_AHEAD else f"{description}, {stint.reason}",
        quantity=Decimal(stint.days // MONTH if whole else stint.days),
        unit="month" if whole else "day",
        rate=monthly if whole else to_places(Fraction(monthly) / MONTH, 6),
        amount=amount,
        from_date=stint.period.first,
        through_date=stint.period.last,
        trace=trace | fields.pop("trace", {}),
        **fields,
    )
