from datetime import date
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.calendar import DAY, BillCycle, due_date
from tariffs.engine.filing import read_filing
from tariffs.engine.mileage import airline_miles
from tariffs.engine.money import dollars, extend, to_whole
from tariffs.engine.terms import NO_TERMS, Terms

D = date.fromisoformat
COX = read_filing(files("tariffs").joinpath("library/cox-ok-2.yaml").read_text())
TERMS = next(part for part in COX.parts if isinstance(part, Terms))


@pytest.mark.parametrize("bill_day", [29, 30, 31])
def test_late_bill_days_leave_no_gap_or_overlap_over_26_months_with_a_leap_year(bill_day):
    cycle = BillCycle(bill_day)
    dates = list(cycle.dates(D("2027-01-01"), D("2029-02-28")))
    assert len(dates) == 26
    assert {D("2027-02-28"), D("2028-02-29"), date(2028, 3, bill_day)} <= set(dates)
    assert all(cycle.period(a).last + DAY == cycle.period(b).first for a, b in pairwise(dates))


@given(st.integers(1, 31), st.dates(D("2020-01-01"), D("2040-01-01")))
def test_every_day_is_in_the_period_of_the_next_bill(bill_day, day):
    cycle = BillCycle(bill_day)
    assert day in cycle.period(cycle.after(day))


@pytest.mark.parametrize(
    ("bill_date", "due", "why"),
    [
        ("2026-04-01", "2026-05-01", "a Friday"),
        ("2026-07-01", "2026-07-31", "back from a Saturday"),
        ("2026-10-01", "2026-11-02", "forward from a Sunday"),
        ("2026-04-25", "2026-05-26", "forward from Memorial Day"),
        ("2026-10-26", "2026-11-25", "back from Thanksgiving"),
        ("2027-12-01", "2027-12-30", "back from a Saturday New Year's Day and its observed Friday"),
        ("2027-06-04", "2027-07-06", "forward from a Sunday Fourth and its observed Monday"),
    ],
)
def test_a_due_date_moves_off_weekends_and_holidays(bill_date, due, why):
    day = D(bill_date)
    assert due_date(TERMS, BillCycle(day.day), day, day) == D(due), why


def test_a_tariff_with_no_terms_is_due_on_the_next_bill_date_even_a_saturday():
    assert due_date(NO_TERMS, BillCycle(1), D("2026-07-01"), D("2026-07-01")) == D("2026-08-01")


def test_halves_round_away_from_zero():
    assert [to_whole(Fraction(n, 2)) for n in (1, 3, 5, -1, -5)] == [1, 2, 3, -1, -3]
    assert extend(37_500, Decimal("0.023582")) == Decimal("884.33")
    assert extend(-37_500, Decimal("0.023582")) == Decimal("-884.33")


def test_a_rate_is_written_with_every_place():
    assert [dollars(Decimal(text)) for text in ("1E-10", "-1234.5", "0")] == ["$0.0000000001", "-$1,234.50", "$0.00"]


@pytest.mark.parametrize(("v", "h", "miles"), [(29, 22, 12), (0, 0, 0), (30, 10, 10), (30, 11, 11)])
def test_airline_miles_round_up_twice(v, h, miles):
    assert airline_miles(5000, 3000, 5000 + v, 3000 - h) == miles
