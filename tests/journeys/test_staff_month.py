"""A member of staff goes from an empty database to an invoice, without a terminal."""

import re

import pypdf
import pytest
from dateutil.relativedelta import relativedelta
from django.utils import timezone
from playwright.sync_api import expect

from accounts.models import Company
from settlement.ledger.models import InvoiceLine
from settlement.staff.cells import list_url, record_url
from tariffs.operations.filings import install_library
from tests import people, sample

pytestmark = pytest.mark.standalone

CARRIER = "<script>alert(1)</script> Long Distance"


def fill(page, values, then):
    for label, value in values.items():
        page.get_by_label(re.compile(rf"^{re.escape(label)}( \(optional\))?$")).fill(str(value))
    page.get_by_role("button", name=then).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def set_up(page, first_day):
    follow(page, "Start: Your company")
    fill(page, {"Name": "Prairie Signal", "Address": "1 Main Street"}, "Save and go on")
    page.get_by_label("COX-OK-2").check()
    fill(page, {}, "Save and go on")
    rates = {"Originating minute": "0.004", "Originating 8YY minute": 0, "Terminating minute": 0, "8YY query": "0.0002"}
    fill(page, {"Effective date": first_day, **rates}, "Save and go on")
    fill(page, {"Default PVU, in percent": 20, "For bills dated from": first_day}, "Save and go on")
    account = {"Carrier": CARRIER, "BAN": "405-0001", "Bill day": 1, "Start date": first_day}
    fill(page, {**account, "Email": "payables@carrier.example"}, "Save and go on")
    fill(page, {}, "Go on without a file")
    fill(page, {}, "Save and go on")
    expect(page.get_by_text("You are set up.")).to_be_visible()


def upload(page, first_day):
    rows = [
        "cic,date,end_office,direction,routing,jurisdiction,minutes",
        f"0288,{first_day},OKCYOKCEDS0,originating,direct,intrastate,10000",
        f"0288,{first_day},OKCYOKCEDS0,originating,direct,interstate,5000",
    ]
    follow(page, "Upload a file")
    report = {"name": "report.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    page.get_by_label("File", exact=True).set_input_files(report)
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Load it").click()
    page.locator(".badge.good").wait_for()


def release_suspense_and_ask_for_approval(page):
    follow(page, "Today")
    follow(page, "Usage rows in suspense")
    follow(page, "No account has this CIC")
    follow(page, "405-0001")
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_text("Add another CIC").click()
    page.locator("[name=cics-0-code]").fill("0288")
    page.get_by_label("Needs approval").check()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Rows of usage that leave suspense: 2.")).to_be_visible()


def test_a_month_from_set_up_to_an_explained_invoice(page, sign_in):
    first_day = timezone.localdate() + relativedelta(months=-1, day=1)
    install_library()
    sign_in(people.staff("admin"))
    set_up(page, first_day)
    upload(page, first_day)
    release_suspense_and_ask_for_approval(page)

    # 8,000 intrastate minutes at $0.023582, and 2,000 VoIP and 5,000 interstate at $0.004.
    total = "$216.66"
    follow(page, "Preview the next bill")
    expect(page.get_by_text(total).first).to_be_visible()

    page.get_by_role("navigation", name="Main").get_by_text("Billing", exact=True).click()
    follow(page, "Runs")
    follow(page, "Start a run")
    page.get_by_role("button", name="Start a run").click()
    page.get_by_text(f"{total} waits for approval").wait_for()
    follow(page, "Approvals")
    follow(page, "405-0001")
    follow(page, "Approve and issue")
    page.get_by_role("button", name="Approve and issue").click()
    follow(page, "000001")

    expect(page.get_by_text(CARRIER)).to_be_visible()
    with page.expect_download() as download:
        follow(page, "Download PDF")
    assert total in pypdf.PdfReader(download.value.path()).pages[0].extract_text()
    follow(page, "Resend")
    fill(page, {"To": "auditor@carrier.example"}, "Resend")
    expect(page.get_by_text("Invoice 000001 is in the outbox")).to_be_visible()
    follow(page, "Direct Access Switching")
    expect(page.get_by_text("8,000 × $0.023582 = $188.66.")).to_be_visible()

    follow(page, "Today")
    expect(page.get_by_role("link", name=f"{CARRIER}: {total}")).to_be_visible()


@pytest.fixture
def billed(page, sign_in):
    Company.objects.create(name="Prairie Signal")
    account = sample.account(contract="2026-03-01")
    sample.usage(account, 1000)
    sample.invoices("2026-04-01")
    sign_in(people.staff())
    return account


def test_the_pages_fit_a_phone(page, billed):
    page.set_viewport_size({"width": 375, "height": 700})
    records = [billed, billed.tariff, billed.invoices.get(), InvoiceLine.objects.first()]
    for path in ["/admin/", *map(record_url, records), *(list_url(type(record)) for record in records)]:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path


def test_a_list_is_filtered_and_exported_by_keyboard(page, billed):
    def tab_to(text):
        for _ in range(80):
            page.keyboard.press("Tab")
            if text in page.evaluate("document.activeElement.innerText"):
                return page.keyboard.press("Enter")
        raise AssertionError(f"the keyboard does not reach {text}")

    page.goto("/admin/ledger/invoice/")
    tab_to("Skip to content")
    tab_to("Export")
    with page.expect_download() as download:
        tab_to("CSV")
    assert "000001" in download.value.path().read_text()
    page.goto("/admin/ledger/invoice/")
    tab_to("Skip to content")
    tab_to("Filters")
    page.get_by_label("From").fill("2026-05-01")
    with page.expect_navigation():
        tab_to("Apply Filters")
    expect(page.get_by_text("0 results")).to_be_visible()


def test_the_menu_beside_a_related_record_opens_and_closes_by_keyboard(page, billed):
    page.goto(f"/admin/accounts/account/{billed.pk}/edit/")
    page.locator("#id_tariff").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#add_id_tariff")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.locator("#add_id_tariff")).to_be_hidden()
    page.keyboard.press("Shift+Tab")
    expect(page.locator("#id_tariff")).to_be_focused()
