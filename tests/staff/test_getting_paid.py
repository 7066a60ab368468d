from decimal import Decimal

import pytest

from settlement.jobs.models import Mail
from settlement.ledger.models import Deposit, Dispute, Invoice, Notice, Payment
from tests.books import bill, dispute, owing, pay, use
from tests.people import client_of, staff
from tests.staff.pages import send

pytestmark = pytest.mark.django_db


def press(client, record, action, **values):
    address = f"/admin/{record._meta.app_label}/{record._meta.model_name}/{record.pk}/{action}/"
    assert client.get(address).status_code == 200
    return client.post(address, values, follow=True).text


def test_a_payment_is_entered_once_then_returned_and_another_refunded(clerk):
    account = owing(1000).account
    values = {"received": "2026-04-20", "amount": "$1,200.50", "reference": "77", "invoice": "000001"}
    assert "is now -$200.50" in press(clerk, account, "pay", **values)
    assert "already posted" in clerk.post("/admin/ledger/payment/enter/", {"account": account.pk, **values}).text
    assert "Refund R1 is posted" in press(clerk, account, "refund", issued="2026-04-21", amount="200.5", reference="R1")
    assert "marked as returned" in press(clerk, Payment.objects.get(), "returned", returned="2026-04-25")
    assert account.entries.balance() == Decimal("1200.50")


@pytest.mark.parametrize(
    ("wrong", "says"),
    [
        ({"amount": "ten"}, "“ten”"),
        ({"received": "2199-01-01"}, "31 days ahead"),
        ({"invoice": "9" * 30}, "no invoice"),
    ],
)
def test_a_bad_payment_is_explained_on_its_form(clerk, wrong, says):
    values = {"received": "2026-04-20", "amount": "5", "reference": "77"}
    assert says in press(clerk, owing().account, "pay", **values | wrong)
    assert not Payment.objects.exists()


def test_a_rebill_shows_its_difference_and_is_mailed_once_confirmed(clerk):
    invoice = owing(1000, tariff="CBTS-OK-4", email="payables@alder.example")
    use(invoice.account, 250)
    page = clerk.get("/admin/ledger/invoice/1/rebill/").text
    assert all(words in page for words in ("$1,000.00", "$1,250.00", "$250.00", 'value="1250.00"'))
    use(invoice.account, 1)
    stale = press(clerk, invoice, "rebill", reason="Missing day", expected_total="1250.00")
    assert ("Something has changed" in stale, 'value="1251.00"' in stale, Invoice.objects.count()) == (True, True, 1)
    assert "Rebill 000003 is issued" in press(clerk, invoice, "rebill", reason="Missing day", expected_total="1251.00")
    assert "less what you paid on 000001" in Mail.objects.get(invoice=3).body


def test_a_late_charge_is_waived_with_a_reason(clerk):
    line = bill(owing().account, "2026-06-01").lines.get()
    assert "required" in press(clerk, line, "waive", reason=" ")
    assert "is issued, for -$101.99" in press(clerk, line, "waive", reason="First time")


def test_staff_accept_a_late_claim_and_resolve_it_in_part(clerk):
    invoice = owing()
    values = {"filed_date": "2026-08-15", "amount": "400", "reason": "<i>Twice</i>"}
    assert "120 days" in press(clerk, invoice, "dispute", **values)
    assert "&lt;i&gt;Twice" in press(clerk, invoice, "dispute", accept_late="on", **values)
    assert "$400.00 is in dispute" in clerk.get("/admin/").text
    assert "partly credited" in press(clerk, Dispute.objects.get(), "resolve", day="2026-08-20", credited="150")


def test_a_deposit_is_taken_and_returned_with_interest(clerk):
    values = {"received_date": "2026-04-10", "amount": "1000", "reference": "W1", "yearly_percent": "7.3%"}
    assert "is held as a deposit" in press(clerk, owing().account, "deposit", **values)
    values = {"day": "2026-04-20", "way": "refunded", "reason": "Asked"}
    assert "$1,002.00 goes back" in press(clerk, Deposit.objects.get(), "give-back", **values)


def test_reminders_go_to_those_behind_and_not_again_soon(clerk):
    owing()
    pay(owing(5, "B").account, 5, "2026-04-02")
    for _ in range(2):
        clerk.post("/admin/ledger/notice/remind-all/", {"days": 10})
    assert [notice.account.ban for notice in Notice.objects.all()] == ["A"]


def test_ageing_and_the_journal_show_and_download_the_same_figures(clerk):
    dispute(owing(carrier="=Alder"), 4000)
    assert "$6,000.00" in clerk.get("/admin/ageing/?day=2026-06-15").text
    sheet = clerk.get("/admin/ageing/?day=2026-06-15&file=ageing.csv").text
    assert "'=Alder,A,0.00,0.00,6000.00,0.00,0.00,4000.00,0.00,10000.00" in sheet
    assert (
        "Billing,5082,Switched access revenue,0.00,10000.00"
        in clerk.get("/admin/journal/?month=2026-04&file=journal.csv").text
    )
    assert "valid date" in clerk.get("/admin/journal/?month=April").text


def test_a_viewer_changes_nothing():
    owing()
    viewer = client_of(staff("viewer"))
    for action in ("void", "rebill", "credit", "pay-invoice", "dispute"):
        assert viewer.post(f"/admin/ledger/invoice/1/{action}/", {"reason": "x", "amount": 1}).status_code == 403


def test_the_check_form_works_without_its_script_and_drops_nothing_that_was_typed(clerk):
    first, second = owing(1000, "CHECK-A", "Cedar"), owing(200, "CHECK-B", "Cedar")
    form = f"/admin/enter-check/?carrier={first.account.carrier_id}"
    check = {"reference": "881", "amount": "1,000", "received": "2026-04-28", f"pay-{first.pk}": "on"}
    assert f"Tick invoice {second}, or clear" in send(clerk, form, **check, **{f"amount-{second.pk}": "5"})
    pay(second.account, 200, "2026-04-27")
    assert f"Nothing is unpaid on invoice {second}" in send(clerk, form, **check, **{f"pay-{second.pk}": "on"})
    assert "Check 881, for $1,000.00, is posted." in send(clerk, form, **check)
    assert "is already posted" in send(clerk, form, **check)
    assert first.account.entries.balance() == 0
