"""Two people do the same thing at the same moment. On PostgreSQL only the account's lock keeps them apart."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection

from recordkeeping.errors import Refusal
from settlement.billing.voids import rebill, void_invoice
from settlement.ledger.models import Dispute, Entry, Invoice, Payment
from settlement.ledger.operations.disputes import resolve_dispute
from settlement.ledger.operations.payments import post_refund, return_payment
from tests.books import dispute, owing, pay
from tests.sample import D

pytestmark = pytest.mark.django_db(transaction=True)

TODAY = D("2026-04-25")
PEOPLE = 4


def successes(read, act):
    """Each reads the record first, as a page would, and then all act together."""
    together = Barrier(PEOPLE)

    def attempt(person):
        try:
            record = read()
            together.wait()
            return bool(act(record, person))
        except Refusal:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(PEOPLE) as pool:
        return sum(pool.map(attempt, range(PEOPLE)))


@pytest.mark.parametrize(("correct", "kinds"), [(void_invoice, ["void"]), (rebill, ["void", "rebill"])])
def test_an_invoice_is_voided_once(correct, kinds):
    owing()
    assert successes(Invoice.objects.get, lambda invoice, _: correct(invoice, TODAY, "Wrong")) == 1
    assert [entry.kind for entry in Entry.objects.all()] == ["invoice", *kinds]


def test_a_dispute_is_resolved_once():
    dispute(owing(), 4000)
    assert successes(Dispute.objects.get, lambda claim, _: resolve_dispute(claim, TODAY, Decimal(4000))) == 1
    assert Entry.objects.balance() == 6000


def test_a_payment_is_posted_refunded_and_returned_once():
    account = owing().account
    assert successes(lambda: account, lambda *_: pay(account, 11_000, "2026-04-20", reference="7")) == 1
    assert successes(lambda: account, lambda _, person: post_refund(account, TODAY, Decimal(1000), f"R{person}")) == 1
    assert successes(Payment.objects.get, lambda payment, _: return_payment(payment, TODAY)) == 1
    assert Entry.objects.balance() == 11_000
