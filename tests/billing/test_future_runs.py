"""Undoing a run that was dated in the future by mistake."""

import pytest

from accounts.models import Account, Carrier
from settlement.ledger.models import Invoice
from tests import sample
from tests.books import bill, owing, pay, summary, use
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("order", [(2, 3), (3, 2)])
def test_voiding_what_it_issued_gives_the_bill_dates_back(order, set_today):
    set_today("2026-04-20")
    account = owing(1000).account
    use(account, 200, "2026-04-10")
    use(account, 300, "2026-05-10")
    pay(account, 1000, "2026-04-20")
    assert [each.number for each in sample.invoices("2026-06-01")] == [2, 3]

    said = [run("void", number, "--reason", "Issued early").text for number in order]
    assert "is open again" in said[-1] and ("void the account's later invoices" in said[0]) == (order[0] == 2)
    assert "was given back" in run("rebill", 2, "--reason", "Again").err
    assert account.entries.through(D("2026-05-01")).balance() == 0

    set_today("2026-05-01")
    may = bill(account, "2026-05-01")
    assert (may.bill_date, may.due_date, summary(may)) == (
        D("2026-05-01"),
        D("2026-06-01"),
        "1000.00 1000.00 0.00 200.00 200.00",
    )
    set_today("2026-06-01")
    assert summary(bill(account, "2026-06-01")) == "200.00 0.00 0.00 300.00 500.00"
    assert (run("reconcile").status, sample.invoices("2026-06-01")) == (0, [])


def test_voiding_any_other_invoice_leaves_its_bill_date_used():
    account = owing(1000).account
    assert run("void", 1, "--date", "2026-04-05").status == 1
    assert run("void", 1, "--date", "2026-04-05", "--dry-run").status == 0 and Invoice.objects.count() == 1
    assert run("void", 1, "--date", "2026-04-05", "--reason", "Wrong carrier").status == 0
    assert bill(account, "2026-04-30") is None


def test_an_account_whose_invoices_are_all_void_can_change_its_carrier_and_bill_day():
    account = Account.objects.get(pk=owing(1000).account_id)
    account.carrier, account.bill_day = Carrier.objects.create(name="Birch"), 15
    with pytest.raises(Exception, match="keeps its carrier and bill day"):
        account.full_clean()
    run("void", 1, "--date", "2026-04-05", "--reason", "Wrong carrier")
    account.full_clean()
    account.save()
    invoice = bill(account, "2026-04-15")
    assert (invoice.carrier_name, invoice.amount_due, run("reconcile").status) == ("Birch", 1000, 0)
