from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from accounts.models import Circuit, Order
from accounts.operations.orders import cancel_order, complete_order, confirm_order, reject_order, withdraw_order
from accounts.queries.orders import quote
from recordkeeping.errors import Refusal
from tests import sample
from tests.sample import D
from tests.sample_circuits import amounts, circuit, contract_rates, order

pytestmark = pytest.mark.django_db

MARCH_3, MARCH_17, APRIL_1 = D("2026-03-03"), D("2026-03-17"), D("2026-04-01")


@pytest.fixture
def account():
    return sample.account()


def test_a_new_circuit_is_billed_from_its_installation_as_quoted(account):
    placed = order(account)
    assert (quote(placed).monthly, quote(placed).total) == (474, 450)
    confirm_order(placed, MARCH_17, MARCH_3)
    assert amounts("2026-03-01") == []
    complete_order(placed, MARCH_17, "NEW-1")
    assert amounts("2026-04-01") == ["237.00", "474.00", "450.00"]
    with pytest.raises(Refusal, match="already completed"):
        complete_order(Order.objects.get(), MARCH_17, "NEW-2")


@pytest.mark.parametrize(
    ("kind", "fields", "april"),
    [
        ("move", {}, ["357.00", "225.00"]),
        ("feature", {}, ["357.00", "225.00"]),
        ("feature", {"install": 80}, ["357.00", "80.00"]),
        ("rearrange", {}, ["357.00", "225.00"]),
        ("records", {}, ["357.00"]),
        ("records", {"monthly": 300}, ["300.00"]),
        ("relocate", {"miles": 0}, ["212.00", "450.00"]),
        # A shorter term waives nothing: 13 × (474 − 357).
        ("relocate", {"term_months": 12}, ["1521.00", "474.00", "450.00"]),
        ("upgrade", {"service": "DS3", "monthly": 2400}, ["2400.00"]),
        ("new_term", {"term_months": 60}, ["1521.00", "279.00", "450.00"]),
        ("disconnect", {}, ["1521.00"]),
    ],
)
def test_each_kind_of_order_raises_the_tariffs_charge_which_is_what_was_quoted(account, kind, fields, april):
    placed = order(account, kind, wanted="2026-04-01", circuit=circuit(account, term_months=36), **fields)
    quoted = quote(placed).total
    complete_order(placed, APRIL_1)
    assert amounts("2026-04-01") == april
    assert quoted == sum(line.amount for line in account.invoices.last().lines.filter(kind="one_time"))


def test_a_move_to_another_building_waives_the_rest_of_the_minimum_period(account):
    complete_order(order(account, "relocate", circuit=circuit(account, "2026-03-01")), MARCH_17)
    assert amounts("2026-04-01") == ["-237.00", "237.00", "474.00", "450.00"]


def test_a_quote_to_disconnect_shows_the_rest_of_the_minimum_period(account):
    placed = order(account, "disconnect", circuit=circuit(account, "2026-03-01"))
    assert [str(line.amount) for line in quote(placed).lines] == ["237.00", "1042.80"]


def test_a_disconnection_is_no_earlier_than_its_notice_and_no_later_than_asked(account):
    complete_order(order(account, "disconnect", "2026-03-17", "2026-03-05", circuit=circuit(account)), APRIL_1)
    assert Circuit.objects.get().stop_date == MARCH_17


def test_a_restored_circuit_pays_its_installation_again(account):
    line = circuit(account, stop="2026-03-01")
    complete_order(order(account, "restore", circuit=line), MARCH_17)
    assert amounts("2026-04-01") == ["237.00", "474.00", "450.00"]
    with pytest.raises(ValidationError, match="has not been disconnected"):
        order(account, "restore", circuit=line)


@pytest.mark.parametrize(
    ("confirmed", "costs", "billed"), [(False, 200, []), (True, 200, ["200.00"]), (True, 900, ["450.00"])]
)
def test_cancelling_is_free_until_confirmed_and_then_costs_up_to_the_installation(account, confirmed, costs, billed):
    placed = order(account)
    if confirmed:
        confirm_order(placed, MARCH_17, MARCH_3)
    cancel_order(placed, D("2026-03-10"), Decimal(costs))
    assert amounts("2026-04-01") == billed


def test_a_confirmed_order_cannot_be_rejected_or_withdrawn(account):
    confirm_order(placed := order(account), MARCH_17, MARCH_3)
    with pytest.raises(Refusal, match="Cancel it instead"):
        reject_order(placed, "No facilities", MARCH_3)
    with pytest.raises(Refusal, match="may carry a charge"):
        withdraw_order(placed, MARCH_3)


def test_an_order_is_not_confirmed_until_its_price_is_agreed(account):
    with pytest.raises(Refusal, match="Enter the agreed prices"):
        confirm_order(order(account, service="DS3"), MARCH_17, MARCH_3)


def test_a_late_installation_earns_the_contracts_credit(account):
    confirm_order(placed := order(account), MARCH_17, MARCH_3)
    with pytest.raises(Refusal, match="no formula"):
        complete_order(placed, APRIL_1, "NEW-1", late_by_our_fault=True)
    assert not Circuit.objects.exists()
    contract_rates(account, "credits: {effective: 2026-01-01, late_installation: {parts_of_month: 30}}")
    complete_order(placed, APRIL_1, "NEW-1", late_by_our_fault=True)
    assert amounts("2026-04-01") == ["474.00", "450.00", "-237.00"]


@pytest.mark.parametrize(
    ("kind", "fields", "problem"),
    [
        ("move", {"miles": 3}, "does not change it"),
        ("disconnect", {"wanted": "9999-12-31"}, "3 years ahead"),
        ("upgrade", {}, "Name the larger service"),
    ],
)
def test_an_order_that_makes_no_sense_is_refused(account, kind, fields, problem):
    with pytest.raises(ValidationError, match=problem):
        order(account, kind, circuit=circuit(account), **fields)


def test_a_circuit_is_not_disconnected_twice(account):
    line = circuit(account)
    first, second = (order(account, "disconnect", circuit=line) for _ in range(2))
    complete_order(first, MARCH_17)
    with pytest.raises(ValidationError, match="already has a stop"):
        complete_order(second, MARCH_17)
