import pytest
from playwright.sync_api import expect

from settlement.jobs import uploads
from tests import sample
from tests.intake.sending import standing_minutes
from tests.people import staff

pytestmark = pytest.mark.standalone

BUREAU = "Cust,Tag,Sw,Way,Qty\nA,3/{}/2026,OKCYOKCEDS0,OUT,{}\n"


def test_staff_map_a_suppliers_file_once_and_the_next_loads_by_itself(page, sign_in, monkeypatch):
    def upload(text):
        page.goto("/admin/upload/")
        page.get_by_label("File", exact=True).set_input_files(
            {"name": "bureau.csv", "mimeType": "text/csv", "buffer": text.encode()}
        )
        page.get_by_role("button", name="Check the file").click()

    def load():
        page.get_by_role("button", name="Load it").click()
        expect(page.locator(".badge.good")).to_have_text("Loaded", timeout=30_000)

    sample.account()
    sign_in(staff())
    upload(BUREAU.format(10, 100))
    page.get_by_role("link", name="Map the file's columns").click()
    for theirs, ours in {
        "Cust": "account",
        "Tag": "date",
        "Sw": "end_office",
        "Way": "direction",
        "Qty": "minutes",
    }.items():
        page.get_by_label(theirs, exact=True).select_option(ours)
    page.get_by_label("Profile's name").fill("Bureau")
    page.get_by_label("Columns that the file lacks").fill("routing=direct")
    page.get_by_role("button", name="Save the profile").click()
    page.get_by_label("Way: “OUT” means").select_option("originating")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("cell", name="2026-03-10")).to_be_visible()
    page.get_by_role("button", name="Save the profile").click()
    load()

    # As a large file would, this one is read in the background behind a progress bar.
    monkeypatch.setattr(uploads, "SMALL_BYTES", 0)
    upload(BUREAU.format(11, 50))
    load()
    assert standing_minutes() == [50, 100]

    page.get_by_role("link", name="Withdraw").click()
    page.get_by_role("button", name="Withdraw").click()
    expect(page.locator(".badge.plain")).to_have_text("Withdrawn")
    assert standing_minutes() == [100]
