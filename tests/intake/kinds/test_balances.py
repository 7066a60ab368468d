"""Moving in. Under Cox's terms a dollar costs $0.000329 for each day late, and accounts here start on March 1."""

from decimal import Decimal

import pytest

from accounts.models import Company
from settlement.intake.loading import withdraw
from settlement.ledger.models import BroughtBalance, Dispute, Invoice, Payment
from settlement.ledger.operations import disputes
from settlement.ledger.queries.agreement import invoices_against_ledger
from settlement.ledger.queries.history import position_on
from settlement.ledger.queries.statements import statement
from settlement.reports.ageing import ageing_report
from settlement.reports.journal import journal, revenue
from tests import people, sample
from tests.books import amounts, bill, owing, summary, use
from tests.intake.sending import TODAY, loaded, refused, send
from tests.sample import D
from tests.staff import pages

pytestmark = pytest.mark.django_db

JANUARY, FEBRUARY = "A,OLD-1,2026-01-01,2026-02-02,1000.00,", "A,OLD-2,2026-02-01,2026-03-02,3000.00,"


def balances(*rows):
    return "\n".join(["account,invoice,bill_date,due,amount,disputed", *rows, ""])


def paying(*rows):
    return "\n".join(["account,invoice,received,amount,reference", *rows, ""])


def unpaid(account):
    return {item.debt.name: item.unpaid for item in position_on(account).items}


@pytest.fixture
def account():
    return sample.account()


def test_open_items_age_and_draw_late_charges_from_the_start_or_the_due_date_but_are_not_revenue(account):
    loaded(balances(JANUARY, FEBRUARY))
    assert ageing_report(D("2026-03-10")).ageing.figures == [0, 3000, 1000, 0, 0, 0, 0, 4000]
    assert [journal(D(f"2026-0{n}-01")) + revenue(D(f"2026-0{n}-01")) for n in (1, 2, 3)] == [[], [], []]
    loaded(paying("A,old-1,2026-03-11,1000,881"))
    invoice = bill(account, "2026-04-01")
    # $1,000 for the 10 days after the start, and $3,000 for the 30 after its due date.
    assert amounts(invoice) == ["3.29", "29.61"]
    assert invoice.lines.first().description == "Late charge on invoice OLD-1"
    assert summary(invoice) == "4000.00 1000.00 0.00 32.90 3032.90"
    assert [str(each) for each in Invoice.objects.all()] == ["000001"]
    assert invoices_against_ledger() == []
    assert [str(entry) for entry, _ in statement(account, D("2026-03-31")).rows] == [
        *("Invoice OLD-1, brought forward", "Invoice OLD-2, brought forward", "Payment 881 for invoice OLD-1")
    ]


def test_a_monthly_late_charge_is_not_made_on_the_day_that_the_account_starts():
    account = sample.account(tariff="CBTS-OK-4")
    loaded(balances(JANUARY, FEBRUARY))
    assert [(str(each.bill_date), each.total) for each in sample.invoices("2026-04-01")] == [("2026-04-01", 60)]
    assert account.entries.balance() == 4060


def test_a_credit_pays_the_oldest_and_what_is_disputed_draws_no_late_charge_until_it_is_denied(account):
    loaded(balances(JANUARY, f"{FEBRUARY}500", "A,CM-9,2026-02-10,2026-02-10,(1000.00),"))
    assert amounts(bill(account, "2026-04-01")) == ["24.68"]
    disputes.resolve_dispute(Dispute.objects.get(), D("2026-04-05"), Decimal(0))
    # $3,000 for 60 days is $59.22.
    assert amounts(bill(account, "2026-05-01")) == ["34.54"]


def test_one_check_can_pay_two_open_items_of_the_same_date_and_amount(account):
    loaded(balances("A,0071,2026-02-01,2026-03-02,50,", "A,INV-72,2026-02-01,2026-03-02,50,", JANUARY))
    loaded(paying("A,71,2026-03-11,50,881", "A,INV-72,2026-03-11,50,881"))
    assert unpaid(account) == {"OLD-1": 1000, "0071": 0, "INV-72": 0}


def test_a_number_that_is_both_old_and_new_is_not_guessed():
    account = owing(100).account
    loaded(balances("A,1,2026-02-01,2026-03-02,50,"))
    assert "Give its bill date" in refused(paying("A,1,2026-04-11,50,881"))
    loaded(paying("A,2026-04-01,2026-04-11,50,881"))
    assert unpaid(account) == {"1": 50, "000001": 50}


def test_a_file_that_overlaps_another_adds_only_what_is_new_and_outlasts_it(account):
    first = loaded(balances(JANUARY))
    assert send(balances(JANUARY), "copy.csv").status == "repeat"
    second = loaded(balances(JANUARY, FEBRUARY))
    assert "1 already on file, 1 added" in second.summary
    withdraw(first, TODAY)
    assert unpaid(account) == {"OLD-1": 1000, "OLD-2": 3000}
    withdraw(second, TODAY)
    assert (unpaid(account), account.entries.balance()) == ({}, 0)


@pytest.mark.parametrize("how", [{"replace": True}, {"instead_of": "wrong.csv"}])
def test_a_corrected_item_keeps_its_payments_and_the_next_bill_puts_the_rest_right(account, how):
    loaded(balances(JANUARY, FEBRUARY), "wrong.csv")
    loaded(paying("A,OLD-2,2026-03-02,200,881"))
    assert amounts(bill(account, "2026-04-01")) == ["10.20", "27.64"]
    right = balances(JANUARY, FEBRUARY.replace("3000", "300"))
    assert "wrong.csv brought in invoice OLD-2 with other figures" in refused(right)
    upload = loaded(right, **how)
    assert unpaid(account) == {"OLD-1": 1000, "OLD-2": 100, "000001": Decimal("37.84")}
    # For 30 more days on $1,000, and for 60 days on $100, which is $1.97.
    invoice = bill(account, "2026-05-01")
    assert (amounts(invoice), invoice.adjustments) == (["9.87", "-25.67"], -2700)
    assert invoices_against_ledger() == []
    withdraw(upload, TODAY)
    assert unpaid(account)["OLD-2"] == 2800


def test_a_withdrawn_file_leaves_nothing_on_the_first_bill_and_can_be_loaded_again(account):
    content = balances(f"{FEBRUARY}500")
    assert "Taken off: 1 open item, $3,000.00" in withdraw(loaded(content), TODAY)
    assert not Dispute.objects.open()
    use(account, 100)
    invoice = bill(account, "2026-04-01")
    assert (summary(invoice), invoice.details["entries"]) == ("0.00 0.00 0.00 100.00 100.00", [])
    loaded(content)
    assert ageing_report(D("2026-04-01")).ageing.figures == [100, 2500, 0, 0, 0, 500, 0, 3100]
    assert invoices_against_ledger() == []


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Z,OLD-3,2026-02-01,2026-03-02,5,", "is not an account on file"),
        ("A,old-1,2026-02-01,2026-03-02,5,", "is in row 2 too"),
        ("A,OLD-3,2026-02-01,2026-01-02,5,", "is before the bill date"),
        ("A,OLD-3,2027-02-01,2027-03-02,5,", "is in the future"),
        ("A,OLD-3,2026-02-01,2026-03-02,5,6", "is more than the $5.00 that is unpaid"),
    ],
)
def test_a_file_with_a_bad_row_brings_nothing_in(account, row, reason):
    assert reason in refused(balances(JANUARY, row))
    assert not BroughtBalance.objects.exists()


def test_the_unpaid_column_is_read_and_not_the_invoices_own_amount(account):
    loaded("BAN,Invoice No,Invoice Date,Due Date,Amount,Open Balance\nA,7,1/5/2026,2/4/2026,900.00,250.00\n")
    assert unpaid(account) == {"7": 250}


def test_a_carrier_disputes_its_own_open_item_and_staff_enter_its_payment(account, clerk, set_today):
    set_today("2026-03-20")
    upload, portal = loaded(balances(FEBRUARY)), people.portal()
    path = pages.link_in(portal, "/portal/balance/", "OLD-2")
    assert "Unpaid $3,000.00" in pages.read(portal, path)
    assert people.portal("Birch").get(path).status_code == 404
    assert "We have your dispute" in pages.send(portal, f"{path}dispute/", amount="40", reason="Never ours")
    [listed] = people.carrier_api().get("/api/v1/brought-balances/").json()["results"]
    assert (listed["invoice"], listed["unpaid"]) == ("OLD-2", "3000.00")
    assert people.carrier_api().get("/api/v1/disputes/").json()["results"][0]["invoice"] == "OLD-2"
    assert "has dispute" in pages.send(clerk, f"/admin/accounts/upload/{upload.pk}/withdraw/")
    page = pages.link_in(clerk, f"/admin/ledger/dispute/{Dispute.objects.get().pk}/change/", "OLD-2")
    pages.send(clerk, pages.link_in(clerk, page, "Enter a payment"), received="2026-03-20", amount="60", reference="9")
    assert "Unpaid today $2,940.00" in pages.read(clerk, page)
    assert "Unpaid today" in pages.read(clerk, f"/admin/ledger/invoice/{Payment.objects.get().invoice_id}/change/")
    assert people.staff_api().get(f"/api/v1/brought-balances/{listed['id']}/").json()["unpaid"] == "2940.00"


def test_the_series_starts_at_the_companys_number_which_is_then_fixed():
    company = "company,address,first_invoice_number\nPrairie,1 Example Street,{}\n"
    loaded(company.format(7))
    loaded(company.format(5001))
    assert [str(owing(1).number), str(owing(1, "B").number)] == ["5001", "5002"]
    assert "already numbered from 005001" in refused(company.format(6001))
    answer = people.staff_api("admin").patch("/api/v1/company/", {"first_invoice_number": None}, format="json")
    assert (answer.status_code, Company.current().first_invoice_number) == (400, 5001)
