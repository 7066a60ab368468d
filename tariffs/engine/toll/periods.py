"""Rate periods: which hours of the week are day, evening or night, and what holidays change."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from tariffs.engine.durations import MINUTE, SECOND
from tariffs.engine.parts import Clause, Part
from tariffs.engine.terms import WEEKDAYS, Holiday
from tariffs.engine.toll.codes import Code

MINUTES_A_DAY = 24 * 60


def _weekdays(text: str) -> list[int]:
    """'sunday-friday' as day numbers, Monday being 0."""
    first, _, last = text.lower().partition("-")
    try:
        start, end = WEEKDAYS.index(first), WEEKDAYS.index(last or first)
    except ValueError:
        raise ValueError("name a day or a run of days, such as monday-friday") from None
    return [(start + step) % 7 for step in range((end - start) % 7 + 1)]


def _names_days(text: str) -> str:
    _weekdays(text)
    return text


class Window(Clause):
    """From `start` up to `end` on each of the days. An end at or before the start is on the next day."""

    period: Code
    days: Annotated[str, AfterValidator(_names_days)]
    start: time
    end: time

    def minutes_of_week(self) -> Iterator[int]:
        start, end = (each.hour * 60 + each.minute for each in (self.start, self.end))
        length = (end - start) % MINUTES_A_DAY or MINUTES_A_DAY
        for day in _weekdays(self.days):
            yield from ((day * MINUTES_A_DAY + start + step) % (7 * MINUTES_A_DAY) for step in range(length))


class Span(NamedTuple):
    """The part of a call that lies in one rate period. On a holiday, `instead` applies if it is cheaper."""

    milliseconds: int
    period: str
    instead: str | None


class RatePeriods(Part):
    key = "rate_periods"

    windows: tuple[Window, ...] = Field(max_length=50)
    otherwise: Code
    holidays: tuple[Holiday, ...] = ()
    holiday_period: Code | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        minutes = [minute for window in self.windows for minute in window.minutes_of_week()]
        if len(minutes) != len(set(minutes)):
            raise ValueError("two windows cover the same hours")
        if self.holidays and self.holiday_period is None:
            raise ValueError("holidays need a holiday_period")
        if self.holiday_period not in (None, *self.names):
            raise ValueError(f"holiday_period must be one of {', '.join(self.names)}")
        return self

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(window.period for window in self.windows), self.otherwise]))


class Clock:
    """Rate periods laid out for cutting many calls quickly."""

    def __init__(self, periods: RatePeriods) -> None:
        self.periods = periods
        self._holidays: dict[int, set[date]] = {}

    @cached_property
    def _week(self) -> list[tuple[str, int]]:
        """For each minute of the week: its period, and the minutes until that or the hour ends."""
        named = {minute: window.period for window in self.periods.windows for minute in window.minutes_of_week()}
        week: list[tuple[str, int]] = []
        for minute in reversed(range(7 * MINUTES_A_DAY)):
            period = named.get(minute, self.periods.otherwise)
            runs_on = minute % 60 < 59 and week[-1][0] == period
            week.append((period, week[-1][1] + 1 if runs_on else 1))
        return week[::-1]

    def _is_holiday(self, day: date) -> bool:
        if day.year not in self._holidays:
            self._holidays[day.year] = {holiday.date_in(day.year) for holiday in self.periods.holidays}
        return day in self._holidays[day.year]

    def spans(self, start: datetime, milliseconds: int) -> Iterator[Span]:
        """Cut a call by the local clock. It is read again every hour, so a clock change falls into place."""
        while True:
            period, minutes = self._week[start.weekday() * MINUTES_A_DAY + start.hour * 60 + start.minute]
            length = min(milliseconds, minutes * MINUTE - start.second * SECOND - start.microsecond // 1000)
            yield Span(length, period, self.periods.holiday_period if self._is_holiday(start.date()) else None)
            milliseconds -= length
            if milliseconds <= 0:
                return
            start = (start.astimezone(UTC) + timedelta(milliseconds=length)).astimezone(start.tzinfo)
