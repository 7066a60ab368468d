from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from accounts.models import Subscription
from tariffs.operations.filings import install_tariff_file
from tests import sample
from tests.sample import D
from tests.sample_circuits import amounts, charge, circuit, contract_rates, hold

pytestmark = pytest.mark.django_db


@pytest.fixture
def account():
    return sample.account()


@pytest.mark.parametrize(
    ("code", "minutes", "workers", "amount"),
    [
        ("labor-basic", 1, 1, "35.00"),
        ("labor-basic", 30, 1, "35.00"),
        ("labor-basic", "30.5", 1, "47.00"),
        ("labor-basic", 45, 1, "47.00"),
        ("Overtime labor", 46, 1, "72.00"),
        ("labor_premium", 120, 2, "330.00"),
    ],
)
def test_labor_is_a_half_hour_and_then_quarter_hours_for_each_worker(account, code, minutes, workers, amount):
    charge(account, code, minutes, workers=workers)
    assert amounts("2026-04-01") == [amount]


def test_a_bill_takes_charges_through_its_own_date_and_none_from_before_the_account(account):
    for day, amount in (("2026-02-28", 1), ("2026-04-01", 2), ("2026-04-02", 3)):
        charge(account, "other", day=day, amount=amount, description="Cable")
    assert [invoice.total for invoice in sample.invoices("2026-05-01")] == [2, 3]


@pytest.mark.parametrize(
    ("code", "amount"), [("credit", 20), ("credit", -20), ("other", -20), ("outage", 20), ("SLA credit", 20)]
)
def test_a_credit_lowers_the_bill_whatever_its_sign(account, code, amount):
    charge(account, code, amount=amount, description="Goodwill")
    line = sample.invoices("2026-04-01")[0].lines.get()
    assert (line.kind, line.amount) == ("credit", -20)


def test_a_billed_charge_that_is_corrected_or_deleted_is_put_right(account):
    work = charge(account, "labor-basic", 61)
    sample.bill("2026-04-01")
    work.quantity = Decimal(16)
    work.save()
    assert amounts("2026-05-01") == ["-71.00", "35.00"]
    work.delete()
    assert amounts("2026-06-01") == ["-35.00"]
    assert amounts("2026-07-01") == []


@pytest.mark.parametrize(("run_date", "expected"), [("2026-07-30", ["35.00"]), ("2026-07-31", [])])
def test_a_charge_is_billed_for_120_days_after_its_bill_date(account, run_date, expected):
    charge(account, "labor-basic", 30)
    assert amounts(run_date) == expected


def test_a_switched_charge_is_split_by_piu_without_losing_a_cent(account):
    sample.factor("PIU", 50, account=account)
    charge(account, "switched-installation", amount=Decimal("100.01"))
    lines = sample.invoices("2026-04-01")[0].lines.all()
    assert {line.jurisdiction: str(line.amount) for line in lines} == {"interstate": "50.00", "intrastate": "50.01"}


def test_each_share_of_a_listed_switched_charge_takes_its_own_tariffs_rate(account):
    listed = "charges: {effective: 2020-01-01, trunk: {name: Trunk, amount: %s, switched: true}}"
    contract_rates(account, listed % 100)
    sample.factor("PIU", 30, account=account)
    charge(account, "trunk", 2)
    assert "INVENTED-FCC has no rate for trunk" in hold("2026-04-01")
    install_tariff_file("code: INVENTED-FCC\n" + listed % 40, "fcc.yaml")
    assert amounts("2026-04-01") == ["24.00", "140.00"]


def test_a_direct_trunks_month_and_installation_are_split_by_the_piu(account):
    sample.factor("PIU", 30, account=account)
    circuit(account, "2026-03-01", service="direct-trunk", monthly=200, install=500)
    assert amounts("2026-03-01") == ["60.00", "140.00", "150.00", "350.00"]


@pytest.mark.parametrize(
    ("tariff", "hours", "credit"),
    [
        ("CBTS-OK-4", "1.9", None),
        ("CBTS-OK-4", "2.5", "-2.00"),
        ("CBTS-OK-4", "2.6", "-3.00"),
        ("OCC-RESELLER", "10", "-10.00"),
        ("ATT-OK-WATS", "23", None),
        ("ATT-OK-WATS", "36", "-24.00"),
        ("ATT-OK-WATS", "37", "-48.00"),
    ],
)
def test_an_outage_is_credited_by_the_tariffs_formula(tariff, hours, credit):
    account = sample.account(tariff=tariff)
    circuit(account, service="Private line", monthly=720)
    charge(account, "outage", hours)
    assert amounts("2026-04-01") == ["720.00", *filter(None, [credit])]


def test_an_outage_of_a_toll_plan_is_a_share_of_its_monthly_fee():
    account = sample.account(tariff="CBTS-OK-4")
    Subscription.objects.create(account=account, plan="business-anytime-500", start_date=D("2026-03-01"))
    charge(account, "outage", 360)
    fee, credit = sample.invoices("2026-04-01")[-1].lines.all()
    assert credit.amount == -fee.amount / 2


def test_under_cox_an_outage_needs_the_contracts_formula(account):
    circuit(account)
    with pytest.raises(ValidationError, match="follows the account's contract"):
        charge(account, "outage", 100)
    contract_rates(account, "credits: {effective: 2026-01-01, outage: {unit: 1, parts_of_month: 30, most_months: 1}}")
    charge(account, "outage", 100)
    assert amounts("2026-04-01") == ["474.00", "-474.00"]


@pytest.mark.parametrize(
    ("code", "fields", "problem"),
    [
        ("labor-basc", {}, "Did you mean labor-basic"),
        ("credt", {"amount": 5, "description": "Sorry"}, "Did you mean credit"),
        ("materials", {}, "Give the amount"),
        ("other", {"amount": 5}, "Say what this is for"),
        ("labor-basic", {"quantity": 0}, "more than zero"),
        ("move", {}, "depends on a circuit"),
    ],
)
def test_a_charge_that_cannot_be_priced_is_refused(account, code, fields, problem):
    with pytest.raises(ValidationError, match=problem):
        charge(account, code, **fields)
