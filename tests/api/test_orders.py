import pytest
from django.utils import timezone

from accounts.models import Charge, Order
from tests import sample
from tests.people import carrier_api, staff_api
from tests.sample_circuits import circuit, order

pytestmark = pytest.mark.django_db

ORDERS = "/api/v1/orders/"
DS1 = {"account": "A", "service": "DS1", "term_months": 36, "miles": 12}


@pytest.fixture
def ds1():
    sample.account()
    return DS1 | {"wanted": str(timezone.localdate())}


def test_a_carrier_orders_and_staff_confirm_and_complete(ds1):
    carrier, staff = carrier_api(), staff_api()
    quote = carrier.post(f"{ORDERS}quote/", ds1).json()
    assert (quote["monthly"], quote["total"], Order.objects.count()) == ("379.00", "450.00", 0)
    placed = carrier.post(ORDERS, ds1 | {"requested": "2020-01-01"}).json()
    assert placed["requested"] == ds1["wanted"]
    url = f"{ORDERS}{placed['id']}/"
    assert carrier.post(f"{url}confirm/", {"due": ds1["wanted"]}).status_code == 403
    assert staff.patch(url, {"install": "100.00"}).json()["install"] == "100.00"
    assert staff.post(f"{url}confirm/", {"due": ds1["wanted"]}).json()["status"] == "confirmed"
    assert carrier.post(f"{url}cancel/").status_code == 400
    assert staff.post(f"{url}complete/", {"circuit": "NEW-1"}).json()["new_circuit"] == "NEW-1"
    assert staff.patch(url, {"install": "1.00"}).status_code == 400
    assert [each["circuit"] for each in carrier.get("/api/v1/circuits/").json()["results"]] == ["NEW-1"]


def test_a_carrier_sets_no_price(ds1):
    assert "monthly" in carrier_api().post(ORDERS, ds1 | {"monthly": "1.00"}).json()


def test_a_carrier_sees_and_names_only_its_own(ds1):
    other = sample.account("B", "Birch")
    placed, carrier = order(other, "disconnect", circuit=circuit(other)), carrier_api()
    assert carrier.get("/api/v1/circuits/").json()["results"] == []
    assert carrier.post(f"{ORDERS}{placed.pk}/cancel/").status_code == 404
    assert "circuit" in carrier.post(ORDERS, ds1 | {"kind": "disconnect", "circuit": "C1"}).json()
    assert carrier.get("/api/v1/charges/").status_code == 403


def test_staff_enter_a_charge_by_the_files_column_names():
    line = circuit(sample.account())
    sent = {"account": "A", "date": "2026-03-05", "charge": "Basic labor", "quantity": "61", "circuit": "c1"}
    assert staff_api().post("/api/v1/charges/", sent).json()["charge"] == "labor-basic"
    assert Charge.objects.get().circuit == line
    assert "Did you mean" in staff_api().post("/api/v1/charges/", sent | {"charge": "labor-basc"}).json()["charge"][0]
