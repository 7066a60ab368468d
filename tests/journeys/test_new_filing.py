import pytest
from playwright.sync_api import expect

from settlement.staff.cells import record_url
from tariffs.models import Rate
from tests import sample
from tests.people import staff

pytestmark = pytest.mark.standalone


def test_a_clerk_catches_a_slip_in_the_review_and_files_the_right_rates(page, sign_in):
    tariff = sample.account().tariff
    before = Rate.objects.count()
    sign_in(staff())
    page.goto(record_url(tariff))
    page.get_by_role("link", name="New filing").click()
    direct = page.get_by_label("New rate: Direct Access Switching, Intrastate originating direct regular")
    page.get_by_label("Tick every rate").uncheck()
    page.get_by_label("Change by the percentage: Tandem").check()
    page.get_by_label("Percentage (optional)").fill("10")
    direct.fill("0.25")
    page.get_by_role("button", name="Review the changes").click()
    expect(page.get_by_text("Check it: +960.1%")).to_be_visible()

    direct.fill("0.025")
    expect(page.get_by_role("button", name="Review again")).to_be_visible()
    direct.press("Enter")
    expect(page.get_by_text("Check it")).to_have_count(0)
    with page.expect_navigation():
        direct.press("Enter")
    assert Rate.objects.count() == before

    page.get_by_role("button", name="Save the filing").click()
    expect(page.get_by_role("row", name="Total for a minute")).to_contain_text("$0.025$0.02594")
    assert Rate.objects.count() == before + 2
