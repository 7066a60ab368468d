"""The usage behind a line, a month's invoices and an account's rates, in the portal and by API."""

import csv
import io
from zipfile import ZipFile

import pytest

from settlement.billing import voids
from tariffs.models import Tariff
from tests import sample
from tests.books import bill, use
from tests.people import carrier_api, portal
from tests.sample import D

V1 = "/api/v1"


@pytest.fixture
def invoices(db, set_today):
    """Alder's are 1 and 2, and Birch's is 3."""
    set_today("2026-04-20")
    sample.factor("PVU-DEFAULT", 0)
    account = sample.account()
    sample.factor("PIU", 50, account=account)
    report = sample.upload("=march.csv")
    for row, (minutes, jurisdiction) in enumerate([(1000, "interstate"), (600, ""), (300, "intrastate")], 2):
        sample.usage(account, minutes, jurisdiction=jurisdiction, upload=report, row=row, calls=minutes // 4)
    sample.usage(account, 77, end_office="TULSOKTBDS0")
    use(sample.account("A2"), 10)
    sample.rate("Birch's own switching", "0.00777", tariff="BIRCH-DEAL")
    use(sample.account("B", "Birch", interstate_tariff=Tariff.objects.get(code="BIRCH-DEAL")), 20)
    return sample.invoices("2026-04-01")


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def names_in(response):
    return ZipFile(io.BytesIO(response.content)).namelist()


def test_the_rows_behind_a_line_are_those_of_its_jurisdiction_and_the_unknown_ones(invoices):
    alder = portal()
    assert "/portal/invoices/1/lines/1/usage.csv" in alder.get("/portal/invoices/1/").text
    answer = alder.get("/portal/invoices/1/lines/1/usage.csv")
    found = [
        tuple(row[name] for name in ("file", "row", "jurisdiction", "seconds", "calls")) for row in rows_of(answer)
    ]
    assert found == [
        ("'=march.csv", "2", "interstate", "60000", "250"),
        ("'=march.csv", "3", "unknown", "36000", "150"),
    ]
    assert invoices[0].lines.get(position=1).quantity == 1000 + 600 / 2
    assert carrier_api().get(f"{V1}/invoices/000001/lines/1/usage/").content == answer.content

    void = voids.void_invoice(invoices[0], D("2026-04-20"), "Sent too soon")
    assert alder.get(f"/portal/invoices/{void.pk}/lines/1/usage.csv").content == answer.content


def test_a_line_that_is_anothers_or_not_for_usage_has_no_rows(invoices):
    late = bill(invoices[0].account, "2026-06-01")
    alder, api = portal(), carrier_api()
    for number, line in ((3, 1), (1, 99), (late.pk, 1)):
        assert alder.get(f"/portal/invoices/{number}/lines/{line}/usage.csv").status_code == 404
        assert api.get(f"{V1}/invoices/{number}/lines/{line}/usage/").status_code == 404


def test_a_months_zip_has_the_carriers_own_invoices(invoices):
    alder, api = portal(), carrier_api()
    assert '<option value="2026-04">April 2026</option>' in alder.get("/portal/invoices/").text
    for client, path in ((alder, "/portal/invoices/month.zip"), (api, f"{V1}/invoices/zip/")):
        assert names_in(client.get(f"{path}?month=2026-04")) == ["000001-A-2026-04-01.pdf", "000002-A2-2026-04-01.pdf"]
        assert names_in(client.get(f"{path}?month=2026-04&account=A2&file_format=csv")) == ["000002-A2-2026-04-01.csv"]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("month=2026-05", "No invoice has a bill date in May 2026"),
        ("month=2026-04&account=B", "No invoice has a bill date in April 2026"),
        ("month=April", "month"),
        ("month=2026-04&file_format=doc", "format"),
    ],
)
def test_a_month_with_nothing_to_fetch_says_so(invoices, query, said):
    page = portal().get(f"/portal/invoices/month.zip?{query}", follow=True)
    assert said in " ".join(map(str, page.context["messages"]))
    answer = carrier_api().get(f"{V1}/invoices/zip/?{query}")
    assert (answer.status_code, said in answer.text) == (400, True)


def test_a_carrier_sees_the_rates_of_its_own_accounts_and_nobody_elses(invoices):
    alder, api = portal(), carrier_api()
    page = alder.get("/portal/rates/").text
    assert "Direct Access Switching: $0.023582 a minute" in page
    assert "0.00777" not in page
    assert "$0.00777" in portal("Birch").get("/portal/rates/").text
    assert "0.023582" in {row["rate"] for row in rows_of(alder.get("/portal/rates.csv?account=A"))}
    for path in ("rates/?account=B", "rates.csv?account=B", "rates.doc"):
        assert alder.get(f"/portal/{path}").status_code == 404

    [area] = api.get(f"{V1}/accounts/A/rates/").json()["areas"]
    kinds = ("jurisdiction", "direction", "routing", "traffic", "per")
    totals = {tuple(cost[name] for name in kinds): cost["total"] for cost in area["costs"]}
    assert totals["interstate", "originating", "tandem", "regular", "minute"] == "0.005"
    assert api.get(f"{V1}/accounts/A/rates/xlsx/").content.startswith(b"PK")
    assert api.get(f"{V1}/accounts/B/rates/").status_code == 404


def test_gaps_caps_and_holds_are_for_staff_alone(db, set_today):
    set_today("2026-04-20")
    sample.account(interstate_tariff=None)
    sample.account("DEAR")
    sample.rate("Port", "0.9", tariff="INVENTED-FCC")
    alder, api = portal(), carrier_api()
    assert {cost["jurisdiction"] for cost in api.get(f"{V1}/accounts/A/rates/").json()["areas"][0]["costs"]} == {
        "intrastate"
    }
    for ban in ("A", "DEAR"):
        rows = rows_of(alder.get(f"/portal/rates.csv?account={ban}"))
        assert {(row["problem"], bool(row["total"])) for row in rows} == {("", True)}
        assert "no interstate tariff" not in alder.get(f"/portal/rates/?account={ban}").text


@pytest.mark.parametrize("day", ["2026-02-28", "2026-04-21"])
def test_rates_are_shown_only_for_days_of_service_that_have_come(invoices, day):
    said = "for a day from 2026-03-01 through 2026-04-20"
    assert said in portal().get(f"/portal/rates/?date={day}").text
    assert said in carrier_api().get(f"{V1}/accounts/A/rates/?date={day}").text
