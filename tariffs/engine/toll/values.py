"""The facts that toll charges are worked out from."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from tariffs.engine.calendar import DAY, Period

LONGEST_CALL_SECONDS = 31 * 86_400


class Call(NamedTuple):
    # In the company's time zone, whose clock decides the rate period.
    start: datetime
    milliseconds: int
    service: str
    miles: int | None = None
    payphone: bool = False
    calling: str = ""
    called: str = ""
    id: int = 0

    def __str__(self) -> str:
        return f"{self.service} call of {self.start:%Y-%m-%d %H:%M:%S}"


@dataclass(frozen=True, eq=False)
class Enrollment:
    """An account's subscription to a plan. `stop` is the first day without it."""

    id: int
    plan: str
    start: date
    stop: date | None = None
    lines: int = 1
    number: str = ""
    term_months: int | None = None
    adp: int | None = None

    def covers(self, day: date) -> bool:
        return self.start <= day and (self.stop is None or day < self.stop)

    def not_before(self, day: date) -> "Enrollment":
        return replace(self, start=max(self.start, day))

    def days_in(self, period: Period) -> Period | None:
        first = max(self.start, period.first)
        last = period.last if self.stop is None else min(self.stop - DAY, period.last)
        return Period(first, last) if first <= last else None
