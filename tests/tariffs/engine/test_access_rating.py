"""The engine alone, on March 2026."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from importlib.resources import files

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.access.discount import ContractDiscount, Discount, Tier, billed_rate
from tariffs.engine.access.factors import FactorReport, Factors
from tariffs.engine.access.groups import Usage, measured_piu
from tariffs.engine.access.prices import AccountTariffs
from tariffs.engine.access.rating import Pricing, Transport, rate_usage
from tariffs.engine.calendar import Period
from tariffs.engine.filing import read_filing
from tariffs.engine.lines import Hold
from tariffs.engine.rates import RateTable, Scope, UsageRate

D = date.fromisoformat
COX = read_filing(files("tariffs").joinpath("library/cox-ok-2.yaml").read_text())
DISCOUNT = next(part for part in COX.parts if isinstance(part, ContractDiscount))
APRIL = D("2026-04-01")


def rate(figure, element="Switching", unit="minute", effective="2021-07-01", **scope):
    figure = figure and Decimal(figure)
    return UsageRate(
        tariff="FCC", element=element, unit=unit, figure=figure, effective=D(effective), scope=Scope(**scope)
    )


def report(kind, percent, received="2026-01-02", **fields):
    return FactorReport(kind=kind, percent=Decimal(percent), received=D(received), **fields)


FCC = (rate("0.004"), rate("0.0002", "Query", "query"))


def pricing(*reports, interstate=FCC, ilec=None, own=COX.rates, **fields):
    tables = [rates and RateTable(code, rates) for code, rates in (("OWN", own), ("FCC", interstate), ("ILEC", ilec))]
    factors = Factors(reports=(report("PVU-DEFAULT", 0), *reports), bill_date=APRIL, state="OK")
    period = Period(D("2026-03-01"), D("2026-03-31"))
    return Pricing(period=period, tariffs=AccountTariffs(*tables), factors=factors, **fields)


def row(minutes=0, jurisdiction="interstate", day="2026-03-10", through=None, **fields):
    plain = Usage(1, 1, 2, D(day), D(through or day), "OKCYOKCEDS0", "originating", "direct", "regular", "", "", 0, 0)
    return plain._replace(**{"jurisdiction": jurisdiction, "milliseconds": minutes * 60_000, **fields})


def quantities(usage, priced, kind="usage"):
    return [(line.jurisdiction, line.quantity) for line in rate_usage(usage, priced) if line.kind == kind]


def test_ten_thousand_one_second_calls_cost_what_one_call_of_ten_thousand_seconds_does():
    many, one = [row(milliseconds=1000)] * 10_000, [row(milliseconds=10_000_000)]
    assert quantities(many, pricing()) == quantities(one, pricing()) == [("interstate", 167)]


def test_a_row_across_two_rate_changes_shares_time_exactly_and_queries_by_running_total():
    changes = [rate("0.003", effective="2026-03-11"), rate("0.002", effective="2026-03-21")]
    month = [row(100, day="2026-03-01", through="2026-03-31", traffic="8yy", queries=100)]
    priced = pricing(interstate=[*FCC, *changes])
    # 10, 10 and 11 days of 31: 32.26, 32.26 and 35.48, which run to 32.26, 64.52 and 100.
    assert [count for _, count in quantities(month, priced)] == [33, 33, 36]
    assert [count for _, count in quantities(month, priced, "query")] == [32, 33, 35]


def test_a_trunk_group_with_its_own_piu_is_a_group_of_its_own():
    usage = [row(1000, "", trunk_group=name) for name in ("T1", "T2", "T3")]
    priced = pricing(report("PIU", 10, applies_to="originating"), report("PIU", 90, trunk_group="T1"))
    lines = [line for line in rate_usage(usage, priced) if line.jurisdiction == "interstate"]
    assert [(line.trunk_group, line.quantity) for line in lines] == [("", 200), ("T1", 900)]


def test_an_account_can_prefer_the_measured_piu_to_a_report():
    factors = pricing(report("PIU", 10)).factors
    preferring = replace(factors, prefer_measured_piu=True)
    assert factors.piu("originating", "regular", measured=67).percent == 10
    assert preferring.piu("originating", "regular", measured=67).percent == 67
    assert preferring.piu("originating", "regular", measured=None).percent == 10


@pytest.mark.parametrize(
    ("reports", "percent"),
    [
        ([report("PVU-C", "33.3"), report("PVU-P", "12.5")], "41.6375"),
        ([report("PVU-C", 40), report("PVU-P", 10), report("PVU", 20, "2026-02-01")], 20),
        ([report("PVU-C", 40, "2026-03-01"), report("PVU-P", 10), report("PVU", 20, "2026-02-01")], 46),
        ([report("PVU-DEFAULT", 25, state="OK"), report("PVU-DEFAULT", 70, "2026-02-01", state="TX")], 25),
        ([report("PVU-C", 40, "2026-04-01")], 0),
    ],
)
def test_the_pvu_is_agreed_or_worked_out_or_the_default(reports, percent):
    assert pricing(*reports).factors.pvu().percent == Decimal(percent)


def test_an_unverified_pvu_c_gives_way_to_the_default():
    factors = pricing(report("PVU-C", 40), report("PVU-P", 10), report("PVU-DEFAULT", 25, state="OK")).factors
    assert replace(factors, unverified=True).pvu().percent == 25


@pytest.mark.parametrize(
    ("usage", "priced", "reason"),
    [
        (row(1, "intrastate"), pricing(report("PVU-C", 40)), "no PVU-P"),
        (row(1), pricing(interstate=None), "no interstate tariff"),
        (row(1), pricing(interstate=[rate("0.004", direction="terminating")]), "FCC has no rate"),
        (row(1, traffic="8yy", queries=1), pricing(interstate=FCC[:1]), "8yy queries"),
        (row(1), pricing(interstate=[rate("0.004", unit="minute_mile")]), "no direct route"),
        (row(1), pricing(interstate=[rate(None)]), "gives no figure"),
    ],
)
def test_what_is_missing_holds_the_bill(usage, priced, reason):
    with pytest.raises(Hold, match=reason):
        rate_usage([usage], priced)


def test_a_per_mile_element_charges_minutes_by_miles_by_our_share():
    route = Transport(12, Decimal("62.5"))
    priced = pricing(interstate=[rate("0.00003", unit="minute_mile")], transport=lambda *_: route)
    [line] = rate_usage([row(100_001)], priced)
    assert (line.quantity, line.amount, line.minutes) == (Decimal("750007.5"), Decimal("22.50"), 100_001)


def test_an_element_that_the_state_tariff_prices_is_not_charged_again_by_reference():
    priced = pricing(own=[rate("0.01"), rate(None, "Transport")], interstate=[*FCC, rate("0.001", "Transport")])
    assert [line.amount for line in rate_usage([row(1000, "intrastate")], priced)] == [10, 1]


@pytest.mark.parametrize(
    ("bill_date", "last_month"),
    [("2026-04-16", "2026-03-01"), ("2026-04-15", "2026-02-01"), ("2026-01-01", "2025-11-01")],
)
def test_the_window_ends_with_the_month_that_closed_more_than_15_days_ago(bill_date, last_month):
    window = DISCOUNT.window(D(bill_date))
    assert (len(window), window[-1]) == (3, D(last_month))


def test_a_tier_can_discount_interstate_minutes():
    tier = Tier(at_least=Decimal(0), interstate_direct=Decimal(15))
    discount = Discount(DISCOUNT.model_copy(update={"tiers": (tier,)}), {APRIL: None})
    lines = rate_usage([row(100_000)], pricing(ilec=[rate("0.003")], discount=discount))
    assert [line.amount for line in lines] == [400, -60]


def test_a_discount_with_no_ilec_rate_holds_the_bill():
    with pytest.raises(Hold, match="ILEC"):
        rate_usage([row(1, "intrastate")], pricing(discount=Discount(DISCOUNT, {APRIL: Decimal(600_000)})))


PERCENTS = st.decimals(0, 100, places=2)
RATES = st.decimals(0, 1, places=10)
ROWS = st.lists(
    st.builds(
        row,
        milliseconds=st.integers(0, 10**11),
        jurisdiction=st.sampled_from(["", "interstate", "intrastate"]),
        day=st.sampled_from(["2026-03-01", "2026-03-14"]),
        through=st.sampled_from([None, "2026-03-31"]),
        direction=st.sampled_from(["originating", "terminating"]),
        traffic=st.sampled_from(["regular", "8yy"]),
        queries=st.integers(0, 10**6),
    ),
    max_size=12,
)


@given(RATES, PERCENTS, RATES)
def test_a_billed_rate_stays_between_the_floor_and_the_tariff(tariff_rate, percent, floor):
    assert min(floor, tariff_rate) <= billed_rate(tariff_rate, percent, floor) <= tariff_rate


@given(ROWS, PERCENTS, PERCENTS)
def test_the_splits_neither_make_nor_lose_a_minute_or_a_query(usage, piu, pvu):
    time = {}
    for each in usage:
        key = (each.direction, each.traffic, each.jurisdiction)
        time[key] = time.get(key, 0) + each.milliseconds
    lines = rate_usage(usage, pricing(report("PIU", piu), report("PVU", pvu)))
    minutes = sum((milliseconds + 59_999) // 60_000 for milliseconds in time.values())
    assert sum(line.quantity for line in lines if line.kind == "usage") == minutes
    assert sum(line.minutes for line in lines) == minutes
    assert sum(line.quantity for line in lines if line.kind == "query") == sum(each.queries for each in usage)
    assert all(abs(line.quantity * line.rate - line.amount) <= Decimal("0.005") for line in lines)


@given(ROWS, st.randoms(use_true_random=False))
def test_the_order_of_rows_and_their_spread_over_files_change_nothing(usage, random):
    def bill(rows):
        priced = pricing(interstate=[*FCC, rate("0.002", effective="2026-03-20")], measured_piu=measured_piu(rows))
        return [replace(line, trace={}) for line in rate_usage(rows, priced)]

    spread = [each._replace(upload_id=random.randint(1, 3)) for each in usage]
    random.shuffle(spread)
    assert bill(spread) == bill(usage)
