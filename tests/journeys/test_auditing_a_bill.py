from decimal import Decimal
from zipfile import ZipFile

from playwright.sync_api import expect

from settlement.ledger.models import Dispute
from tests import people, sample


def test_an_auditor_fetches_the_month_checks_a_line_and_disputes_it(page, sign_in, set_today):
    """1,025 interstate minutes at $0.004 are $4.10, and 1,000 intrastate ones at $0.023582 are $23.58."""
    set_today("2026-04-06")
    account = sample.account()
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(account, 1025)
    sample.usage(account, 1000, jurisdiction="intrastate")
    sample.bill("2026-04-01")
    sign_in(people.carrier_user("Alder"), "/portal/")

    page.get_by_role("link", name="Rates").click()
    expect(page.get_by_text("Direct Access Switching: $0.023582 a minute")).to_be_visible()
    page.get_by_role("link", name="Invoices").click()
    with page.expect_download() as month:
        page.get_by_role("button", name="Download the month").click()
    assert ZipFile(month.value.path()).namelist() == ["000001-A-2026-04-01.pdf"]
    page.get_by_role("link", name="000001", exact=True).click()
    with page.expect_download() as usage:
        page.get_by_role("link", name="Download the usage").first.click()
    assert ",interstate,61500," in usage.value.path().read_text()

    page.get_by_role("link", name="Dispute", exact=True).click()
    first, second = page.get_by_role("checkbox").all()
    amount = page.get_by_label("Amount in dispute")
    for box, filled in ((first, "4.10"), (second, "27.68"), (first, "23.58"), (second, "")):
        box.click()
        expect(amount).to_have_value(filled)
    amount.fill("10")
    second.click()
    expect(amount).to_have_value("10")
    page.get_by_label("What is wrong?").fill("Our switch has fewer minutes.")
    page.get_by_role("button", name="File the dispute").click()
    expect(page.get_by_role("status")).to_contain_text("We have your dispute")
    assert Dispute.objects.get().amount == Decimal(10)
