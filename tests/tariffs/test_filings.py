from decimal import Decimal
from pathlib import Path

import pytest
from django.db import IntegrityError, transaction

from recordkeeping.errors import Refusal
from tariffs.engine.rates import Scope
from tariffs.models import Rate, Tariff
from tariffs.operations.filings import install_library, install_tariff_file
from tariffs.queries import TariffBook
from tests import sample
from tests.sample import D

pytestmark = pytest.mark.django_db

OWN = """
code: prairie-1
state: KS
elements:
  - name: Switching
    unit: minute
    rates:
      - {effective: 2026-01-01, rate: 0.0123456789}
"""


def book(code):
    return TariffBook(Tariff.objects.get(code=code))


def figure(code="PRAIRIE-1"):
    rates = book(code).rates.matching(Scope("intrastate", "originating", "direct", "regular"), D("2026-03-01"))
    [per_minute] = (rate.figure for rate in rates if rate.unit == "minute")
    return per_minute


def test_a_tariff_file_keeps_a_ten_place_rate():
    install_tariff_file(OWN, "own.yaml")
    assert figure() == Decimal("0.0123456789")


def test_installing_the_library_again_changes_nothing_and_keeps_a_users_figure():
    install_library()
    Rate.objects.filter(rate="0.023582", routing="direct").update(rate="0.02", source="mine.csv")
    assert {change for each in install_library() for change in each.changes} == {"unchanged"}
    assert figure("COX-OK-2") == Decimal("0.02")


def test_a_tariff_inherits_what_it_leaves_out_key_by_key():
    install_library()
    install_tariff_file("code: MINE\nextends: COX-OK-2\nterms: {effective: 2020-01-01, due: {days: 20}}", "mine.yaml")
    terms = book("MINE").terms(D("2026-01-01"))
    assert (terms.due.days, terms.billing_limit.days, figure("MINE")) == (20, 120, Decimal("0.023582"))


@pytest.mark.parametrize("spelling", ["local switching", "Local\u00a0Switching", "Local  Switching", "Local-Switching"])
def test_a_later_file_that_spells_an_element_another_way_does_not_charge_it_twice(spelling):
    install_tariff_file(OWN.replace("Switching", "Local Switching"), "own.yaml")
    later = OWN.replace("Switching", spelling).replace("01-01", "02-01").replace("0.0123456789", "0.02")
    install_tariff_file(later, "later.yaml")
    assert figure() == Decimal("0.02")


def test_a_billed_rate_is_superseded_and_never_edited():
    install_tariff_file(OWN, "own.yaml")
    install_tariff_file(OWN.replace("0.0123456789", "0.02"), "before billing.yaml")
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(sample.account(tariff="PRAIRIE-1"), 1000, jurisdiction="intrastate")
    assert [invoice.total for invoice in sample.invoices("2026-04-01")] == [20]
    billed = Rate.objects.filter(tariff__code="PRAIRIE-1")

    with pytest.raises(IntegrityError, match="superseded"), transaction.atomic():
        billed.update(rate="0.03")
    with pytest.raises(Refusal, match="has been billed"):
        install_tariff_file(OWN, "own.yaml")
    install_tariff_file(OWN, "own.yaml", replace=True)
    assert figure() == Decimal("0.0123456789")
    assert billed.get(superseded_at__isnull=False).rate == Decimal("0.02")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OWN.replace("0.0123456789", "free"), "elements > entry 1 > rates > entry 1 > rate 'free'"),
        (OWN.replace("0.0123456789", ""), "rate ''"),
        (OWN + "terms: {effective: 1/2/2026}", "effective '1/2/2026': write a real date, as in 2026-01-31"),
        (OWN + OWN.partition("elements:")[2].lower(), "Switching: all traffic has 2 rates from 2026-01-01"),
        (OWN + "term: {}", "did you mean 'terms'"),
        (OWN + "state: OK", "line 9: 'state' is given twice"),
        (OWN + "extends: NOWHERE", "no such tariff"),
        (OWN + "      - {effective: 2026-01-01, rate: 1}", "has 2 rates"),
        (
            OWN.replace("rate: 0.0", "routing: direct, rate: 0.0")
            + "      - {effective: 2026-02-01, traffic: 8yy, rate: 1}",
            "tie",
        ),
        ("code: [unclosed", "line 1"),
        ("just words", "starts with 'code:'"),
    ],
)
def test_a_bad_tariff_file_names_the_place_and_loads_nothing(text, message):
    with pytest.raises(Refusal, match=message):
        install_tariff_file(text, "bad.yaml")
    assert not Tariff.objects.exists()


def test_the_manuals_tariff_file_loads():
    manual = (Path(__file__).parents[2] / "docs/tariffs.md").read_text()
    install_tariff_file(manual.split("```yaml")[1].split("```")[0], "prairie.yaml")
    assert (figure(), book("PRAIRIE-1").factor_rules(D("2026-03-01")).piu.default) == (Decimal("0.0125"), 40)
