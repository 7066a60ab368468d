"""Each account is billed $10,000 on April 1. Under Cox's terms that is due on May 1, and a day late costs $3.29."""

from decimal import Decimal

import pytest

from recordkeeping.errors import Refusal
from settlement.billing.credits import issue_credit_note, waive_late_charge
from settlement.ledger.models import LateChargeMaximum
from settlement.ledger.operations.disputes import reopen_dispute, resolve_dispute
from settlement.ledger.operations.payments import post_refund, return_payment, reverse_entry
from tests.books import amounts, bill, dispute, owing, pay, summary, use
from tests.sample import D

pytestmark = pytest.mark.django_db


def test_the_trace_lists_each_amount_with_its_days():
    account = owing().account
    pay(account, 4000, "2026-04-28")
    pay(account, 5000, "2026-05-11")
    [line] = bill(account, "2026-06-01").lines.all()
    assert [(span["amount"], span["days"]) for span in line.trace["spans"]] == [("6000.00", 10), ("1000.00", 21)]
    assert (line.amount, line.section) == (Decimal("26.65"), "2.10.3.B")
    assert "$6,000.00 for 10 days (2026-05-02 to 2026-05-11) at 0.000329 a day." in line.trace["steps"]


def test_a_late_charge_falls_overdue_like_the_rest():
    account = owing().account
    bill(account, "2026-06-01")
    bill(account, "2026-07-01")
    # 92 days come to 302.68, less 200.69 for 61. June's 101.99 was due on July 1: 31 days.
    # July's 98.70 was due on Friday, July 31: one day.
    assert amounts(bill(account, "2026-08-01")) == ["101.99", "1.04", "0.03"]


def test_a_bill_does_not_see_a_payment_dated_after_it():
    account = owing().account
    pay(account, 10_000, "2026-06-02")
    assert summary(bill(account, "2026-06-01")) == "10000.00 0.00 0.00 101.99 10101.99"
    assert summary(bill(account, "2026-07-01")) == "10101.99 10000.00 0.00 3.29 105.28"


def test_a_legal_maximum_applies_from_its_date_and_only_when_lower():
    account = owing().account
    LateChargeMaximum.objects.create(effective_date=D("2026-01-01"), yearly_percent=Decimal(18))
    LateChargeMaximum.objects.create(state="OK", effective_date=D("2026-05-12"), yearly_percent=Decimal("7.3"))
    LateChargeMaximum.objects.create(state="TX", effective_date=D("2026-01-01"), yearly_percent=Decimal(0))
    # 10 days at 3.29, and 21 at 2.00.
    assert amounts(bill(account, "2026-06-01")) == ["74.90"]


def test_a_returned_payment_never_counted():
    account = owing().account
    payment = pay(account, 10_000, "2026-05-01")
    use(account, 100, "2026-04-10")
    bill(account, "2026-05-01")
    return_payment(payment, D("2026-05-06"))
    assert summary(bill(account, "2026-06-01")) == "100.00 0.00 10000.00 101.99 10201.99"


def test_a_waived_charge_stays_waived_while_later_days_are_charged():
    account = owing().account
    [line] = bill(account, "2026-06-01").lines.all()
    assert waive_late_charge(line, D("2026-06-05"), "First time").total == Decimal("-101.99")
    with pytest.raises(Refusal, match="already waived"):
        waive_late_charge(line, D("2026-06-05"), "Again")
    assert summary(bill(account, "2026-07-01")) == "10101.99 0.00 -101.99 98.70 10098.70"


def test_a_waived_charge_is_not_credited_again_when_its_payment_is_found():
    account = owing().account
    waive_late_charge(bill(account, "2026-06-01").lines.get(), D("2026-06-05"), "They say they paid")
    pay(account, 10_000, "2026-05-03")
    assert bill(account, "2026-07-01") is None
    assert account.entries.balance() == 0


def test_what_a_credit_note_takes_off_draws_no_late_charge():
    invoice = owing()
    issue_credit_note(invoice, D("2026-05-20"), Decimal(4000), "Agreed")
    assert summary(bill(invoice.account, "2026-06-01")) == "10000.00 0.00 -4000.00 61.19 6061.19"


def test_a_dispute_filed_after_a_late_charge_suspends_it_and_its_loss_restores_it():
    invoice = owing()
    pay(invoice.account, 6000, "2026-05-01")
    assert amounts(bill(invoice.account, "2026-06-01")) == ["40.80"]
    claim = dispute(invoice, 4000, "2026-06-10")
    assert amounts(bill(invoice.account, "2026-07-01")) == ["-40.80"]
    resolve_dispute(claim, D("2026-07-15"), Decimal(1000))
    # $3,000 for the 92 days from May 1.
    assert summary(bill(invoice.account, "2026-08-01")) == "4000.00 0.00 -1000.00 90.80 3090.80"


def test_only_the_paid_part_of_a_credit_earns_interest():
    invoice = owing()
    pay(invoice.account, 8000, "2026-05-01")
    dispute(invoice, 4000, resolved="2026-06-20", credited=3000)
    assert bill(invoice.account, "2026-06-01") is None
    # $1,000 for 50 days.
    assert summary(bill(invoice.account, "2026-07-01")) == "10000.00 8000.00 -3000.00 -16.45 -1016.45"


def test_interest_runs_on_to_a_refund():
    invoice = owing()
    pay(invoice.account, 10_000, "2026-05-01")
    dispute(invoice, 4000, resolved="2026-06-20", credited=4000)
    assert amounts(bill(invoice.account, "2026-07-01"), "interest_credit") == ["-65.80"]
    post_refund(invoice.account, D("2026-07-10"), Decimal("4065.80"), "CK-1")
    # 20 more days.
    assert summary(bill(invoice.account, "2026-08-01")) == "-4065.80 0.00 4065.80 -26.32 -26.32"


def test_reopening_a_dispute_takes_back_its_credit_and_interest():
    invoice = owing()
    pay(invoice.account, 10_000, "2026-05-01")
    claim = dispute(invoice, 4000, resolved="2026-06-20", credited=4000)
    bill(invoice.account, "2026-07-01")
    reopen_dispute(claim, "Wrong dispute")
    assert summary(bill(invoice.account, "2026-08-01")) == "-4065.80 0.00 4000.00 65.80 0.00"


def test_a_monthly_percentage_is_charged_on_each_bill_on_what_is_overdue_and_undisputed():
    invoice = owing(1000, tariff="CBTS-OK-4")
    account = invoice.account
    assert bill(account, "2026-05-01") is None
    pay(account, 300, "2026-05-20")
    claim = dispute(invoice, 200)
    assert amounts(bill(account, "2026-06-01")) == ["7.50"]
    resolve_dispute(claim, D("2026-06-10"), Decimal(0))
    assert amounts(bill(account, "2026-07-01")) == ["10.50"]
    # 1.5% of 707.50.
    assert amounts(bill(account, "2026-08-01")) == ["10.61"]


def test_a_monthly_charge_is_credited_back_when_an_earlier_payment_is_found():
    account = owing(1000, tariff="CBTS-OK-4").account
    assert amounts(bill(account, "2026-06-01")) == ["15.00"]
    pay(account, 1000, "2026-05-30")
    assert summary(bill(account, "2026-07-01")) == "1015.00 1000.00 0.00 -15.00 0.00"


def test_a_tariff_with_no_late_charge_has_none():
    assert bill(owing(tariff="ATT-OK-WATS").account, "2026-09-01") is None


@pytest.mark.parametrize(("tariff", "fee"), [("CBTS-OK-4", "20.00"), ("OCC-RESELLER", "25.00")])
def test_a_returned_check_costs_the_tariffs_fee_once_and_not_if_it_was_a_mistake(tariff, fee):
    account = owing(100, tariff=tariff).account
    returned = return_payment(pay(account, 100, "2026-04-05"), D("2026-04-09"))
    pay(account, 200, "2026-04-12")
    assert amounts(bill(account, "2026-05-01")) == [fee]
    assert bill(account, "2026-06-01") is None
    reverse_entry(returned, "It was another customer's check")
    assert amounts(bill(account, "2026-07-01")) == [f"-{fee}"]
    assert account.entries.balance() == -200
