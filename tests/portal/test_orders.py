import pytest
from dateutil.relativedelta import relativedelta
from django.utils import timezone

from accounts.models import Order
from tests import sample
from tests.people import portal
from tests.sample_circuits import circuit, order

pytestmark = pytest.mark.django_db


def test_an_order_is_placed_only_at_the_price_that_was_quoted():
    sample.account()
    client, url = portal(), "/portal/orders/new/"
    form = {"account": "A", "wanted_date": timezone.localdate(), "service": "DS1", "term_months": 36, "miles": 12}
    quoted = client.post(url, form)
    assert "$379.00" in quoted.text
    accepted = form | {"accept": quoted.context["terms"]}
    assert "$390.00" in client.post(url, accepted | {"miles": 13}).text
    assert not Order.objects.exists()
    page = client.post(url, accepted, follow=True)
    assert "is placed" in page.text
    assert "with no charge" in client.post(page.request["PATH_INFO"], follow=True).text
    assert "Cancelled" in client.get("/portal/orders/").text


def test_a_carrier_sees_the_termination_charge_before_it_disconnects():
    stop = timezone.localdate() + relativedelta(months=1, day=1)
    line = circuit(sample.account(), str(stop - relativedelta(months=13)), term_months=60)
    assert "$279.00" in portal().get("/portal/circuits/").text
    page = portal().post(f"/portal/circuits/{line.pk}/order/", {"kind": "disconnect", "wanted_date": stop})
    assert "$2,535.00" in page.text


def test_another_carriers_circuits_and_orders_are_not_there():
    other = sample.account("B", "Birch")
    line, placed, client = circuit(other, code="BIRCH-1"), order(other), portal()
    assert "BIRCH-1" not in client.get("/portal/circuits/").text
    assert client.get(f"/portal/circuits/{line.pk}/order/").status_code == 404
    assert client.post(f"/portal/orders/{placed.pk}/").status_code == 404
