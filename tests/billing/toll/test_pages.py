import io
from decimal import Decimal

import openpyxl
import pytest
from django.urls import reverse
from pypdf import PdfReader

from settlement.documents.formats import render
from tariffs.models import Tariff
from tariffs.operations.filings import install_library
from tests.people import carrier_api, portal
from tests.sample import bill, invoices

CALLS = "account,start,seconds,service,called,payphone\n"


@pytest.fixture
def invoice(subscribe, load):
    subscribe("business-anytime-100")
    load(CALLS + "A,2026-03-02 09:00,6030,outbound,9185550111,\nA,2026-03-04 21:15,61,calling-card,5805550122,yes")
    return invoices("2026-04-01")[-1]


def test_every_copy_of_an_invoice_lists_the_same_calls(invoice):
    pdf = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(render(invoice, "pdf").content)).pages)
    sheet = openpyxl.load_workbook(io.BytesIO(render(invoice, "xlsx").content))["Calls"]
    browser = portal()
    page = browser.get(f"/portal/invoices/{invoice.number}/calls/").text
    csv = browser.get(f"/portal/invoices/{invoice.number}/calls.csv").text
    listed = carrier_api().get("/api/v1/itemised-calls/", {"invoice": invoice.number}).json()["results"]

    for text in (pdf, page, csv):
        assert all(each in text for each in ("2026-03-04 21:15:00", "5805550122", "1.75", "0.03"))
    assert [row[10] for row in sheet.iter_rows(min_row=2, values_only=True)] == [0.03, 1.75]
    assert [each["amount"] for each in listed] == ["0.03", "1.75"]
    assert "Business AnyTime 100" in browser.get("/portal/plans/").text


def test_another_carrier_sees_none_of_the_calls(invoice):
    stranger = portal("Birch")

    assert stranger.get(f"/portal/invoices/{invoice.number}/calls/").status_code == 404
    assert stranger.get(f"/portal/invoices/{invoice.number}/calls.csv").status_code == 404
    for route in ("itemised-calls", "toll-calls", "subscriptions"):
        assert carrier_api("Birch").get(f"/api/v1/{route}/").json()["results"] == []
        assert carrier_api().get(f"/api/v1/{route}/").json()["results"]


def priced(clerk, plan, **facts):
    query = {"plan": plan, "start": "2026-03-02T16:58", "seconds": 240, **facts}
    return clerk.get(reverse("admin:price_a_call"), query).text


def test_the_page_prices_a_call_and_shows_its_steps(clerk, load):
    page = priced(clerk, "CBTS-OK-4/obsolete-operator", miles=98)

    assert "The call costs $3.07" in page
    assert "2 min in the evening period × $0.2925" in page
    assert "depends on the Miles" in priced(clerk, "CBTS-OK-4/obsolete-operator")


def test_a_holiday_that_staff_add_changes_the_price_and_survives_an_upgrade(clerk, load):
    url = reverse("admin:tariffs_tariff_add_rate_holiday", args=[Tariff.objects.get(code="CBTS-OK-4").pk])

    assert clerk.post(url, {"name": "Founders' Day", "day": "2025-03-03", "repeats": "weekday"}).status_code == 302
    install_library()

    # 0.3375 + 3 x 0.2925, rounded down, plus 1.65.
    assert "The call costs $2.86" in priced(clerk, "CBTS-OK-4/obsolete-operator", miles=98)


def test_a_custom_8_bill_is_held_until_staff_enter_the_tiers(subscribe, load, clerk):
    subscribe("custom-8", "ATT-OK-WATS")
    load(CALLS + "A,2026-03-02 09:00,60000,inbound,,")
    url = reverse("admin:tariffs_tariff_enter_tiers", args=[Tariff.objects.get(code="ATT-OK-WATS").pk])
    form = {"plan": "custom-8", "effective": "2026-01-01"}

    assert "no rate above 599 minutes" in bill("2026-04-01")[-1].reason
    assert "higher up_to" in clerk.post(url, form | {"tiers": "599 0.15\n500 0.14"}).text
    assert clerk.post(url, form | {"tiers": "599 $0.150\n1,199 0.140\n0.130"}).status_code == 302
    assert invoices("2026-04-01")[0].total == Decimal("150.00")  # 1,000 x 0.14, and April's 10.00


def test_the_access_pages_are_in_the_menu_only_once_a_customer_buys_access(subscribe, load):
    subscribe("business-anytime-100")
    browser = portal()
    assert 'href="/portal/factors/"' not in browser.get("/portal/").text

    load("account,carrier,tariff,bill_day,start\nB,Alder,COX-OK-2,1,2026-03-01")
    assert 'href="/portal/factors/"' in browser.get("/portal/").text
