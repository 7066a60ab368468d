"""The search box, the menu, and balances on an account's page and in lists."""

from decimal import Decimal

import pytest

from accounts.models import Cic, Circuit
from settlement.ledger.operations.remittances import Part, enter_check
from settlement.staff.cells import record_url
from tests import people, sample
from tests.books import owing, pay
from tests.sample import D
from tests.staff.pages import link_in, listed, read
from tests.staff.test_accounts import form_of


@pytest.fixture
def invoice(db, on_day):
    on_day("2026-05-10")
    return owing(1000, "405-7700", "Alder Long Distance")


def circuit_of(account):
    return Circuit.objects.create(account=account, code="HCGS/52/SW", service="DS1", start_date=D("2026-05-01"))


def test_a_search_with_one_answer_opens_it(clerk, invoice):
    account = invoice.account
    Cic.objects.create(account=account, code="0288")
    check = enter_check(
        account.carrier, D("2026-05-01"), Decimal(9), "004471", [Part(invoice, Decimal(9))], today=D("2026-05-01")
    )
    answers = {
        account.carrier: ["distance alder"],
        account: ["405-77", "288", "CIC 0288"],
        invoice: ["000001", "INV-1", "1"],
        check: ["4471", "check #004471"],
        pay(account, 5, "2026-05-02", reference="ACH-0993"): ["ach-0993", "993"],
        circuit_of(account): ["hcgs/52"],
    }
    for record, texts in answers.items():
        for text in texts:
            assert clerk.get("/admin/find/", {"q": text}).get("Location") == record_url(record), text
    for text in ("447", "%", "(", "\x07x", "9" * 300, "²"):
        assert "Nothing matches" in clerk.get("/admin/find/", {"q": text}).text


def test_several_answers_are_listed_on_the_page_and_by_api_but_not_for_carriers(clerk, invoice):
    pay(invoice.account, 250, "2026-05-02", reference="1")
    page = read(clerk, "/admin/find/?q=1")
    assert "000001 Alder Long Distance 405-7700 Overdue" in page
    assert "Posted $250.00" in page
    found = people.staff_api().get("/api/v1/search/?q=1").json()
    assert [(each["number"], each["unpaid"]) for each in found["invoices"]] == [("000001", "750.00")]
    assert [each["amount"] for each in found["payments"]] == ["250.00"]
    assert people.carrier_api(invoice.account.carrier).get("/api/v1/search/?q=1").status_code == 403


def test_lists_show_and_sort_by_balances(clerk, invoice):
    other = owing(30, "405-7701", "Alder Long Distance").account
    pay(other, 50, "2026-05-02")
    idle = sample.account("405-7702", "Birch")
    by_balance = listed(clerk, "/admin/accounts/account/?o=8")
    assert [(each, each.balance) for each in by_balance] == [(other, -20), (idle, 0), (invoice.account, 1000)]
    assert listed(clerk, "/admin/accounts/account/?standing=owing") == [invoice.account]
    assert "Alder Long Distance 2 $980.00 Birch 1 $0.00" in read(clerk, "/admin/accounts/carrier/")


def test_an_accounts_page_is_for_reading_and_its_form_is_a_step_away(clerk, invoice):
    account, page = invoice.account, record_url(invoice.account)
    assert "Alder Long Distance Account 405-7700 Overdue $1,000.00 Balance $1,000.00" in read(clerk, page)
    assert 'name="ban"' not in clerk.get(page).text
    form = link_in(clerk, page, "Edit")
    assert 'name="ban"' in clerk.get(form).text
    for path, email in ((form, "one@alder.example"), (page, "two@alder.example")):
        assert clerk.post(path, form_of(account, email=email))["Location"] == page
        assert email in read(clerk, page)
    viewer = people.client_of(people.staff("viewer", "val"))
    assert form not in viewer.get(page).text
    assert viewer.post(form, form_of(account)).status_code == 403


def test_the_menu_opens_on_a_dozen_entries_and_has_circuits_only_for_a_company_with_some(clerk, invoice):
    def menu(path="/admin/ledger/invoice/"):
        return {group["title"]: group for group in clerk.get(path).context["sidebar_navigation"]}

    assert [title for title, group in menu().items() if group["open"]] == [""]
    assert len(menu()[""]["items"]) <= 12
    assert "Circuits and plans" not in menu()
    way_in = next(item["link"] for item in menu()["Settings"]["items"] if item["title"] == "Circuits and plans")
    assert menu(way_in)["Circuits and plans"]["open"]
    circuit_of(invoice.account)
    assert "Circuits and plans" in menu()
