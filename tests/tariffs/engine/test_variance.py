"""The causes of a change, on invented months that are priced by the engine."""

from dataclasses import replace
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.access.rating import rate_usage
from tariffs.engine.lines import Line, LineKind, total
from tariffs.engine.variance import Billed, Cause, causes
from tests.tariffs.engine.test_access_rating import pricing, rate, report, row

USAGE = st.lists(
    st.builds(
        row,
        minutes=st.integers(1, 10**6),
        jurisdiction=st.sampled_from(["interstate", "intrastate", ""]),
        end_office=st.sampled_from(["OKCYOKCEDS0", "TULSOKTBDS0"]),
        direction=st.sampled_from(["originating", "terminating"]),
    )
    | st.builds(row, minutes=st.integers(1, 10**6), traffic=st.just("8yy"), queries=st.integers(0, 10**5)),
    max_size=5,
)
FACTORS = st.tuples(st.integers(0, 100), st.integers(0, 100))
RATES = st.integers(0, 50_000).map(lambda millionths: str(Decimal(millionths) / 10**6))
OTHER_LINES = st.lists(
    st.builds(
        lambda kind, cents: Line(kind=kind, description="", quantity=1, rate=cents / 100, amount=cents / 100),
        st.sampled_from(LineKind),
        st.integers(-(10**6), 10**6).map(Decimal),
    ),
    max_size=3,
)


def month(usage, factors, figure, others=(), prior=()):
    reports = report("PIU", factors[0]), report("PVU", factors[1])
    lines = rate_usage(usage, pricing(*reports, interstate=(rate(figure), rate("0.0002", "Query", "query"))))
    return Billed([*lines, *others], list(prior))


def named(last, this):
    return {cause for cause, amount in causes(last, this).items() if amount}


MONTHS = st.builds(month, USAGE, FACTORS, RATES, OTHER_LINES, OTHER_LINES)


@given(MONTHS, MONTHS)
def test_the_causes_add_up_to_the_change_in_whole_cents(last, this):
    found = causes(last, this)
    assert sum(found.values()) == total([*this.own, *this.prior]) - total([*last.own, *last.prior])
    assert all(amount == round(amount, 2) for amount in found.values())


@given(USAGE, USAGE, FACTORS, RATES)
def test_other_usage_alone_is_volume_alone(usage, other, factors, figure):
    assert named(month(usage, factors, figure), month(other, factors, figure)) <= {Cause.VOLUME}


@given(USAGE, FACTORS, FACTORS, RATES)
def test_other_factors_alone_are_factor_alone(usage, factors, other, figure):
    assert named(month(usage, factors, figure), month(usage, other, figure)) <= {Cause.FACTOR}


@given(USAGE, FACTORS, RATES, RATES)
def test_another_rate_alone_is_rate_alone(usage, factors, figure, other):
    assert named(month(usage, factors, figure), month(usage, factors, other)) <= {Cause.RATE}


def test_charges_that_are_not_access_have_causes_of_their_own():
    line = Line(kind=LineKind.RECURRING, description="", quantity=Decimal(1), rate=Decimal(5), amount=Decimal(5))
    late, tax = replace(line, kind=LineKind.LATE_CHARGE), replace(line, kind=LineKind.TAX)
    found = causes(Billed([line, late], [line]), Billed([line, line, line, tax], []))
    expected = {"other_charges": 10, "late_charges": -5, "tax": 5, "prior_period": -5}
    assert {cause: amount for cause, amount in found.items() if amount} == expected
