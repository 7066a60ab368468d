from decimal import Decimal

import pytest

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.ledger.operations.deposits import Way, return_deposit, settle_deposits, take_deposit
from settlement.ledger.queries.deposits import held, interest_due
from tests import sample
from tests.books import owing, pay
from tests.sample import D

pytestmark = pytest.mark.django_db


def deposit(account, amount=1000, reference="D1", **more):
    """At 7.3% a year, $1,000 earns 20 cents a day."""
    return take_deposit(account, D("2026-04-10"), Decimal(amount), reference, Decimal("7.3"), **more)


def test_deposits_together_are_at_most_two_months_charges():
    account = owing(1000).account
    deposit(account, 1500)
    with pytest.raises(Refusal, match=r"here \$2,000.00, and \$1,500.00 is already held"):
        deposit(account, "500.01", "D2")
    deposit(account, 500, "D2")
    assert (held(account), account.entries.balance()) == (2000, 1000)


def test_a_new_account_needs_an_estimate_and_a_tariff_that_takes_deposits():
    account = sample.account()
    with pytest.raises(Refusal, match="Give an estimate"):
        deposit(account)
    assert deposit(account, estimated_monthly=Decimal(500)).amount == 1000
    with pytest.raises(Refusal, match="does not provide for deposits"):
        deposit(sample.account("P", tariff="PRODIGY-OK-1"), estimated_monthly=Decimal(500))


def test_a_deposit_is_credited_with_interest_after_a_year_of_prompt_payment():
    account = owing(1000).account
    deposit(account)
    pay(account, 1000, "2026-05-01")
    assert settle_deposits(D("2027-04-09")) == []
    [payout] = settle_deposits(D("2027-04-10"))
    assert (payout.interest, account.entries.balance(), held(account)) == (73, -1073, 0)
    assert settle_deposits(D("2027-04-10")) == []


def test_a_late_payment_starts_the_year_again():
    account = owing(1000).account
    deposit(account)
    pay(account, 1000, "2026-05-20")
    assert settle_deposits(D("2027-05-19")) == []
    assert len(settle_deposits(D("2027-05-20"))) == 1


@pytest.mark.parametrize(("tariff", "interest"), [("COX-OK-2", 12), ("CBTS-OK-4", 10)])
def test_a_deposit_is_applied_when_service_ends(tariff, interest):
    account = owing(1500, tariff=tariff).account
    deposit(account)
    Account.objects.update(stop_date=D("2026-05-30"))
    settle_deposits(D("2026-06-09"))
    assert account.entries.balance() == 500 - interest


def test_the_reseller_terms_pay_nothing_for_30_days_then_from_the_first_day_and_each_year():
    account = owing(1000, tariff="CBTS-OK-4").account
    kept = deposit(account, long_percent=Decimal("10.95"))
    assert [interest_due(kept, D(day)) for day in ("2026-05-10", "2026-05-11")] == [0, Decimal("6.20")]
    [yearly] = settle_deposits(D("2027-04-10"))
    assert (yearly.principal, yearly.interest, held(account)) == (0, 73, 1000)
    # 375 days at 30 cents, less the 73 paid.
    assert return_deposit(kept, D("2027-04-20"), Way.REFUNDED, "Asked for").amount == Decimal("1039.50")
    with pytest.raises(Refusal, match="already returned"):
        return_deposit(kept, D("2027-04-21"), Way.CREDITED, "Again")
