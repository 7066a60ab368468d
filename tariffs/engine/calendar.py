"""Bill dates, periods and due dates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from dateutil.relativedelta import relativedelta

from tariffs.engine.terms import Holiday, Terms

DAY = timedelta(days=1)
MONDAY, SATURDAY, SUNDAY = 0, 5, 6


@dataclass(frozen=True, order=True)
class Period:
    """A run of days, both ends included."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"


@dataclass(frozen=True)
class BillCycle:
    """An account's bill dates: its bill day each month, or the last day of a shorter month."""

    bill_day: int

    def after(self, day: date) -> date:
        """The first bill date after this day, which is also the bill that covers the day's usage."""
        this_month = _in_month(day.year, day.month, self.bill_day)
        return this_month if this_month > day else _in_month(day.year, day.month + 1, self.bill_day)

    def on_or_after(self, day: date) -> date:
        """The bill that carries a charge dated on this day."""
        return self.after(day - DAY)

    def before(self, day: date) -> date:
        """The last bill date before this day."""
        this_month = _in_month(day.year, day.month, self.bill_day)
        return this_month if this_month < day else _in_month(day.year, day.month - 1, self.bill_day)

    def dates(self, first: date, last: date) -> Iterator[date]:
        bill_date = self.after(first - DAY)
        while bill_date <= last:
            yield bill_date
            bill_date = self.after(bill_date)

    def period(self, bill_date: date) -> Period:
        """The days whose usage a bill covers."""
        return Period(self.before(bill_date), bill_date - DAY)

    def month_ahead(self, bill_date: date) -> Period:
        """The days whose recurring charges a bill covers."""
        return Period(bill_date, self.after(bill_date) - DAY)


@lru_cache(maxsize=4096)
def _in_month(year: int, month: int, day: int) -> date:
    """The month may be 0 or 13. A short one gives its last day."""
    return date(year, 1, 1) + relativedelta(months=month - 1, day=day)


def month_of(day: date) -> Period:
    return Period(day.replace(day=1), _in_month(day.year, day.month, 31))


def observed(holidays: Iterable[Holiday], year: int) -> set[date]:
    """The weekdays on which holidays are kept in and around a year."""
    shift = {SATURDAY: -DAY, SUNDAY: DAY}
    days = (holiday.date_in(each) for holiday in holidays for each in (year - 1, year, year + 1))
    return {day + shift.get(day.weekday(), timedelta()) for day in days}


_closed = lru_cache(maxsize=64)(observed)


def business_day(day: date, holidays: Iterable[Holiday]) -> date:
    """Forward from a Sunday or a Monday holiday; back from a Saturday or any other holiday (Cox §2.10.3.A)."""
    closed = _closed(tuple(holidays), day.year)
    step = DAY if day.weekday() in (SUNDAY, MONDAY) else -DAY
    while day.weekday() >= SATURDAY or day in closed:
        day += step
    return day


def due_date(terms: Terms, cycle: BillCycle, bill_date: date, issued: date) -> date:
    if terms.due.days is not None:
        due = issued + timedelta(days=terms.due.days)
    else:
        # A bill that goes out late still gives the carrier a month.
        due = issued + relativedelta(months=1) if issued > bill_date else cycle.after(bill_date)
    return business_day(due, terms.holidays) if terms.due.move_to_business_day else due


def past_limit(terms: Terms, bill_date: date, run_date: date) -> bool:
    """Whether the right to bill the charges of this bill date has lapsed (Cox §2.10.2)."""
    return terms.billing_limit is not None and (run_date - bill_date).days > terms.billing_limit.days
