import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from tests.tariffs.engine.toll.helpers import call, charged, enrolled, shipped

EXAMPLES = tomllib.loads(Path(__file__).with_name("shipped_plans.toml").read_text())["example"]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["plan"])
def test_a_shipped_plan_charges_what_its_tariff_says(example):
    catalog = shipped(example["tariff"])
    calls = [call(seconds, service, **dict(*facts)) for seconds, service, *facts in example["calls"]]
    monthly = catalog.latest[example["plan"]].plan.monthly

    assert charged(catalog, [enrolled(example["plan"], **example.get("subscription", {}))], calls) == example["usage"]
    assert (monthly.amount if monthly else 0) == Decimal(example.get("monthly", 0))


@pytest.mark.parametrize("tariff", ["CBTS-OK-4", "ATT-OK-WATS", "PRODIGY-OK-1"])
def test_every_shipped_plan_has_a_worked_example(tariff):
    assert {example["plan"] for example in EXAMPLES if example["tariff"] == tariff} == set(shipped(tariff).latest)


def test_the_evening_and_night_operator_rates_are_75_and_60_percent_of_the_day_rates():
    bands = shipped("CBTS-OK-4").latest["obsolete-operator"].services["collect"].bands

    assert len(bands) == 15
    for rates in (rates for band in bands for rates in (band.first_minute, band.per_minute)):
        assert (rates["evening"], rates["night"]) == (rates["day"] * Decimal("0.75"), rates["day"] * Decimal("0.6"))


@pytest.mark.parametrize(
    ("tariff", "written", "code"),
    [
        ("CBTS-OK-4", "Residential Basic II", "residential-basic-2"),
        ("CBTS-OK-4", "anytime_500_business", "business-anytime-500"),
        ("CBTS-OK-4", "Product 475", "business-anytime-4000"),
        ("CBTS-OK-4", "anytime-500", None),
        ("ATT-OK-WATS", "CUSTOM8", "custom-8"),
        ("PRODIGY-OK-1", "prepaid-jail-collect", "prepaid-collect-jail"),
    ],
)
def test_a_plan_is_found_by_its_name_or_an_alias_in_any_word_order(tariff, written, code):
    assert shipped(tariff).plan_named(written) == code
