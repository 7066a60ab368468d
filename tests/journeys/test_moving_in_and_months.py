"""An empty site, through moving in and three months of a dozen invented accounts, all in the browser."""

from decimal import Decimal

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

from settlement.ledger.models import Closing, Entry, Invoice
from tariffs.operations.filings import install_library
from tests import people
from tests.journeys.clerk import Clerk, csv_file

pytestmark = pytest.mark.standalone

ACCOUNTS = range(1, 13)
# What account 1 is billed for its 10,000 intrastate and 10,000 interstate minutes, with a PVU of 0:
# $235.82 at Cox's $0.023582, and $40.00 at $0.004. Account n has n times as many.
MONTHLY = Decimal("275.82")


def usage(month, short=None):
    yield "account,month,end_office,direction,routing,jurisdiction,minutes"
    for n in ACCOUNTS:
        for jurisdiction in ("intrastate", "interstate"):
            yield f"B-{n},{month},OKCYOKCEDS0,originating,direct,{jurisdiction},{n * (700 if n == short else 10_000)}"


def move_in(clerk):
    def from_a_file(name, rows):
        clerk.page.locator("[type=file]").set_input_files(csv_file(name, rows))
        clerk.press("Check the file")
        clerk.press("Load it")
        clerk.sees(f"{name} is loaded")

    clerk.follow("Start: Your company")
    clerk.fill({"Name": "Prairie Signal", "Address": "1 Main Street"}, "Save and go on")
    clerk.page.get_by_label("COX-OK-2").check()
    clerk.press("Save and go on")
    clerk.sees("Step 3 of 7")
    header = "tariff,element,unit,jurisdiction,rate,effective"
    from_a_file("rates.csv", [header, "OUR-FCC,Local switching,minute,interstate,0.004,2026-01-01"])
    clerk.follow("Start: Default PVU")
    clerk.fill({"Default PVU, in percent": 0, "For bills dated from": "2026-03-01"}, "Save and go on")
    clerk.sees("Step 5 of 7")
    # The last has no e-mail address.
    accounts = (
        f"B-{n},Carrier {n},COX-OK-2,OUR-FCC,1,2026-03-01,{n} Elm Street,{f'ap@c{n}.example' * (n < 12)}"
        for n in ACCOUNTS
    )
    from_a_file("accounts.csv", ["account,carrier,tariff,interstate_tariff,bill_day,start,address,email", *accounts])
    clerk.follow("Start: Unpaid invoices")
    from_a_file("unpaid.csv", ["account,invoice,bill_date,due,amount", "B-1,OLD-77,2026-02-28,2026-04-30,500.00"])
    clerk.follow("Start: First invoice number")
    clerk.fill({"First invoice number": 5001}, "Save and go on")
    clerk.sees("You are set up.")


def bring_usage(clerk, name, rows):
    clerk.follow("The month")
    clerk.upload("Upload usage", name, rows)
    clerk.load()
    clerk.follow("The month")


def review(clerk):
    clerk.follow("Review the bills")
    clerk.page.locator("#review tbody").first.wait_for()
    expect(clerk.page.locator("#working")).to_be_hidden(timeout=60_000)
    return clerk.page.locator("#review tbody")


def deliver(clerk):
    printed = pypdf.PdfReader(clerk.download("button", "One PDF to print"))
    assert [each.title[7:] for each in printed.outline] == ["Carrier 12"]
    clerk.press("Mark 1 as delivered")
    clerk.sees("Marked 1 invoice as delivered.")
    clerk.follow("Back to the month")


def bring_payments(clerk, month, accounts=ACCOUNTS):
    numbers = dict(Invoice.objects.filter(bill_date=f"{month}-01").values_list("ban", "number"))
    rows = (f"{numbers[f'B-{n}']},{month}-20,{n * MONTHLY},ACH-{month}-{n}" for n in accounts)
    clerk.upload("Upload a payments file", f"bank-{month}.csv", ["invoice,received,amount,reference", *rows])
    clerk.load()
    clerk.follow("The month")


def close(clerk, name):
    clerk.follow(f"Month end: {name}")
    clerk.press(f"Close {name} 2026")
    clerk.sees(f"{name} 2026 is closed.")
    assert len(openpyxl.load_workbook(clerk.download("link", "Workbook")).sheetnames) > 3


def first_month(clerk, set_today):
    page = clerk.page
    set_today("2026-04-01")
    clerk.follow("Today")
    expect(page.get_by_role("link", name="Bills due and not issued")).to_contain_text("12")
    bring_usage(clerk, "march.csv", usage("2026-03"))
    assert clerk.states()[:3] == ["Done", "To do", "Not yet"]
    expect(review(clerk).filter(has_text="First bill")).to_have_count(12)
    expect(page.get_by_role("button", name="Approve and issue")).to_be_disabled()
    clerk.click("checkbox", "Tick every bill")
    clerk.sees("12 bills for $21,513.96")  # 78 × $275.82
    clerk.press("Approve and issue")
    clerk.follow("Print or download its invoices")
    clerk.sees("Post it to 12 Elm Street")
    deliver(clerk)

    set_today("2026-04-21")
    bring_payments(clerk, "2026-04", ACCOUNTS[1:])
    clerk.follow("Enter a check")
    page.get_by_label("Carrier", exact=True).select_option(label="Carrier 1 (owes $775.82)")
    clerk.press("Show its invoices")
    page.get_by_label("Check number").fill("881")
    page.get_by_label("Check amount").fill("775.82")
    page.get_by_label("Pay OLD-77").check()
    page.get_by_label("Pay 005001").check()
    clerk.press("Post the check")
    clerk.sees("Check 881, for $775.82, is posted.")


def month_with_a_wrong_file(clerk, set_today):
    set_today("2026-05-01")
    bring_usage(clerk, "april.csv", usage("2026-04", short=7))
    close(clerk, "April")
    clerk.follow("The month")
    worst = review(clerk).first
    # 4,900 minutes of each kind where there were 70,000: $115.55 + $19.60, against 7 × $275.82.
    for text in ("Carrier 7", "$135.15", "last $1,930.74", "-93%", "Volume", "-$1,795.59", "missing or doubled report"):
        expect(worst).to_contain_text(text)
    expect(worst.get_by_role("checkbox")).not_to_be_checked()
    clerk.press("Approve and issue")
    clerk.sees("11 invoices for $19,583.22")
    clerk.follow("Back to the month")
    assert clerk.states()[1:3] == ["To do", "In progress"]

    clerk.upload("Upload usage", "april-mended.csv", [row for row in usage("2026-04") if row.startswith(("a", "B-7,"))])
    clerk.press("Replace the earlier rows")
    clerk.load()
    clerk.follow("The month")
    expect(review(clerk)).to_have_count(1)
    clerk.press("Approve and issue")
    clerk.sees("1 invoice for $1,930.74")
    clerk.follow("Back to the month")
    clerk.follow("Print or download")
    deliver(clerk)
    set_today("2026-05-21")
    bring_payments(clerk, "2026-05")


def routine_month(clerk, set_today):
    set_today("2026-06-01")
    bring_usage(clerk, "may.csv", usage("2026-05"))
    review(clerk)
    clerk.press("Approve and issue")
    clerk.follow("Print or download its invoices")
    deliver(clerk)
    set_today("2026-06-21")
    bring_payments(clerk, "2026-06")
    assert clerk.states() == ["Done"] * 5 + ["To do"]
    close(clerk, "May")


def test_an_empty_site_moves_in_and_runs_its_months(page, sign_in, set_today, settings):
    settings.SESSION_COOKIE_AGE = 20 * 365 * 86_400
    set_today("2026-03-02")
    install_library()
    sign_in(people.staff("admin"))
    clerk = Clerk(page)
    move_in(clerk)
    first_month(clerk, set_today)
    month_with_a_wrong_file(clerk, set_today)
    clerk.clicks = 0
    routine_month(clerk, set_today)
    assert clerk.clicks <= 20

    assert [each.number for each in Invoice.objects.all()] == list(range(5001, 5037))
    assert {(each.ban, each.total) for each in Invoice.objects.all()} == {(f"B-{n}", n * MONTHLY) for n in ACCOUNTS}
    assert Entry.objects.balance() == 0
    assert sorted(each.month.month for each in Closing.objects.all()) == [4, 5]
