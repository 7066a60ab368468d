from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.calendar import BillCycle
from tariffs.engine.recurring import Reason, Tenure, recurring_line

D = date.fromisoformat
DAYS = st.dates(D("2027-11-01"), D("2028-06-30"))


def days(start, stop=None, *, on, bill_day=1, billed_from="2020-01-01", minimum=1):
    tenure = Tenure(
        cycle=BillCycle(bill_day),
        start=D(start),
        stop=stop and D(stop),
        billed_from=D(billed_from),
        minimum_months=minimum,
    )
    return [stint.days for stint in tenure.stints(D(on))]


@pytest.mark.parametrize(
    ("start", "stop", "on", "expected"),
    [
        ("2026-03-17", None, "2026-03-01", []),
        ("2026-03-17", None, "2026-04-01", [15, 30]),
        ("2026-03-02", None, "2026-04-01", [30, 30]),
        ("2026-02-02", None, "2026-03-01", [27, 30]),
        ("2026-03-01", "2026-04-17", "2026-04-01", [30, 30]),
        ("2026-03-01", "2026-04-17", "2026-05-01", [30, 30, -14]),
        ("2026-02-01", "2026-03-02", "2026-04-01", [30, 30, -30]),
        ("2026-03-01", "2026-04-01", "2026-05-01", [30]),
    ],
)
def test_odd_days_are_thirtieths_and_a_later_stop_is_not_foreseen(start, stop, on, expected):
    assert days(start, stop, on=on) == expected


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [
        ("2026-03-17", "2026-03-20", [30]),
        ("2026-03-17", "2026-03-17", [30]),
        ("2026-03-17", "2026-04-01", [30]),
        ("2026-03-17", "2026-04-05", [15, 30, -15]),
        ("2026-03-01", "2026-03-05", [30]),
    ],
)
def test_a_short_service_pays_for_one_month(start, stop, expected):
    assert days(start, stop, on="2026-06-01") == expected


def test_a_service_brought_over_has_no_minimum_and_no_earlier_days():
    assert days("2026-02-25", "2026-03-05", on="2026-04-01", billed_from="2026-03-01") == [30, -27]
    assert days("2025-01-01", on="2026-04-01", billed_from="2026-03-22") == [10, 30]


def test_a_prorated_line_is_rounded_once():
    tenure = Tenure(cycle=BillCycle(1), start=D("2026-03-25"))
    line = recurring_line(tenure.stints(D("2026-04-01"))[0], Decimal(379), "DS1")
    assert (line.quantity, line.unit, line.amount) == (7, "day", Decimal("88.43"))


@given(start=DAYS, length=st.integers(0, 130), bill_day=st.integers(1, 31), billed_from=DAYS)
def test_no_day_of_service_is_charged_twice_or_left_out(start, length, bill_day, billed_from):
    stop = start + timedelta(length)
    tenure = Tenure(cycle=BillCycle(bill_day), start=start, stop=stop, billed_from=billed_from)
    charged = Counter()
    for stint in tenure.stints(tenure.cycle.after(stop)):
        assert 0 < abs(stint.days) <= 30
        for offset in range(stint.period.days):
            charged[stint.period.first + timedelta(offset)] += -1 if stint.reason == Reason.UNUSED_DAYS else 1
    served = (start + timedelta(offset) for offset in range(length))
    assert {day: times for day, times in charged.items() if times} == {day: 1 for day in served if day >= billed_from}


@given(start=DAYS, length=st.integers(0, 130), bill_day=st.integers(1, 31), minimum=st.integers(0, 3))
def test_the_minimum_period_is_a_floor_and_adds_nothing_above_it(start, length, bill_day, minimum):
    facts = {"cycle": BillCycle(bill_day), "start": start, "stop": start + timedelta(length)}
    free, bound = (Tenure(**facts, minimum_months=months).stints(D("2029-01-01")) for months in (0, minimum))
    assert sum(stint.days for stint in bound) == max(30 * minimum, sum(stint.days for stint in free))
