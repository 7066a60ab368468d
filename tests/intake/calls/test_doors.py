"""Call records on the staff site, in the portal and through the API."""

import pytest
from django.test import Client

from settlement.ledger.models import InvoiceLine
from tests import sample
from tests.call_records import DALLAS, load
from tests.people import carrier_api, portal, staff, staff_api

PORTAL, API = "/portal/invoices/1/lines/1/calls.csv", "/api/v1/invoices/1/lines/1/calls/"


@pytest.fixture
def upload(account):
    loaded = load({"called": DALLAS}, {"seconds": "6O"})
    sample.bill("2026-04-01")
    return loaded


@pytest.fixture
def viewer(db):
    client = Client()
    client.force_login(staff("viewer"))
    return client


def body(response):
    assert response.status_code == 200
    return response.getvalue().decode()


def test_staff_and_the_carrier_billed_get_the_same_calls_from_the_invoices_page(upload, viewer):
    line_url = f"/admin/ledger/invoiceline/{InvoiceLine.objects.get().pk}"
    staff_url = f"{line_url}/calls/"
    assert staff_url in body(viewer.get(f"{line_url}/change/"))
    assert PORTAL in body(portal().get("/portal/invoices/1/"))
    downloads = [viewer.get(staff_url), portal().get(PORTAL), carrier_api().get(API), staff_api("viewer").get(API)]
    [text] = set(map(body, downloads))
    assert DALLAS in text


def test_no_one_else_gets_them(upload):
    assert portal("Birch").get(PORTAL).status_code == carrier_api("Birch").get(API).status_code == 404
    assert (Client().get(PORTAL).status_code, Client().get(API).status_code) == (302, 401)
    assert carrier_api().get(API.replace("lines/1", "lines/9")).status_code == 404


def test_a_files_counts_and_rejects_are_for_staff_only(upload, viewer):
    staff_url, api_url = f"/admin/usage/callfile/{upload.pk}/rejected/", f"/api/v1/call-files/{upload.pk}/"
    assert staff_url in body(viewer.get(f"/admin/accounts/upload/{upload.pk}/change/"))
    assert "6O" in body(viewer.get(staff_url)) == body(staff_api().get(f"{api_url}rejected/"))
    assert staff_api().get(api_url).json().items() >= {"read": 2, "accepted": 1, "rejected": 1}.items()
    assert carrier_api().get(f"{api_url}rejected/").status_code == 403


def test_trunk_groups_are_entered_through_the_api_once_each(account):
    group = {"name": "alder", "end_office": sample.OFFICE, "account": "A", "routing": "direct"}
    assert staff_api().post("/api/v1/trunk-groups/", group).json()["name"] == "ALDER"
    assert staff_api().post("/api/v1/trunk-groups/", group).status_code == 400
