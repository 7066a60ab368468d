from decimal import Decimal

import pytest

from accounts.models import Subscription
from settlement.ledger.models import TaxExemption, TaxRate
from settlement.usage.models import UsageRow
from tests import sample
from tests.books import amounts, bill, owing, use
from tests.sample import D

pytestmark = pytest.mark.django_db


def tax(name, percent=None, applies_to="all", effective="2026-01-01", **fields):
    percent = percent and Decimal(percent)
    TaxRate.objects.create(name=name, percent=percent, applies_to=applies_to, effective_date=D(effective), **fields)


def taxes(invoice):
    return {line.description: str(line.amount) for line in invoice.lines.filter(kind="tax")}


def test_each_tax_is_a_line_at_the_rate_in_force_for_the_accounts_state():
    tax("Excise", "3")
    tax("Sales", "4")
    tax("Sales", "4.5", state="OK")
    tax("Sales", "9", state="OK", effective="2026-04-02")
    tax("Texas fee", "1", state="TX")
    tax("State fee", "2", "intrastate")
    assert taxes(owing(1001)) == {"Excise, 3%": "30.03", "Sales, 4.5%": "45.05"}


def test_late_charges_are_not_taxed():
    tax("Excise", "3")
    tax("Line fee", flat_amount=Decimal(1))
    assert taxes(bill(owing().account, "2026-06-01")) == {}


def test_an_exemption_covers_its_own_tax_and_days():
    tax("Excise", "3")
    tax("Sales", "4")
    account = sample.account()
    TaxExemption.objects.create(account=account, tax="sales", from_date=D("2026-01-01"), through_date=D("2026-04-30"))
    use(account, 100)
    use(account, 100, "2026-04-10")
    assert [len(taxes(each)) for each in sample.invoices("2026-05-01")] == [1, 2]


def test_a_rows_days_before_its_period_are_taxed_with_the_rest_of_it():
    tax("Sales", "4")
    tax("Sales", "5", effective="2026-04-01")
    account = sample.account(bill_day=15)
    sample.rate("Tandem transport", "0.002", tariff="INVENTED-FCC", effective="2026-03-11", routing="tandem")
    sample.usage(account, 31_000, "2026-03-01", "2026-03-31")
    assert taxes(bill(account, "2026-04-15")) == {"Sales, 5%": "6.20"}


def test_a_correction_is_taxed_at_the_rate_that_its_period_bore():
    tax("Sales", "4")
    tax("Sales", "5", effective="2026-05-01")
    account = owing(1000).account
    UsageRow.objects.update(retired_by=sample.upload())
    use(account, 600)
    use(account, 200, "2026-04-10")
    assert taxes(bill(account, "2026-05-01")) == {"Sales, 4%": "-16.00", "Sales, 5%": "10.00"}


@pytest.mark.parametrize(
    ("figure", "fund"), [({"percent": "6.28"}, "1.26"), ({"flat_amount": Decimal("1.85")}, "1.85")]
)
def test_the_state_fund_is_on_retail_intrastate_charges_and_is_not_taxed(figure, fund):
    tax("Oklahoma USF", applies_to="retail_intrastate", **figure)
    tax("Sales", "10")
    account = sample.account("R", tariff="CBTS-OK-4", start="2026-04-01")
    Subscription.objects.create(account=account, plan="business-anytime-500", start_date=D("2026-01-01"))
    assert amounts(bill(account, "2026-04-01")) == ["20.00", fund, "2.00"]
    assert list(taxes(owing(100))) == ["Sales, 10%"]
