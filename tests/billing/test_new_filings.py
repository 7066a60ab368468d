"""A new filing, by page and by API. All the figures are invented."""

import re
from decimal import Decimal
from html import unescape

import pytest

from settlement.billing.models import Difference
from settlement.billing.out_of_date import look_again
from settlement.staff.cells import record_url
from tariffs.engine.starters import Purpose
from tariffs.models import Rate, Tariff
from tariffs.operations.starters import copy_starter
from tariffs.queries import TariffBook
from tests import people, sample
from tests.intake.sending import loaded
from tests.sample import D
from tests.staff.pages import link_in, text_of

pytestmark = pytest.mark.django_db

RATES = """tariff,element,unit,direction,rate,effective,until
OURS,Facility,minute_mile,,0.0000345,2026-01-01,
OURS,Port,minute,,interstate: Port,2026-01-01,
OURS,Surcharge,minute,,0.00001,2026-01-01,2026-12-31
OURS,Switching,minute,originating,0.02,2026-01-01,
OURS,Switching,minute,terminating,0.01,2026-01-01,
"""
BEFORE = ["$0.0000345", "interstate: Port", "$0.00001", "$0.02", "$0.01"]


@pytest.fixture
def ours(set_today):
    set_today("2026-06-10")
    loaded(RATES)
    return Tariff.objects.get(code="OURS")


def prices(code, day):
    return [rate.price for rate in TariffBook(Tariff.objects.get(code=code)).rates_on(D(day))]


def pk(element, **fields):
    return Rate.objects.filter(element=element, **fields).earliest("effective_date").pk


def post(code="OURS", query="", **values):
    return people.staff_api().post(f"/api/v1/tariffs/{code}/filings/{query}", {"effective": "2026-07-01", **values})


class Grid:
    """The page, with its form filled in as a browser would send it."""

    def __init__(self, client, tariff):
        self.client, self.url = client, link_in(client, record_url(tariff), "New filing")
        self.show(client.get(self.url))
        self.values = dict.fromkeys(re.findall(r'name="(tick-\w+)" checked', self.html), "on")
        self.values["effective"] = re.search(r'name="effective" value="(.*?)"', self.html)[1]

    def show(self, response):
        self.html, self.text = response.content.decode(), text_of(response)
        return self.text

    def fields(self, label):
        found = re.findall(r'name="((?:rate|tick)-\w+)"[^>]*aria-label="(.*?)"', self.html)
        return [name for name, its in found if unescape(its).startswith(label)]

    def type(self, label, text):
        self.values |= dict.fromkeys(self.fields(f"New rate: {label}"), text)

    def review(self, **values):
        self.values |= values
        return self.show(self.client.post(self.url, self.values, follow=True))

    def save(self, **values):
        return self.review(save=re.search(r'name="save" value="(\w+)"', self.html)[1], **values)


def test_figures_and_a_percentage_are_reviewed_and_then_saved_once(ours, clerk):
    grid = Grid(clerk, ours)
    grid.type("Switching, Terminating", "$.1")
    page = grid.review(way="lower", percent="5", reference="Transmittal 12")
    assert "Nothing is saved yet" in page and "$0.02 $0.019 −5.0%" in page and "Check it: +900.0%" in page
    assert "the percentage leaves some rates as they were: Surcharge" in page
    assert Rate.objects.count() == 5

    assert "OURS has 3 new rates from 2026-07-01" in grid.save()
    # 0.000032775 keeps the rate's own seven places, and 0.0000095 rounds back up.
    assert prices("OURS", "2026-07-01") == ["$0.0000328", "interstate: Port", "$0.00001", "$0.019", "$0.10"]
    assert prices("OURS", "2026-06-30") == BEFORE
    assert Rate.objects.filter(source="new filing Transmittal 12 (staff page)").count() == 3
    assert "the percentage would come on top of that" in grid.review()
    assert Rate.objects.count() == 8


def test_only_ticked_rates_take_the_percentage_and_a_last_day_is_kept(ours, clerk):
    grid = Grid(clerk, ours)
    for name in grid.fields("Change by the percentage: Switching"):
        del grid.values[name]
    grid.review(percent="10%", places="8")
    grid.save()
    assert prices("OURS", "2026-12-31") == ["$0.00003795", "interstate: Port", "$0.000011", "$0.02", "$0.01"]
    assert "$0.000011" not in prices("OURS", "2027-01-01")


def test_what_was_not_reviewed_is_not_saved(ours, clerk):
    grid = Grid(clerk, ours)
    grid.review(percent="5")
    assert "Review it again" in grid.save(percent="50")
    Rate.objects.filter(element="Facility").update(rate=Decimal("0.5"))
    assert "Review it again" in grid.save()
    assert Rate.objects.count() == 5
    assert "new rates" in grid.save()


@pytest.mark.parametrize(
    ("typed", "values", "said"),
    [
        ("0,005", {}, "is not an amount in dollars"),
        ("-0.01", {}, "cannot be negative"),
        ("0.00000000001", {}, "more than 10 decimal places"),
        ("", {}, "No rate would change"),
        ("0.000010", {}, "No rate would change"),
        ("", {"percent": "0.05"}, "is ambiguous"),
        ("0.1", {"effective": ""}, "This field is required"),
        ("0.1", {"effective": "0026-07-01"}, "Give all four digits"),
        ("0.1", {"effective": "2062-07-01"}, "more than 10 years in the future"),
        ("0.1", {"effective": "2027-01-01"}, "Surcharge has a rate that ends before 2027-01-01"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_saved(ours, clerk, typed, values, said):
    grid = Grid(clerk, ours)
    grid.type("Surcharge", typed)
    assert said in grid.review(save="anything", **values)
    assert prices("OURS", "2026-12-31") == BEFORE and Rate.objects.count() == 5


def test_a_starter_s_copy_gets_its_figures_from_the_day_that_it_waits_for_them(clerk):
    tariff = copy_starter("rural", {Purpose.INTERSTATE: "NEW"}, D("2026-03-01"))[Purpose.INTERSTATE]
    rows = tariff.rates.count()
    grid = Grid(clerk, tariff)
    assert grid.values["effective"] == "2026-03-01" and "No figure yet" in grid.text
    grid.type("Local switching", "2.35")
    page = grid.review(effective="2026-04-01")
    assert "$2.35 Check it" in page
    assert "Some rates still have no figure" in page and "2026-03-01 through 2026-03-31 still has no figures" in page
    grid.type("", "0")
    assert "No gaps in its prices" in grid.review(effective="2026-02-01")
    grid.save()
    assert prices("NEW", "2026-03-01") == ["$0.00"] * rows and tariff.rates.count() == rows


def test_the_api_previews_and_saves(ours):
    values = {"raise_by": "2.5", "only": [pk("Switching", direction="originating")]}
    values["rates"] = [{"id": pk("Port"), "rate": 0.001}, {"id": pk("Facility"), "rate": "interstate: all"}]
    for answer in (post(**values, dry_run=True), post(query="?dry_run=true", **values)):
        assert (answer.status_code, answer.json()["saved"], Rate.objects.count()) == (200, False, 5)
    assert [(each["before"], each["after"]) for each in answer.json()["prices"][0]["rates"]] == [
        ("0.0000345", "interstate: all"),
        ("interstate: Port", "0.001"),
        ("0.02", "0.0205"),
    ]
    assert post(**values).status_code == 201
    assert prices("OURS", "2026-07-01") == ["interstate: all", "$0.001", "$0.00001", "$0.0205", "$0.01"]
    assert post(**values).status_code == 400
    assert post(**values, replace=True).status_code == 201
    assert "$0.021013" in prices("OURS", "2026-07-01")


def test_the_api_refuses_what_is_in_doubt(ours):
    other = sample.rate("Elsewhere", "1", tariff="OTHER").pk
    twice = [{"id": pk("Port"), "rate": each} for each in ("1", "2")]
    for values in (
        {"rates": [{"id": other, "rate": "1"}]},
        {"rates": twice},
        {"rates": [{"id": pk("Port"), "rate": "cheap"}]},
        {"raise_by": 5, "lower_by": 5},
        {"raise_by": 5, "only": []},
        {"lower_by": 101},
        {"raise_by": 5, "effective": "1983-01-01"},
    ):
        assert post(**values).status_code == 400, values
    assert people.staff_api("viewer").post("/api/v1/tariffs/OURS/filings/", {}).status_code == 403
    assert Rate.objects.count() == 6


def test_an_inherited_element_is_taken_over_whole(ours):
    sample.rate("Switching", "0.005", tariff="OURS", effective="2026-10-01", direction="terminating")
    loaded("code: CHILD\nextends: OURS\n", "child.yaml")
    answer = post("CHILD", rates=[{"id": pk("Switching", direction="originating"), "rate": "0.03"}]).json()
    assert "no longer inherits them" in answer["notes"][0] and len(answer["prices"][0]["rates"]) == 1
    switching = [prices("CHILD", day)[3:] for day in ("2026-06-30", "2026-07-01", "2026-10-01")]
    assert switching == [["$0.02", "$0.01"], ["$0.03", "$0.01"], ["$0.03", "$0.005"]]
    assert prices("OURS", "2026-07-01") == BEFORE
    later = post(rates=[{"id": pk("Switching", direction="terminating"), "rate": "0.03"}], dry_run=True).json()
    assert "Switching ($0.005 from 2026-10-01)" in later["notes"][0]


def test_a_billed_rate_stops_the_whole_filing_and_a_back_dated_one_puts_its_invoice_out_of_date():
    sample.usage(sample.account(), 100_000)
    (invoice,) = sample.invoices("2026-04-01")
    billed = Rate.objects.get(tariff__code="INVENTED-FCC", billed=True)
    rates = [{"id": pk("8YY query", tariff=billed.tariff), "rate": "0.0001"}, {"id": billed.pk, "rate": "0.005"}]
    before = prices("INVENTED-FCC", "2026-03-10")
    assert "has been billed" in post("INVENTED-FCC", effective="2021-07-01", rates=rates).json()["detail"]
    answer = post("INVENTED-FCC", effective="2026-03-01", rates=rates, dry_run=True).json()
    assert f"Invoice {invoice} (A) is out of date by $100.00." in answer["notes"][-1]
    assert prices("INVENTED-FCC", "2026-03-10") == before and not Difference.objects.exists()
    assert post("INVENTED-FCC", effective="2021-07-01", rates=rates, replace=True).status_code == 201
    look_again()
    assert Difference.objects.get().amount == Decimal("100.00")
    billed.refresh_from_db()
    assert billed.superseded_at and billed.rate == Decimal("0.004")
