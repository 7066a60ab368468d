from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction

from recordkeeping.errors import Refusal
from settlement.ledger.operations.payments import AlreadyPosted, post_refund, return_payment, reverse_entry
from settlement.ledger.queries.agreement import invoices_against_ledger
from settlement.ledger.queries.history import position_on
from tests import sample
from tests.books import bill, owing, pay, use
from tests.sample import D

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("statement", ["UPDATE ledger_entry SET amount = -1", "DELETE FROM ledger_entry"])
def test_the_database_refuses_to_change_an_entry(statement):
    pay(sample.account(), 10, "2026-04-05")
    with pytest.raises(DatabaseError, match="never changes"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


@pytest.mark.parametrize("reference", ["00a12", "A12", " a12 "])
def test_the_same_payment_is_never_posted_twice(reference):
    invoice = owing()
    pay(invoice.account, 10, "2026-04-05", invoice, "A12")
    with pytest.raises(AlreadyPosted):
        pay(invoice.account, 10, "2026-04-05", reference=reference)


@pytest.mark.parametrize(("amount", "day"), [(11, "2026-04-05"), (10, "2026-04-06")])
def test_a_known_reference_with_other_figures_is_refused_until_the_first_is_reversed(amount, day):
    account = sample.account()
    first = pay(account, 10, "2026-04-05", reference="77")
    with pytest.raises(Refusal, match="If that is wrong, reverse it"):
        pay(account, amount, day, reference="77")
    reverse_entry(first, "Typed wrongly")
    pay(account, amount, day, reference="77")
    assert account.entries.balance() == -amount


def test_one_check_can_be_split_among_invoices_and_among_accounts():
    april = owing(100)
    use(april.account, 100, "2026-04-10")
    may = bill(april.account, "2026-05-01")
    for account, invoice in ((april.account, april), (april.account, may), (sample.account("B"), None)):
        pay(account, 100, "2026-05-01", invoice, "77")
    assert april.account.entries.balance() == 0


@pytest.mark.parametrize("amount", [0, -5, "0.001"])
def test_a_payment_is_whole_cents_above_zero(amount):
    with pytest.raises(Refusal, match="above zero"):
        pay(sample.account(), amount, "2026-04-05")


def test_a_payment_cannot_name_another_accounts_invoice():
    invoice = owing()
    with pytest.raises(Refusal, match="not an invoice of account B"):
        pay(sample.account("B"), 10, "2026-04-05", invoice)


def test_a_payment_comes_back_once_and_not_before_it_came():
    payment = pay(sample.account(), 10, "2026-04-05")
    with pytest.raises(Refusal, match="before then"):
        return_payment(payment, D("2026-04-04"))
    return_payment(payment, D("2026-04-08"))
    with pytest.raises(Refusal, match="already returned"):
        reverse_entry(payment, "Mistake")


def test_only_a_credit_balance_is_refunded():
    account = owing(100).account
    pay(account, 130, "2026-04-05")
    for day, amount in (("2026-04-04", 1), ("2026-04-06", 31)):
        with pytest.raises(Refusal, match="of credit to refund"):
            post_refund(account, D(day), Decimal(amount), "R1")
    post_refund(account, D("2026-04-06"), Decimal(30), "R1")
    assert account.entries.balance() == 0


def test_a_back_dated_refund_cannot_take_credit_that_a_later_bill_used():
    account = owing(100).account
    pay(account, 130, "2026-04-05")
    use(account, 20, "2026-04-10")
    bill(account, "2026-05-01")
    with pytest.raises(Refusal, match=r"has \$10.00 of credit to refund on 2026-04-06, not \$30.00"):
        post_refund(account, D("2026-04-06"), Decimal(30), "R1")
    post_refund(account, D("2026-04-06"), Decimal(10), "R1")
    assert account.entries.balance() == 0


def test_a_refund_of_a_payment_that_then_comes_back_is_owed():
    account = owing(100).account
    payment = pay(account, 130, "2026-04-05")
    post_refund(account, D("2026-04-06"), Decimal(30), "R1")
    return_payment(payment, D("2026-04-09"))
    assert [item.unpaid for item in position_on(account).items] == [100, 30]


def test_an_invoice_that_the_ledger_lacks_is_found():
    invoice = owing(100)
    assert invoices_against_ledger() == []
    invoice.number, invoice.bill_date = 2, D("2026-05-01")
    invoice.save(force_insert=True)
    found = invoices_against_ledger()
    assert len(found) == 3
    assert "Invoice 000002 totals $100.00, but the ledger has $0.00." in found
