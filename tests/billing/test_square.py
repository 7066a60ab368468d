"""A bill passes over the part of the ledger that is paid off, and is the same for it."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from dateutil.relativedelta import relativedelta

from recordkeeping.errors import Refusal
from settlement.billing.bill import Bill
from settlement.billing.charges import square
from settlement.billing.credits import issue_credit_note, waive_late_charge
from settlement.billing.plan import plan_bill
from settlement.billing.voids import rebill, void_invoice
from settlement.ledger.models import Dispute, InvoiceLine, LateChargeMaximum, Payment
from settlement.ledger.operations import disputes, payments
from settlement.ledger.queries.history import position_since
from settlement.usage.operations.reports import withdraw_usage
from tests import sample
from tests.books import amounts, bill, dispute, owing, pay, use
from tests.sample import D

pytestmark = pytest.mark.django_db


@pytest.fixture
def paid_late():
    """$10,000 was paid ten days late, at $3.29 a day. The June bill has that $32.90, and is paid in time."""
    first = owing()
    pay(first.account, 10_000, "2026-05-11")
    assert amounts(bill(first.account, "2026-06-01")) == ["32.90"]
    pay(first.account, "32.90", "2026-06-20")
    return first


def test_a_bill_does_not_read_what_was_paid_off(paid_late, monkeypatch):
    monkeypatch.delattr(square, "position_for_bill")
    for used, day in ("2026-06-10", "2026-07-01"), ("2026-07-10", "2026-08-01"):
        use(paid_late.account, 1000, used)
        last = bill(paid_late.account, day)
    # July's $1,000 was due on Friday, July 31: one day at 0.000329.
    assert amounts(last) == ["1000.00", "0.33"]


def test_a_payment_that_is_found_later_still_takes_back_a_late_charge(paid_late):
    pay(paid_late.account, 10_000, "2026-05-04")
    # Three days late, not ten.
    assert amounts(bill(paid_late.account, "2026-07-01")) == ["-23.03"]


def test_a_legal_maximum_that_is_entered_later_still_lowers_a_late_charge(paid_late):
    LateChargeMaximum.objects.create(effective_date=D("2026-01-01"), yearly_percent=Decimal("7.3"))
    # $2.00 a day.
    assert amounts(bill(paid_late.account, "2026-07-01")) == ["-12.90"]


def test_a_dispute_that_is_entered_later_still_excuses_its_part(paid_late):
    dispute(paid_late, 5000, "2026-04-20")
    assert amounts(bill(paid_late.account, "2026-07-01")) == ["-16.45"]


def test_a_decrease_still_takes_back_the_late_charge_on_what_was_never_owed(paid_late):
    account = paid_late.account
    withdraw_usage(account.usage_rows.get().upload)
    assert amounts(bill(account, "2026-07-01")) == ["-10000.00", "-32.90"]
    assert position_since(account, D("2026-06-01"), D("2026-08-01"), []) is None


def test_a_payment_that_comes_back_later_never_counted(paid_late):
    account = paid_late.account
    payments.return_payment(Payment.objects.get(amount=-10_000), D("2026-06-25"))
    assert position_since(account, D("2026-06-01"), D("2026-07-01"), []) is None
    # June's $32.90 now goes to April's invoice on June 20: 50 days of $10,000 and 11 of $9,967.10, less 32.90.
    assert amounts(bill(account, "2026-07-01"), "late_charge") == ["167.67"]


class Ledger:
    """Mostly it is paid off, in time or late. Each upset may reach back past that."""

    def __init__(self, seed):
        self.chance, self.today = Random(seed), D("2026-04-01")
        self.account = owing(tariff=self.chance.choice(["COX-OK-2", "COX-OK-2", "CBTS-OK-4"])).account

    def any(self, records):
        if not (found := list(records)):
            raise Refusal("There is none.")
        return self.chance.choice(found)

    def invoice(self):
        return self.any(self.account.invoices.bills().standing())

    def day(self, first, last):
        return self.today + timedelta(self.chance.randint(first, last))

    def pay_off(self):
        if (owed := self.account.entries.balance()) > 0:
            named = self.invoice() if self.chance.random() < 0.2 else None
            pay(self.account, owed, str(self.day(-25, 0)), named)

    def pay_some(self):
        pay(self.account, self.chance.randint(1, 900), str(self.day(-100, 25)))

    def take_back_payment(self):
        payment = self.any(Payment.objects.all())
        if self.chance.random() < 0.3:
            payments.return_payment(payment, self.today)
        else:
            payments.reverse_entry(payment, "Mistake")

    def file_dispute(self):
        invoice = self.invoice()
        dispute(invoice, 20, str(invoice.posted_date))

    def settle_dispute(self):
        claim = self.any(Dispute.objects.all())
        if claim.resolved_date:
            disputes.reopen_dispute(claim, "New evidence")
        else:
            disputes.resolve_dispute(claim, self.day(-20, 0), Decimal(self.chance.choice([0, 0, 20])))

    def credit(self):
        issue_credit_note(self.invoice(), self.today, Decimal(5), "Agreed")

    def waive(self):
        waive_late_charge(self.any(InvoiceLine.objects.filter(kind="late_charge")), self.today, "Goodwill")

    def void(self):
        self.chance.choice([void_invoice, rebill])(self.invoice(), self.today, "Wrong")

    def withdraw(self):
        withdraw_usage(self.any(self.account.usage_rows.standing()).upload)

    def limit(self):
        LateChargeMaximum.objects.get_or_create(effective_date=self.day(-300, 0), yearly_percent=Decimal(5))

    def month(self):
        use(self.account, self.chance.randint(100, 5000), str(self.today))
        self.today += relativedelta(months=1)
        upsets = [self.pay_some, self.take_back_payment, self.file_dispute, self.settle_dispute, self.settle_dispute]
        upsets += [self.credit, self.waive, self.void, self.withdraw, self.limit]
        for step, odds in (self.chance.choice(upsets), 0.4), (self.pay_off, 0.7):
            with suppress(Refusal):
                if self.chance.random() < odds:
                    step()

    def planned(self):
        plan = plan_bill(Bill(self.account, self.today, self.today))
        return plan.lines, plan.invoice().details["ageing"], len(plan.charges.position.history.debts)


@pytest.mark.parametrize("seed", range(12))
def test_the_bills_are_those_that_replaying_the_whole_ledger_gives(seed, monkeypatch):
    ledger, passed_over = Ledger(seed), 0
    for _ in range(16):
        ledger.month()
        *quick, read = ledger.planned()
        with monkeypatch.context() as patch:
            patch.setattr(square, "_since_square", lambda *_: None)
            *whole, on_file = ledger.planned()
        assert quick == whole
        passed_over += read < on_file
        sample.bill(str(ledger.today))
    # A returned check, or a dispute that stays open, can keep a whole history from being square.
    assert passed_over or Dispute.objects.exists() or ledger.account.entries.filter(kind="return").exists()
