from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.calendar import month_of
from tariffs.engine.filing import FilingError
from tariffs.engine.lines import Hold, total
from tariffs.engine.toll.month import rate_period
from tariffs.engine.toll.prepaid import blocked_kind, minutes_allowed
from tariffs.engine.toll.quote import quote
from tariffs.engine.toll.values import Call
from tests.tariffs.engine.toll.helpers import CENTRAL, MARCH, amended, call, charged, enrolled, parts_of, shipped

CBTS, ATT, PRODIGY = shipped("CBTS-OK-4"), shipped("ATT-OK-WATS"), shipped("PRODIGY-OK-1")


def test_an_unanswered_call_costs_nothing_even_where_there_is_a_charge_per_call():
    assert charged(CBTS, [enrolled("operator")], [call(0, "collect"), call(0, "directory")]) == "0.00"


def test_each_call_beyond_the_allowance_is_rounded_down_on_its_own():
    calls = [call(6000), *[call(30, start="2026-03-03 09:00:00")] * 10]

    assert charged(CBTS, [enrolled("business-anytime-100")], calls) == "0.30"  # 10 x 0.035, each to 0.03


def test_an_allowance_and_a_minimum_are_not_prorated():
    late = {"start": date(2026, 3, 30)}

    assert charged(CBTS, [enrolled("business-anytime-100", **late)], [call(6000, start="2026-03-30 09:00")]) == "0.00"
    assert charged(CBTS, [enrolled("business-basic-2", **late)], []) == "6.95"


@pytest.mark.parametrize(("minutes", "net"), [(227, "49.94"), (228, "47.65"), (454, "94.89"), (455, "85.08")])
def test_the_volume_discount_is_that_of_the_tier_reached(minutes, net):
    # 49.94; 50.16 less 5%; 99.88 less 5%; 100.10 less 15% (15.015, rounded away from zero).
    assert charged(CBTS, [enrolled("network-plus")], [call(minutes * 60)]) == net


def test_a_line_in_service_for_part_of_the_month_counts_in_thirtieths():
    lines = [enrolled("800-service"), enrolled("800-service", id=2, start=date(2026, 3, 16))]
    calls = [call(8 * 3600, "inbound", f"2026-03-0{day} 08:00") for day in (2, 3, 4)]

    # 1 + 16/30 is 1.53 lines: 15.3 x 24.28 + 8.7 x 23.15 = 572.889.
    assert charged(ATT, lines, calls) == "572.89"


def test_a_whole_february_is_one_line():
    calls = [call(5 * 3600, "inbound", f"2026-02-0{day} 08:00") for day in (2, 3)]

    assert charged(ATT, [enrolled("800-service")], calls, month_of(date(2026, 2, 1))) == "242.80"


def test_the_minimum_average_time_applies_to_each_period_apart():
    calls = [call(3600, "inbound"), *[call(5, "inbound", "2026-03-02 18:00")] * 12]

    assert charged(ATT, [enrolled("800-service")], calls) == "27.92"  # 24.28 + 0.2 x 18.21


def test_day_hours_on_a_wats_holiday_cost_the_evening_rate_and_night_hours_stay_cheaper():
    thanksgiving = call(7200, "inbound", "2026-11-26 07:00")

    assert charged(ATT, [enrolled("800-service")], [thanksgiving], month_of(date(2026, 11, 1))) == "32.78"


def test_a_holiday_that_staff_add_lowers_day_minutes_only():
    catalog = amended(
        "CBTS-OK-4",
        """
        rate_periods:
          effective: 2026-01-01
          windows:
            - {period: day, days: monday-friday, start: "08:00", end: "17:00"}
            - {period: evening, days: sunday-friday, start: "17:00", end: "23:00"}
          otherwise: night
          holidays: [{name: Founders' Day, month: 3, day: 2}]
          holiday_period: evening
        """,
    )
    collect = call(120, "collect", "2026-03-02 07:59", miles=98)

    assert charged(catalog, [enrolled("obsolete-operator")], [collect]) == "2.21"  # 0.27 + 0.2925 + 1.65


def test_a_call_across_the_spring_clock_change_reaches_the_evening_by_the_local_clock():
    # Sixteen hours from midnight end at 17:00 by the new time, so the seventeenth is in the evening.
    calls = [call(17 * 3600, "inbound", "2026-03-08 00:00")]

    assert charged(ATT, [enrolled("800-service")], calls) == "247.25"  # 10 x 14.57 + 6 x 13.89 + 18.21


def test_custom_8_is_held_above_its_first_tier_and_priced_whole_once_the_tiers_are_entered():
    calls = [call(700 * 60, "inbound")]
    entered = amended(
        "ATT-OK-WATS",
        """
        plans:
          effective: 2026-01-01
          offered:
            custom-8:
              name: CUSTOM 8
              services: {inbound: {name: 800 calls}}
              pool:
                services: [inbound]
                unit: minute
                pricing: volume
                tiers: [{up_to: 599, rate: 0.15}, {rate: 0.14}]
        """,
    )

    with pytest.raises(Hold, match="no rate above 599 minutes"):
        charged(ATT, [enrolled("custom-8")], calls)
    assert charged(entered, [enrolled("custom-8")], calls) == "98.00"
    assert charged(entered, [enrolled("maximizer-per-minute")], calls) == "105.00"


def test_each_800_number_has_a_block_of_its_own():
    numbers = [enrolled("maximizer-2-hour", id=id, number=f"800555010{id}") for id in (1, 2)]

    assert charged(ATT, numbers, [call(160 * 60, "inbound", called="8005550102")]) == "35.00"
    with pytest.raises(Hold, match="fits both"):
        charged(ATT, numbers, [call(60, "inbound")])


def test_a_plans_own_service_comes_before_one_that_another_plan_includes():
    plans = [enrolled("business-anytime-100"), enrolled("obsolete-operator", id=2)]

    assert charged(CBTS, plans, [call(60, "collect", miles=5)]) == "1.77"


@pytest.mark.parametrize(
    ("catalog", "plan", "lacking", "reason"),
    [
        (CBTS, "obsolete-operator", call(60, "collect"), "depends on distance"),
        (PRODIGY, "prepaid-jail", call(60, "debit"), "subscription's adp"),
        (ATT, "800-service", call(60, "outbound"), "No plan of the account has a rate"),
    ],
)
def test_a_call_that_cannot_be_priced_holds_the_bill(catalog, plan, lacking, reason):
    with pytest.raises(Hold, match=reason):
        charged(catalog, [enrolled(plan)], [lacking])


def test_a_call_after_its_subscription_stopped_holds_the_bill():
    with pytest.raises(Hold, match="No subscription covers"):
        charged(CBTS, [enrolled("network-plus", stop=date(2026, 3, 2))], [call(60)])


def test_a_quote_shows_each_step():
    quoted = quote(CBTS, "obsolete-operator", call(240, "collect", "2026-03-02 16:58", miles=98))

    assert quoted.amount == Decimal("3.07")
    assert "2 min in the evening period × $0.2925 = $0.585." in quoted.steps
    assert quote(ATT, "800-service", call(3600, "inbound")).amount == Decimal("24.28")


@pytest.mark.parametrize(
    "number", ["411", "1-405-555-1212", "0", "700 555 0100", "1 (888) 555-0100", "9005550100", "4059760100",
               "950-0100", "10288 1 405 555 0100", "555-0100"],
)  # fmt: skip
def test_prepaid_plans_refuse_the_blocked_kinds_of_number(number):
    assert blocked_kind(PRODIGY.rules(MARCH.first), number)


@pytest.mark.parametrize("number", ["4055550100", "+1 918 555 0976", "5805559500"])
def test_prepaid_plans_allow_an_ordinary_number(number):
    assert blocked_kind(PRODIGY.rules(MARCH.first), number) is None


@pytest.mark.parametrize(
    ("plan", "problem"),
    [
        ("services: {outbound: {name: calls}}", "has no price for outbound"),
        ("includes: [cards]", "not under shared"),
        ("minimum: {amount: 5, services: [outbound]}", "not one of its services"),
        ("services: {outbound: {name: calls, per_minute: 1, timing: 30}}", "such as 30/6"),
        ("services: {outbound: {like: inbound}}", "not listed before it"),
        ("pool: {services: [], unit: hour, tiers: [{rate: 1}, {rate: 2}]}", "only the last may have none"),
        ("prepaid: {}, monthly: {amount: 1}", "is prepaid"),
    ],
)
def test_a_plan_that_contradicts_itself_is_refused(plan, problem):
    with pytest.raises(FilingError, match=problem):
        parts_of(f"plans: {{effective: 2026-01-01, offered: {{mine: {{name: Mine, {plan}}}}}}}")


@given(st.integers(0, 365 * 86_400), st.integers(1, 20_000))
def test_a_call_costs_the_sum_of_its_minutes_each_by_the_clock_at_its_start(offset, seconds):
    start = datetime(2026, 1, 1, 6, tzinfo=UTC) + timedelta(seconds=offset)
    cost = Decimal(0)
    for minute in range(-(-seconds // 60)):
        local = (start + timedelta(minutes=minute)).astimezone(CENTRAL)
        day = local.weekday() < 5 and 8 <= local.hour < 17
        evening = local.weekday() != 5 and 17 <= local.hour < 23
        cost += Decimal("0.39" if minute else "0.45") * Decimal("1" if day else "0.75" if evening else "0.6")

    quoted = quote(CBTS, "obsolete-operator", Call(start.astimezone(CENTRAL), seconds * 1000, "collect", miles=90))

    assert quoted.amount == Decimal(floor(cost * 100)) / 100 + Decimal("1.65")


@given(st.lists(st.tuples(st.integers(0, 4000), st.sampled_from(["outbound", "inbound", "calling-card", "directory"]))))
def test_the_itemised_calls_add_up_to_the_lines(facts):
    calls = [call(seconds, service, payphone=seconds % 2 == 0) for seconds, service in facts]

    lines, items = rate_period(CBTS, [enrolled("business-anytime-100")], MARCH, calls)

    assert sum(item.amount for item in items) == total(lines)
    assert sum(item.included_seconds for item in items) <= 6000
    assert len({line.ref for line in lines}) == len(lines)


@given(st.integers(-100, 5000))
def test_the_minutes_allowed_are_the_most_that_the_balance_pays_for(cents):
    allowed = minutes_allowed(Decimal(cents) / 100, lambda minutes: minutes * Decimal("0.16"), at_most=200)

    assert allowed == min(max(cents, 0) // 16, 200)
