import json
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st

from accounts.models import Account
from settlement.documents.data import invoice_data
from settlement.jobs.carriers import rebuttals, verifications
from settlement.portal.usage import chart
from settlement.reports.billed_usage import billed_by_month
from tests import sample
from tests.people import carrier_api, portal, staff_api
from tests.sample import D

pytestmark = pytest.mark.django_db
NASTY = "<script>alert(1)</script>"
LISTS = ("", "invoices/", "usage/", "factors/", "factors/file/", "factors/verifications/", "factors/rebuttals/")


def busy_account(ban, carrier="Alder", words="A study."):
    """Gives the addresses of its records."""
    account = sample.account(ban, carrier)
    sample.factor("PVU-C", 40, account=account, basis=words)
    sample.usage(account, 1000)
    invoice = sample.invoices("2026-04-01")[0]
    request = verifications.ask(account, "PVU-C", D("2026-04-02"), words)
    verifications.answer_as_carrier(request, D("2026-04-03"), words)
    rebuttal = rebuttals.file(account, D("2026-04-02"), Decimal(60), words)
    return [f"invoices/{invoice.pk}/", f"factors/verifications/{request.pk}/", f"factors/rebuttals/{rebuttal.pk}/"]


def test_another_carriers_records_are_neither_listed_nor_found():
    theirs = busy_account("BIRCH-1", "Birch")
    sample.account()
    alder = portal()
    assert {alder.get(f"/portal/{path}").status_code for path in [*theirs, "invoices/1.pdf"]} == {404}
    assert alder.post(f"/portal/{theirs[1]}", {"text": "Mine."}).status_code == 404
    for path in LISTS:
        assert "BIRCH-1" not in alder.get(f"/portal/{path}").text
    assert "No access usage" in alder.get("/portal/usage/?account=BIRCH-1").text


def test_names_and_words_stay_text():
    paths = [*busy_account("<script>", NASTY, NASTY), *LISTS, "factors/outlook/?accounts=<script>"]
    browser = portal(NASTY)
    for path in paths:
        page = browser.get(f"/portal/{path}").text
        assert "&lt;script&gt;" in page
        assert "<script>" not in page


def test_no_list_takes_more_queries_for_more_rows():
    def counts():
        api = ("accounts", "invoices", "factors", "verifications", "rebuttals", "usage", "uploads")
        visits = [(portal(), f"/portal/{path}") for path in LISTS]
        visits += [(caller, f"/api/v1/{path}/") for path in api for caller in (carrier_api(), staff_api())]
        found = []
        for browser, url in visits:
            with CaptureQueriesContext(connection) as queries:
                assert browser.get(url).status_code == 200
            found.append((url, len(queries)))
        return found

    busy_account("A"), busy_account("B")
    few = counts()
    busy_account("C"), busy_account("D")
    assert counts() == few


def test_an_invoice_shows_its_lines_and_traces_and_downloads_in_every_format():
    sample.usage(sample.account(), 1000)
    invoice, alder = sample.invoices("2026-04-01")[0], portal()
    assert "1,000 × $0.004 = $4.00." in alder.get("/portal/invoices/1/").text
    files = {each: alder.get(f"/portal/invoices/1.{each}").content for each in ("pdf", "xlsx", "csv", "json")}
    assert (files["pdf"][:4], files["xlsx"][:2]) == (b"%PDF", b"PK")
    assert b",4.00," in files["csv"]
    assert json.loads(files["json"]) == invoice_data(invoice)
    assert alder.get("/portal/invoices/1.exe").status_code == 404


def test_usage_counts_each_minute_once_in_the_month_it_was_used():
    account = sample.account()
    # Two elements charge for a tandem minute: $0.004 and $0.001.
    sample.usage(account, 1000, routing="tandem")
    sample.bill("2026-04-01")
    sample.usage(account, 200, "2026-03-20")
    sample.usage(account, 500, "2026-05-10")
    sample.bill("2026-06-01")
    months = billed_by_month(Account.objects.all(), 12)
    assert [(month.month, each.all_minutes, str(each.amount)) for month, each in months.items()] == [
        (3, 1200, "5.80"),
        (4, 0, "0.00"),
        (5, 500, "2.00"),
    ]


@given(st.lists(st.integers(-1000, 10**10), min_size=1, max_size=3))
def test_a_bar_stays_inside_its_chart(parts):
    drawn = chart({D("2026-03-01"): parts})
    assert drawn.ticks[0] >= sum(part for part in parts if part > 0)
    assert 0 <= sum(Decimal(height) for _, height in drawn.bars[0][1]) <= Decimal("100.02")
