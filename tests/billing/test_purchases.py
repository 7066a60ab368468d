"""A bill of April 16 averages January to March."""

import pytest

from settlement.billing.issue import bill_carrier
from settlement.billing.purchases import monthly_purchases
from tests import sample
from tests.sample import D
from tests.sample_circuits import charge, circuit, hold

pytestmark = pytest.mark.django_db

APRIL_16 = D("2026-04-16")


@pytest.fixture
def minutes():
    account = sample.account("MINUTES", start="2026-03-16", bill_day=16, contract="2026-01-01")
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(account, 100_000, "2026-03-20", jurisdiction="intrastate")
    return account


@pytest.fixture
def transport():
    return sample.account("TRANSPORT", start="2025-12-01")


def discount(account):
    return -account.invoices.get().lines.get(kind="discount").amount


def test_only_recurring_installation_and_termination_lines_are_purchases(transport):
    line = circuit(transport, "2026-01-01", "2026-03-01")
    charge(transport, "labor-basic", 30, "2026-01-05", circuit=line)
    charge(transport, "move", 1, "2026-01-05")
    charge(transport, "outage", 3, "2026-01-05", amount=9, circuit=line)
    sample.purchases(transport.carrier, 1000, "2026-02")
    sample.bill("2026-03-01")
    months = [D("2026-01-01"), D("2026-02-01"), D("2026-03-01")]
    assert list(monthly_purchases(transport.carrier_id, months).values()) == [474 + 450, 1000 + 474, 948]


def test_a_discount_waits_for_a_sibling_that_is_left_out_of_the_run(minutes, transport):
    circuit(transport, service="Ethernet", monthly=575_000)
    *_, outcome = bill_carrier(minutes.carrier_id, APRIL_16, ["MINUTES"])
    assert "TRANSPORT's bill of 2026-01-01, which is held or not yet issued" in outcome.reason
    sample.bill("2026-04-16")
    assert str(discount(minutes)) == "471.64"


def test_a_discount_is_held_while_its_sibling_is(minutes, transport):
    line = circuit(transport, service="Ethernet")
    assert "TRANSPORT's bill" in hold("2026-04-16")
    line.monthly = 1_000_000
    line.save()
    sample.bill("2026-04-16")
    assert str(discount(minutes)) == "825.37"


@pytest.mark.parametrize(("start", "stop"), [("2024-01-01", "2026-01-01"), ("2026-03-10", None)])
def test_a_sibling_with_no_circuit_lines_in_the_window_is_not_waited_for(minutes, transport, start, stop):
    circuit(transport, start, stop)
    *_, outcome = bill_carrier(minutes.carrier_id, D("2026-04-16"), ["MINUTES"])
    assert outcome.invoice
