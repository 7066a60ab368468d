from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import CircuitChange
from settlement.billing.voids import rebill, void_invoice
from settlement.ledger.models import InvoiceLine
from tariffs.operations.filings import install_tariff_file
from tests import sample
from tests.sample import D
from tests.sample_circuits import amounts, circuit, contract_rates, hold

pytestmark = pytest.mark.django_db

FEDERAL_DS1 = """
code: INVENTED-FCC
circuit_services:
  effective: 2020-01-01
  DS1: {name: DS1, installation: 300, terms: {12: {channel_termination: 100}, 60: {channel_termination: 80}}}
"""
PROMOTION = """
code: COX-OK-2
promotions:
  effective: 2026-01-01
  spring: {name: Spring offer, first_day: 2026-03-01, last_day: 2026-03-31, services: [DS1],
           installation_waived: 100%, monthly_waived: 50%, months: 1}
"""


@pytest.fixture
def account():
    return sample.account()


def circuit_total(account):
    lines = InvoiceLine.objects.standing().filter(invoice__account=account, ref__startswith="circuit:")
    return lines.aggregate(total=Sum("amount"))["total"]


@pytest.mark.parametrize(
    ("fields", "monthly"),
    [
        ({"miles": 0}, "280.00"),
        ({"miles": 1}, "348.00"),
        ({"term_months": 36}, "357.00"),
        ({"term_months": 60, "miles": 3}, "226.50"),
        ({"term_months": 60, "channels": 4}, "305.00"),
        ({"miles": 0, "channels": 4}, "280.00"),
        ({"interstate_percent": 10}, "474.00"),
        ({"service": "t-1"}, "474.00"),
        ({"monthly": 250}, "250.00"),
        ({"service": "OC3", "monthly": 9000, "interstate_percent": 80}, "9000.00"),
    ],
)
def test_a_month_costs_the_terms_rates_or_the_agreed_price(account, fields, monthly):
    circuit(account, **fields)
    assert amounts("2026-03-01") == [monthly]


@pytest.mark.parametrize(
    ("start", "stop", "fields", "expected"),
    [
        # One month, installation, and 20% of the other eleven.
        ("2026-03-10", "2026-03-20", {}, ["474.00", "450.00", "1042.80"]),
        # Six months and 15 days were served, so 5.5 are left.
        ("2025-09-02", "2026-03-17", {}, ["-237.00", "521.40"]),
        # 12 whole months of the 60: 12 × (474 − 279).
        ("2025-03-02", "2026-04-01", {"term_months": 60}, ["2340.00"]),
        # A day short of 12 months, with 48 left: 20% of 48 × 279.
        ("2025-04-02", "2026-04-01", {"term_months": 60}, ["2678.40"]),
        ("2025-04-01", "2026-04-01", {}, []),
        ("2024-04-01", "2026-04-01", {"service": "DS3", "term_months": 36, "monthly": 2000}, ["4800.00"]),
        ("2025-10-01", "2026-04-01", {"termination": 100}, ["100.00"]),
        ("2025-10-01", "2026-04-01", {"termination": 0}, []),
        ("2025-10-01", "2026-02-20", {}, []),
    ],
)
def test_leaving_early_costs_the_lesser_of_the_two_liabilities(account, start, stop, fields, expected):
    circuit(account, start, stop, **fields)
    sample.bill("2026-03-01")
    assert amounts("2026-04-01") == expected


def test_a_stop_is_never_earlier_than_its_notice(account):
    assert circuit(account, stop="2026-03-05", notice_date=D("2026-03-17")).stop_date == D("2026-03-17")


def test_circuits_end_with_their_account():
    circuit(sample.account(stop_date=D("2026-03-17")))
    assert amounts("2026-06-01") == ["-237.00"]


def test_a_stop_entered_late_takes_back_the_months_billed_since(account):
    line = circuit(account)
    sample.bill("2026-05-01")
    line.stop_date = D("2026-03-17")
    line.save()
    assert amounts("2026-06-01") == ["-237.00", "-474.00", "-474.00"]
    assert amounts("2026-07-01") == []


def test_months_past_the_limit_are_not_billed_and_their_days_are_not_credited(account):
    circuit(account, stop="2026-04-17")
    # The bill of April 1 is 122 days back, and that of May 1 would carry the credit.
    outcomes = sample.bill("2026-08-01")
    assert not any(outcome.invoice for outcome in outcomes)
    assert "past the 120-day limit" in outcomes[-1].warnings[0].message


def test_a_stop_past_the_limit_is_still_credited(account):
    line = circuit(account)
    sample.bill("2026-03-01")
    line.stop_date = D("2026-03-17")
    line.save()
    sample.bill("2026-12-01")
    assert circuit_total(account) == 474 - 237


def test_a_rebill_charges_the_corrected_month_once_and_leaves_later_invoices_alone(account):
    line = circuit(account)
    march, _ = sample.invoices("2026-04-01")
    line.miles = 0
    line.save()
    assert rebill(march, D("2026-04-05"), "Wrong miles").total == 280
    assert amounts("2026-05-01") == ["-474.00", "280.00", "280.00"]
    assert circuit_total(account) == 3 * 280


def test_what_a_voided_invoice_charged_goes_on_the_next_bill(account):
    circuit(account, "2026-03-01")
    void_invoice(sample.invoices("2026-03-01")[0], D("2026-03-05"), "Sent in error")
    assert amounts("2026-04-01") == ["474.00", "474.00", "450.00"]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"service": "DS3"}, "C1 has no agreed monthly price"),
        ({"interstate_percent": Decimal("10.1")}, "INVENTED-FCC has no rate for DS1"),
    ],
)
def test_a_circuit_with_no_price_holds_the_bill(account, fields, reason):
    circuit(account, **fields)
    assert reason in hold("2026-03-01")


def test_a_change_of_jurisdiction_applies_from_the_next_bill_and_the_term_carries_over(account):
    install_tariff_file(FEDERAL_DS1, "fcc.yaml")
    line = circuit(account, "2025-03-01", "2026-05-01", term_months=60)
    CircuitChange.objects.create(circuit=line, received_date=D("2026-03-01"), interstate_percent=Decimal(40))
    lines = [each for invoice in sample.invoices("2026-05-01") for each in invoice.lines.exclude(kind="late_charge")]
    # 14 months × (200 − 160).
    assert [(each.jurisdiction, each.amount) for each in lines] == [
        ("intrastate", 279),
        ("interstate", 160),
        ("interstate", 560),
    ]


def test_a_promotion_waives_installation_and_the_first_thirty_days(account):
    install_tariff_file(PROMOTION, "offer.yaml")
    circuit(account, "2026-03-17")
    assert amounts("2026-04-01") == ["237.00", "-118.50", "474.00", "-118.50", "450.00", "-450.00"]
    assert amounts("2026-05-01") == ["474.00"]


def test_a_service_under_contract_gets_no_promotion_and_runs_a_year_at_least():
    account = sample.account(contract="2026-01-01")
    install_tariff_file(PROMOTION, "offer.yaml")
    circuit(account, "2026-03-17")
    assert amounts("2026-04-01") == ["237.00", "474.00", "450.00"]
    with pytest.raises(ValidationError, match="at least 12 months"):
        circuit(account, "2026-03-17", code="C2", service="DS3", monthly=900, term_months=6)


def test_contract_rates_replace_a_circuits_tariff_rates_on_their_days(account):
    circuit(account)
    parts = "circuit_services: {effective: 2026-01-01, DS1: {name: DS1, terms: {12: {channel_termination: 99}}}}"
    contract_rates(account, parts, "2026-04-01", "2026-04-30")
    assert [amounts(day) for day in ("2026-03-01", "2026-04-01", "2026-05-01")] == [["474.00"], ["198.00"], ["474.00"]]


def test_contract_rates_replace_usage_rates_from_their_first_day(account):
    rate = "{effective: 2026-01-01, jurisdiction: intrastate, routing: direct, rate: 0.01}"
    contract_rates(account, f"elements: [{{name: Agreed switching, unit: minute, rates: [{rate}]}}]", "2026-03-11")
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(account, 3100, "2026-03-01", "2026-03-31", jurisdiction="intrastate")
    sample.usage(account, 1000, "2026-03-20", jurisdiction="intrastate", routing="tandem")
    assert sorted(amounts("2026-04-01")) == ["21.00", "23.58", "23.58"]


@settings(max_examples=25)
@given(
    bill_day=st.integers(1, 31),
    start=st.dates(D("2026-02-20"), D("2026-03-31")),
    length=st.integers(0, 45),
    start_delay=st.integers(0, 40),
    stop_delay=st.integers(0, 40),
)
def test_an_order_entered_late_comes_to_the_same_total_as_on_time(bill_day, start, length, start_delay, stop_delay):
    stop, start_known = start + timedelta(length), start + timedelta(start_delay)
    stop_known = max(start_known, stop + timedelta(stop_delay))
    sample.tariffs()
    with transaction.atomic():
        on_time, late = (sample.account(ban, ban, bill_day=bill_day) for ban in ("ON-TIME", "LATE"))
        circuit(on_time, str(start), str(stop))
        sample.bill(str(start_known))
        line = circuit(late, str(start))
        sample.bill(str(stop_known))
        line.stop_date = stop
        line.save()
        sample.bill(str(late.cycle.after(stop_known)))
        totals = circuit_total(on_time), circuit_total(late)
        transaction.set_rollback(True)
    assert (totals[0] or 0) == (totals[1] or 0)
