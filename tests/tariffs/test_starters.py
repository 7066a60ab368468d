"""A starter's copy has no figures, holds what it cannot price, and bills by the figures that its owner enters."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from accounts.models import EndOffice, Route
from recordkeeping.errors import Refusal
from tariffs.engine.access.prices import AccountTariffs
from tariffs.engine.lines import Hold
from tariffs.engine.network import Site, Transport
from tariffs.engine.rates import Scope
from tariffs.engine.starters import Purpose
from tariffs.engine.traffic import QUERY_UNITS, TIME_UNITS
from tariffs.engine.wider import answers
from tariffs.models import Rate, Tariff
from tariffs.operations.rates import enter_rate, record_rate
from tariffs.operations.starters import copy_starter, drop_elements, starters
from tariffs.queries import TariffBook
from tests import sample
from tests.intake.sending import loaded
from tests.sample import D

pytestmark = pytest.mark.django_db

CODES = {Purpose.INTRASTATE: "S", Purpose.INTERSTATE: "F", Purpose.LOCAL: "L"}
START = D("2026-01-01")
HEAD = "tariff,element,unit,jurisdiction,direction,traffic,rate,effective\n"
ACCESS = [("originating", "regular"), ("originating", "8yy"), ("terminating", "regular")]
QUESTIONS = [
    (units, Scope(jurisdiction, direction, routing, traffic))
    for jurisdiction in ("interstate", "intrastate", "local")
    for direction, traffic in ACCESS
    for routing in ("direct", "tandem")
    for units in (TIME_UNITS, *([QUERY_UNITS] if traffic == "8yy" and jurisdiction != "local" else []))
]


def copy(key="rural"):
    return copy_starter(key, CODES, START, state="KS", zones="North; South" if key == "competitive" else "")


def answered(copies):
    """Each question's prices at an office in North, or None where it holds."""
    state, interstate, local = (TariffBook(each).rates for each in copies.values())
    tariffs, found = AccountTariffs(state, interstate, None, local), {}
    for units, scope in QUESTIONS:
        site = Site(sample.OFFICE, scope.routing, lambda _: ["North"], lambda *_: [Transport(10, Decimal(100))])
        try:
            found[units, scope] = [(each.name, each.figure) for each in tariffs.prices(units, scope, START, site)]
        except Hold as hold:
            assert "has no figure yet" in str(hold)
            found[units, scope] = None
    return found


@pytest.mark.parametrize("key", starters())
def test_until_its_last_figure_is_in_a_price_is_whole_or_held(key):
    copies = copy(key)
    assert not Rate.objects.exclude(rate=None).exists()
    waiting = list(Rate.objects.filter(unpriced=True).select_related("tariff"))
    rows = [each.frozen(each.tariff.code) for each in waiting]
    assert not any(a is not b and a.tariff == b.tariff and answers(a, b) for a in rows for b in rows)
    random.Random(15).shuffle(waiting)
    stages = [answered(copies)]
    for number, row in enumerate(waiting, 1):
        record_rate(row.tariff, replace(row.frozen(row.tariff.code), figure=Decimal(number) / 1000), "test")
        stages.append(answered(copies))
    assert not any(stages[0].values())
    assert all(stages[-1].values())
    assert all(stage[question] in (None, whole) for stage in stages for question, whole in stages[-1].items())


def rural_account():
    """Only local switching is left, so 1,000 intrastate minutes cost 1,000 times its figure."""
    state = copy()[Purpose.INTRASTATE]
    drop_elements(state, {rate.element.upper() for rate in state.rates.exclude(element="Local switching")})
    account = sample.account(tariff="S")
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(account, 1000, jurisdiction="intrastate")
    return state


def outcome():
    april = sample.bill("2026-04-01")[-1]
    return april.invoice.total if april.invoice else april.reason


@pytest.mark.parametrize("day", ["2025-07-01", "2026-01-01", "2026-03-01"])
@pytest.mark.parametrize("scope", ["intrastate,originating,regular", ",originating,regular"])
def test_a_figure_from_any_earlier_day_releases_the_bill(day, scope):
    rural_account()
    assert "Local switching in S has no figure yet for intrastate originating regular traffic" in outcome()
    loaded(f"{HEAD}S,Local switching,minute,{scope},0.02,{day}\n")
    assert outcome() == Decimal("20.00")


@pytest.mark.parametrize("scope", ["intrastate,originating,regular", ",originating,regular"])
def test_the_days_before_the_first_figure_stay_held(scope):
    rural_account()
    loaded(f"{HEAD}S,Local switching,minute,{scope},0.02,2026-03-20\n")
    assert "has no figure yet" in outcome()


def test_a_wide_rate_that_replaces_fills_the_gap_and_leaves_the_mirrors():
    state = rural_account()
    loaded(f"{HEAD}S,Local switching,minute,,,,0.02,2026-01-01\n", replace=True)
    assert [each.price for each in TariffBook(state).rates_on(START)] == ["interstate", "$0.02", "interstate"]


def test_saving_the_row_with_no_figure_does_not_make_it_a_mirror():
    row = rural_account().rates.get(unpriced=True)
    row.section = "17.2"
    enter_rate(row, "test")
    assert "has no figure yet" in outcome()
    row.rate = Decimal("0.03")
    enter_rate(row, "test")
    assert outcome() == Decimal("30.00")
    with pytest.raises(Refusal, match="has been billed, so it stays on file"):
        drop_elements(row.tariff, ["Local switching"])


@pytest.mark.parametrize("copied_from", ["2026-01-01", "2026-06-01"])
def test_one_missing_figure_among_others_is_not_zero(copied_from):
    state = copy_starter("rural", CODES, D(copied_from))[Purpose.INTRASTATE]
    for row in state.rates.filter(unpriced=True).exclude(element="Information surcharge"):
        row.rate, row.effective_date = Decimal("0.001"), START
        enter_rate(row, "test")
    Route.objects.create(end_office=EndOffice.objects.create(clli=sample.OFFICE), miles=10)
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(sample.account(tariff="S"), 1000, jurisdiction="intrastate")
    assert "Information surcharge in S has no figure yet" in outcome()
    drop_elements(state, ["Information surcharge"])
    # Common line, switching, ten miles and two terminations.
    assert outcome() == 1000 * (1 + 1 + 10 + 2) * Decimal("0.001")


@pytest.mark.parametrize(
    ("key", "codes", "options", "reason"),
    [
        ("urban", CODES, {}, "Choose competitive or rural"),
        ("rural", {Purpose.INTRASTATE: " "}, {}, "at least one"),
        ("rural", {Purpose.INTRASTATE: "a", Purpose.LOCAL: "A"}, {}, "a code of its own"),
        ("rural", {Purpose.INTRASTATE: "NEW", Purpose.INTERSTATE: "old"}, {}, "OLD is already on file"),
        ("rural", CODES, {"zones": "North"}, "no rates by zone"),
        ("competitive", CODES, {"zones": ";".join(map(str, range(21)))}, "20 zones at most"),
        ("competitive", CODES, {"zones": "N" * 61}, "60 characters at most"),
    ],
)
def test_a_refused_copy_leaves_nothing(key, codes, options, reason):
    Tariff.objects.create(code="OLD")
    with pytest.raises(Refusal, match=reason):
        copy_starter(key, codes, START, **options)
    assert Tariff.objects.count() == 1
