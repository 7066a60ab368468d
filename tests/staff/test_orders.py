import pytest
from django.utils import timezone

from accounts.models import Circuit, Order
from tests import sample
from tests.people import client_of, staff
from tests.sample_circuits import amounts, circuit, order

pytestmark = pytest.mark.django_db


@pytest.fixture
def client():
    return client_of(staff())


def test_staff_take_an_order_from_request_to_installation(client):
    today = timezone.localdate()
    form = {"account": sample.account().pk, "kind": "install", "requested_date": today, "wanted_date": today}
    form |= {"service": "DS1", "term_months": 24, "miles": 12}
    assert "terms of 12, 36, 60 months" in client.post("/admin/accounts/order/add/", form).text
    client.post("/admin/accounts/order/add/", form | {"term_months": 36})
    url = f"/admin/accounts/order/{Order.objects.get().pk}/"
    assert "$379.00" in client.get(f"{url}change/").text
    client.post(f"{url}confirm/", {"due_date": today})
    assert "is completed" in client.post(f"{url}complete/", {"day": today, "circuit_id": "NEW-1"}, follow=True).text
    assert "$379.00" in client.get(f"/admin/accounts/circuit/{Circuit.objects.get().pk}/change/").text


def test_a_disconnection_is_quoted_without_ordering_it(client):
    url = f"/admin/accounts/circuit/{circuit(sample.account(), term_months=60).pk}/quote-disconnection/"
    assert "would cost $2,535.00" in client.post(url, {"stop_date": "2026-04-01"}, follow=True).text
    assert not Order.objects.exists()


def test_staff_pick_a_charge_from_the_tariffs_list(client):
    account, url = sample.account(), "/admin/accounts/charge/add/"
    assert "Labor, basic time" in client.get(url).text
    form = {"account": account.pk, "charge_date": "2026-03-05", "code": "labor-basic"}
    client.post(url, form | {"quantity": 61, "workers": 1})
    assert amounts("2026-04-01") == ["71.00"]


def test_a_viewer_cannot_take_a_step():
    url = f"/admin/accounts/order/{order(sample.account()).pk}/cancel/"
    assert client_of(staff("viewer")).post(url, {"day": "2026-03-05"}).status_code == 403
