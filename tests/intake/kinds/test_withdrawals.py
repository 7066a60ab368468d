"""Withdrawing a file leaves what would be on file had it never come."""

from collections import Counter
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import Account, Charge, Factor, Mention, Purchase
from recordkeeping.transactions import rolled_back
from settlement.billing.voids import rebill
from settlement.intake.loading import withdraw
from settlement.ledger.models import Payment
from settlement.ledger.operations.payments import AlreadyPosted, return_payment, reverse_entry
from tests import people, sample
from tests.books import owing, pay
from tests.intake.sending import TODAY, loaded, send
from tests.sample import D

pytestmark = pytest.mark.django_db

PAYMENTS = "account,received,amount,reference,invoice\n"


class Payments:
    """Two checks, which each file may give with or without the invoice. The first to report one decides."""

    header, adds = PAYMENTS, False

    def row(self, key, value):
        return f"A,2026-04-20,{100 + key},{key + 1},{'1' if value == 1 else ''}"

    def by_hand(self, account, key, value):
        with suppress(AlreadyPosted):
            pay(account, 100 + key, "2026-04-20", account.invoices.get() if value == 1 else None, str(key + 1))

    def apply(self, state, rows, how):
        for key, value in rows:
            state.setdefault(key, value == 1)

    def on_file(self):
        found = [(int(each.size) - 100, bool(each.invoice)) for each in Payment.objects.standing()]
        assert len(found) == len(dict(found))
        return dict(found)


class Purchases:
    header, adds = "carrier,month,amount\n", True

    def row(self, key, value):
        return f"Alder,2026-0{key + 1},{value * 100}"

    def by_hand(self, account, key, value):
        where = {"carrier": account.carrier, "month": date(2026, key + 1, 1)}
        purchase = Purchase.objects.filter(**where).first() or Purchase(**where)
        # Saving a form that is unchanged says nothing, so staff's figures are ones that no file gives.
        purchase.amount = Decimal(value * 100 + 7)
        if Purchase.objects.filter(**where, amount=purchase.amount).exists() or not (value or purchase.pk):
            return False
        purchase.save() if value else purchase.delete()
        return True

    def apply(self, state, rows, how):
        for key, value in rows:
            if how == "hand":
                state.update({key: value * 100 + 7}) if value else state.pop(key, None)
            else:
                state[key] = value * 100 + (state.get(key, 0) if how == "add" else 0)

    def on_file(self):
        return {each.month.month - 1: each.amount for each in Purchase.objects.all()}


class Factors:
    header, adds = "account,factor,percent,received\n", False

    def row(self, key, value):
        return f"A,PIU,{value * 10},2026-0{key + 1}-10"

    def by_hand(self, account, key, value):
        sample.factor("PIU", value * 10, f"2026-0{key + 1}-10", account)

    def apply(self, state, rows, how):
        state.update((key, value * 10) for key, value in rows)

    def on_file(self):
        return {each.received_date.month - 1: each.percent for each in Factor.objects.order_by("pk")}


class Charges:
    """The value is how many equal rows the file has."""

    header, adds = "account,date,charge,amount,description\n", True

    def row(self, key, value):
        return "\n".join([f"A,2026-03-10,other,{key + 1},Work"] * (value + 1))

    def by_hand(self, account, key, value):
        work = {"charge_date": D("2026-03-10"), "code": "other", "description": "Work"}
        Charge.objects.create(account=account, amount=Decimal(key + 1), **work)

    def apply(self, state, rows, how):
        for key, value in rows:
            before = state.get(key, 0)
            state[key] = {"hand": before + 1, "add": before + value + 1, "load": max(before, value + 1)}[how]

    def on_file(self):
        return dict(Counter(int(each.amount) - 1 for each in Charge.objects.all()))


STEPS = st.lists(
    st.tuples(
        st.sampled_from(["load", "load", "add", "hand", "withdraw"]),
        st.dictionaries(st.integers(0, 1), st.integers(0, 2), min_size=1),
        st.integers(0, 9),
    ),
    min_size=4,
    max_size=9,
)


class Story:
    """`events` are the files that stand and staff's entries, from which the plain model works everything out anew."""

    def __init__(self, kind, account):
        self.kind, self.account, self.events = kind, account, []

    def enter(self, how, rows, as_an_older_version):
        if how == "hand":
            if self.kind.by_hand(self.account, *rows[0]) is not False:
                self.events.append((None, rows[:1], how))
            return
        how = how if self.kind.adds else "load"
        text = self.kind.header + "\n".join(self.kind.row(*row) for row in rows)
        upload = send(text, add=how == "add", replace=how == "load")
        assert upload.status in ("loaded", "repeat"), upload.summary
        self.events += [(upload, rows, how)] if upload.status == "loaded" else []
        if as_an_older_version:
            upload.mentions.all().delete()

    def take_back(self, choice):
        if files := [each for each in self.events if each[0]]:
            self.events.remove(chosen := files[choice % len(files)])
            withdraw(chosen[0], TODAY)

    def compare(self):
        state = {}
        for _, rows, how in self.events:
            self.kind.apply(state, rows, how)
        assert self.kind.on_file() == state


@pytest.mark.parametrize("kind", [Payments(), Purchases(), Factors(), Charges()], ids=lambda kind: type(kind).__name__)
def test_what_is_on_file_is_the_result_of_what_stands_in_the_order_it_came(kind):
    account = owing().account

    @settings(max_examples=12)
    @given(STEPS, st.integers(0, 9))
    def check(steps, upgrade):
        story = Story(kind, account)
        with rolled_back():
            for number, (how, figures, choice) in enumerate(steps):
                if how == "withdraw":
                    story.take_back(choice)
                    upgrade = 0
                else:
                    story.enter(how, list(figures.items()), as_an_older_version=number < upgrade)
                story.compare()
            for _, _, choice in steps:
                story.take_back(choice)
                story.compare()

    check()


def test_a_payment_stays_while_any_file_that_has_it_stands():
    account = owing().account
    first = loaded(PAYMENTS + "A,2026-04-28,9000,1001,\nA,2026-04-28,77,999,", "first.csv")
    second = loaded(PAYMENTS + "A,2026-04-28,9000,1001,", "second.csv")
    note = withdraw(first, TODAY)
    assert "Reversed: 1 payment, $77.00." in note
    assert "Still posted, from second.csv: 1 payment, $9,000.00." in note
    assert account.entries.balance() == 1000
    assert "Reversed: 1 payment, $9,000.00." in withdraw(second, TODAY)
    loaded(PAYMENTS + "A,2026-04-28,9000,1001,")
    assert account.entries.balance() == 1000


@pytest.mark.parametrize("door", ["page", "api"])
def test_a_payment_that_staff_also_entered_outlasts_its_file(door, clerk):
    account = owing().account
    upload = loaded(PAYMENTS + "A,2026-04-28,9000,1001,")
    values = {"received": "2026-04-28", "amount": "9000", "reference": "1001"}
    if door == "page":
        assert "already posted" in clerk.post(f"/admin/accounts/account/{account.pk}/pay/", values).text
    else:
        assert people.staff_api().post("/api/v1/payments/", values | {"account": "A"}).status_code == 200
    assert "from an entry by staff" in withdraw(upload, TODAY)
    assert account.entries.balance() == 1000


def test_a_payment_that_staff_reversed_or_the_bank_returned_stays_undone():
    account = owing().account
    first = loaded(PAYMENTS + "A,2026-04-28,10,1,\nA,2026-04-28,20,2,")
    loaded(PAYMENTS + "A,2026-04-28,10,1,\nA,2026-04-28,20,2,1")
    reverse_entry(Payment.objects.get(reference="1"), "Another customer's")
    return_payment(Payment.objects.get(reference="2"), D("2026-04-30"))
    assert "Already returned or reversed: 2 payments, $30.00." in withdraw(first, TODAY)
    loaded(PAYMENTS + "A,2026-04-28,10,1,\nA,2026-04-28,5,3,")
    assert account.entries.balance() == 9995


@pytest.mark.parametrize("first", ["1", "2026-04-01", ""])
@pytest.mark.parametrize("again", ["1", "3", "2026-04-01"])
def test_a_payment_is_the_same_payment_after_a_rebill(first, again):
    invoice = owing()
    loaded(PAYMENTS + f"A,2026-04-20,4000,7,{first}")
    assert rebill(invoice, D("2026-04-25"), "Wrong address").number == 3
    assert "1 already posted" in loaded(PAYMENTS + f"A,2026-04-20,4000,7,{again}\nA,2026-04-27,1,8,").summary
    assert invoice.account.entries.balance() == 5999


def test_an_older_file_is_read_again_under_the_names_that_it_used_or_else_is_named():
    account = owing().account
    first = loaded(PAYMENTS + "A,2026-04-28,10,1,\nA,2026-04-28,20,2,")
    loaded(PAYMENTS + "A,2026-04-28,10,1,")
    lost = loaded(PAYMENTS + "A,2026-04-28,20,2,", "lost.csv")
    Mention.objects.all().delete()
    lost.file.storage.delete(lost.file.name)
    renamed = Account.objects.get()
    renamed.ban = "B"
    renamed.save()
    assert "lost.csv could not be read again" in withdraw(first, TODAY)
    assert account.entries.balance() == 9990


def test_the_notes_give_rows_and_dollars():
    sample.account()
    charges = loaded(Charges.header + "A,2026-03-10,other,40,Work\nA,2026-03-11,other,2.50,More")
    loaded(Charges.header + "A,2026-03-10,other,40,Work", "later.csv")
    note = withdraw(charges, TODAY)
    assert "Removed: 1 charge, $2.50." in note
    assert "Still on file, from later.csv: 1 charge, $40.00." in note
    purchases = loaded(Purchases.header + "Alder,2026-03,100\nAlder,2026-04,5")
    loaded(Purchases.header + "Alder,2026-03,30", "more.csv", add=True)
    note = withdraw(purchases, TODAY)
    assert "2 months, from $135.00 to $30.00." in note
    assert "March 2026: $130.00 becomes $30.00, from more.csv." in note


def test_a_purchase_that_staff_moved_to_another_month_stays_there():
    sample.account()
    loaded(Purchases.header + "Alder,2026-03,100")
    second = loaded(Purchases.header + "Alder,2026-03,200")
    purchase = Purchase.objects.get()
    purchase.month = D("2026-04-01")
    purchase.save()
    withdraw(second, TODAY)
    assert Purchases().on_file() == {3: 200}
