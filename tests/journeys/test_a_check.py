"""A clerk enters one check for three invoices, slips, and finds it again."""

from playwright.sync_api import expect

from accounts.models import Company
from settlement.ledger.models import Dispute, Entry
from tests import people
from tests.books import owing


def test_a_check_for_three_invoices_one_of_them_paid_short(page, sign_in):
    Company.objects.create(name="Prairie Signal")
    for amount, ban in ((1000, "A"), (2000, "B"), (400, "C")):
        owing(amount, ban)
    sign_in(people.staff())
    page.get_by_role("link", name="Enter a check").click()
    page.get_by_label("Carrier", exact=True).select_option(label="Alder (owes $3,400.00)")
    page.get_by_role("button", name="Show its invoices").click()
    page.get_by_label("Check number").fill("881")
    page.get_by_label("Check amount").fill("$3,249.50")
    page.get_by_label("Received").fill("2026-04-28")
    left = page.locator("[data-total=left]")

    page.get_by_label("Pay 000001").check()
    page.get_by_label("Pay 000003").check()
    expect(left).to_have_text("$1,849.50")
    page.get_by_role("button", name="Post the check").click()
    expect(page.get_by_role("alert")).to_contain_text("$1,849.50 of the check is left over")

    page.get_by_label("Pay 000002").check()
    expect(page.get_by_label("Amount for 000002")).to_have_value("1,849.50")
    expect(left).to_have_text("$0.00")
    expect(page.get_by_text("$150.50 short.")).to_be_visible()
    page.get_by_label("Why 000002 is paid short").fill("Minutes counted twice")
    page.get_by_label("Open a dispute on 000002").check()
    page.get_by_role("button", name="Post the check").click()
    expect(page.get_by_text("Check 881, for $3,249.50, is posted. 1 dispute opened.")).to_be_visible()
    assert str(Entry.objects.balance()) == str(Dispute.objects.get().amount) == "150.50"

    page.get_by_role("link", name="Today").click()
    page.get_by_role("searchbox", name="Search").fill("881")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Reverse").click()
    page.get_by_label("Reason").fill("It was Birch's check")
    page.get_by_role("button", name="Reverse").click()
    expect(page.get_by_text("is reversed, and can be entered again. Still open: Dispute")).to_be_visible()
    assert Entry.objects.balance() == 3400
