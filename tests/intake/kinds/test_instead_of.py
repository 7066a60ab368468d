"""A file of payments, purchases, factors or charges that is loaded instead of another."""

import os
import random

import pytest

from accounts.models import Charge, Purchase
from recordkeeping.transactions import rolled_back
from settlement.intake.loading import withdraw
from settlement.ledger.models import Entry, Payment
from settlement.ledger.operations.payments import reverse_entry
from tests.books import owing
from tests.intake.kinds.test_withdrawals import PAYMENTS, Charges, Factors, Payments, Purchases, Story
from tests.intake.sending import TODAY, loaded, refused, send

pytestmark = pytest.mark.django_db


class Checks(Payments):
    def row(self, key, value):
        return super().row(key, 0)

    def apply(self, state, rows, how):
        state.update((key, False) for key, _ in rows)


@pytest.mark.parametrize("kind", [Checks(), Purchases(), Factors(), Charges()], ids=lambda kind: type(kind).__name__)
def test_withdrawing_it_leaves_what_the_other_files_would_have(kind):
    account = owing().account
    for chance in map(random.Random, range(int(os.environ.get("HISTORIES", "6")))):

        def some_rows(chance=chance):
            return [(key, chance.randint(0, 2)) for key in chance.sample(range(3), chance.randint(1, 3))]

        story = Story(kind, account)
        with rolled_back():
            for _ in range(3):
                story.enter(chance.choice(["load", "load", "add"]), some_rows(), as_an_older_version=False)
            text = kind.header + "\n".join(kind.row(*row) for row in some_rows())
            stray = send(text, instead_of=str(chance.choice(story.events)[0].pk))
            if stray.status == "loaded":
                withdraw(stray, TODAY)
            story.compare()


def test_payments_that_both_files_have_are_not_disturbed():
    owing()
    loaded(PAYMENTS + "A,2026-04-20,100,1,\nA,2026-04-20,200,2,\nA,2026-04-20,300,3,\nA,2026-04-20,400,4,", "bank.csv")
    same = Payment.objects.get(reference="1")
    reverse_entry(Payment.objects.get(reference="4"), "Not ours")

    text = PAYMENTS + "A,2026-04-20,100,1,\nA,2026-04-20,250,2,\nA,2026-04-20,400,4,"
    corrected = loaded(text, instead_of="bank.csv")
    assert sorted(each.size for each in Payment.objects.standing()) == [100, 250]
    assert Payment.objects.standing().get(reference="1") == same

    withdraw(corrected, TODAY)
    assert sorted(each.size for each in Payment.objects.standing()) == [100, 200, 300]
    assert Payment.objects.standing().get(reference="1") == same


def test_a_file_that_is_refused_leaves_the_other_standing():
    owing()
    first = loaded(PAYMENTS + "A,2026-04-20,100,1,", "bank.csv")
    assert "NOBODY" in refused(PAYMENTS + "A,2026-04-20,150,1,\nNOBODY,2026-04-20,5,2,", instead_of="bank.csv")
    first.refresh_from_db()
    assert (first.status, Entry.objects.filter(kind="reversal").count()) == ("loaded", 0)


def test_a_charge_that_both_files_have_stays_as_it_is():
    owing()
    loaded(Charges.header + "A,2026-03-10,other,1,Work\nA,2026-03-10,other,2,Work", "work.csv")
    same = Charge.objects.get(amount=1).pk
    loaded(Charges.header + "A,2026-03-10,other,1,Work\nA,2026-03-10,other,3,Work", instead_of="work.csv")
    assert [(each.amount, each.pk == same) for each in Charge.objects.order_by("amount")] == [(1, True), (3, False)]


def test_purchases_that_a_later_file_added_are_still_added():
    owing()
    loaded(Purchases.header + "Alder,2026-01,100", "first.csv")
    loaded(Purchases.header + "Alder,2026-01,50", add=True)
    loaded(Purchases.header + "Alder,2026-01,200", instead_of="first.csv")
    assert Purchase.objects.get().amount == 250


def test_only_a_file_of_the_same_kind_that_can_be_withdrawn_gives_up_its_place():
    owing()
    loaded(Purchases.header + "Alder,2026-01,100", "purchases.csv")
    offices = "end_office,v,h\nOKCYOKCEDS0,7946,4372"
    loaded(offices, "offices.csv")
    assert "is a file of purchases" in refused(PAYMENTS + "A,2026-04-20,100,1,", instead_of="purchases.csv")
    assert "cannot be withdrawn" in refused(offices, instead_of="offices.csv")
    assert "Did you mean" in refused(Purchases.header + "Alder,2026-01,5", instead_of="purchase.csv")
