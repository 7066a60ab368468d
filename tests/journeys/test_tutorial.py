"""docs/first-month.md, step by step. `make pictures` has it retake the pictures, into the folder PICTURES."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tariffs.operations.filings import install_library
from tests import people
from tests.journeys.clerk import Clerk

pytestmark = pytest.mark.standalone

DOCS = Path(__file__).parents[2] / "docs"
TEXT = " ".join((DOCS / "first-month.md").read_text().split())


class Reader(Clerk):
    """Presses only what the tutorial names, and finds only the figures that it gives."""

    def click(self, role, name):
        assert all(f"**{part}**" in TEXT for part in name.split(": ")), name
        super().click(role, name)

    def finds(self, *figures):
        for figure in figures:
            assert figure in TEXT, figure
            expect(self.page.locator("#main")).to_contain_text(figure, timeout=30_000)

    def picture(self, name):
        assert f"(images/{name}.png)" in TEXT
        if folder := os.environ.get("PICTURES"):
            self.page.wait_for_load_state("networkidle")
            self.page.mouse.move(0, 0)
            self.page.screenshot(path=Path(folder, f"{name}.png"))


def set_up(reader):
    reader.picture("guide")
    reader.follow("Start: Your company")
    reader.fill({"Name": "Redbud Telephone", "Address": "1 Main Street, Redbud, OK"}, "Save and go on")
    reader.page.get_by_label("COX-OK-2").check()
    reader.press("Save and go on")
    rates = {"Originating minute": "0.004", "Originating 8YY minute": 0, "Terminating minute": 0, "8YY query": "0.0002"}
    reader.fill({"Effective date": "2026-01-01", **rates}, "Save and go on")
    reader.fill({"Default PVU, in percent": 20, "For bills dated from": "2026-01-01"}, "Save and go on")
    reader.sees("Step 5 of 7")
    reader.page.locator("[type=file]").set_input_files(DOCS / "tutorial/accounts.csv")
    reader.press("Check the file")
    reader.finds("3 rows, 3 added")
    reader.press("Load it")
    reader.follow("Start: Unpaid invoices")
    reader.press("Go on without a file")
    reader.fill({"First invoice number": 5001}, "Save and go on")
    reader.finds("You are set up.")


def bring_usage(reader):
    reader.follow("The month")
    reader.picture("month")
    with reader.page.expect_file_chooser() as asked:
        reader.press("Upload usage")
    asked.value.set_files(DOCS / "tutorial/usage.csv")
    reader.page.get_by_label(re.compile("^Month")).first.fill("2026-03")
    reader.press("Check with these answers")
    reader.finds("6 rows", "46,000 minutes")
    reader.picture("upload")
    reader.load()


def issue(reader):
    reader.follow("The month")
    reader.follow("Review the bills")
    # Alder has 8,000 minutes at $0.023582 and 22,000 at $0.004, Birch 4,000 and 9,000, and Cedar 800 and 2,200.
    reader.finds("$276.66", "$130.33", "$27.67")
    expect(reader.page.locator("#working")).to_be_hidden()
    reader.page.get_by_role("checkbox", name="Tick every bill").click()
    reader.finds("3 bills for $434.66")
    reader.picture("review")
    reader.press("Approve and issue")
    reader.follow("Print or download its invoices")
    reader.finds("Only saved to a folder")
    reader.picture("deliver")
    assert reader.download("button", "One PDF to print").read(4) == b"%PDF"
    reader.press("Mark 3 as delivered")
    reader.sees("Marked 3 invoices as delivered.")


def explain(reader):
    reader.follow("Invoices")
    reader.follow("005001")
    reader.finds("$80.00", "$188.66", "$8.00")
    reader.picture("invoice")


def get_paid(reader):
    page = reader.page
    reader.follow("Enter a check")
    page.get_by_label("Carrier", exact=True).select_option(label="Alder Long Distance (owes $276.66)")
    reader.press("Show its invoices")
    page.get_by_label("Check number").fill("10482")
    page.get_by_label("Check amount").fill("276.66")
    page.get_by_label("Pay 005001").check()
    reader.picture("check")
    reader.press("Post the check")
    reader.finds("Check 10482, for $276.66, is posted.")


def close(reader):
    reader.follow("Close a month")
    reader.page.get_by_role("link", name="April ›").click()
    reader.finds("$434.66", "$158.00")
    reader.picture("close")
    reader.page.get_by_role("button", name="Close April 2026").click()
    reader.sees("April 2026 is closed.")
    assert reader.download("link", "Workbook").read(2) == b"PK"


def test_the_tutorial_gives_the_figures_that_it_shows(page, sign_in, set_today, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "settlement.jobs.mail.folder.EmailBackend", tmp_path
    set_today("2026-04-02")
    settings.SESSION_COOKIE_AGE = 20 * 365 * 86_400
    install_library()
    sign_in(people.staff("admin", "pat"))
    reader = Reader(page)
    for step in set_up, bring_usage, issue, explain, get_paid, close:
        step(reader)
