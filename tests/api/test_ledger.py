import pytest
from django.utils import timezone

from tests.books import bill, owing
from tests.people import carrier_api, staff_api

pytestmark = pytest.mark.django_db

PAYMENT = {"account": "A", "received": "2026-04-20", "amount": "2500.00", "reference": "881", "invoice": "2026-04-01"}


def test_a_payment_is_posted_once_and_can_come_back():
    owing()
    staff = staff_api()
    first, again = (staff.post("/api/v1/payments/", PAYMENT) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert first.json() == PAYMENT | {"id": first.json()["id"], "invoice": "000001", "undone": None}
    assert staff.post("/api/v1/payments/", PAYMENT | {"amount": "1"}).status_code == 400
    returned = staff.post(f"/api/v1/payments/{first.json()['id']}/return/", {"returned": "2026-04-25"})
    assert returned.json()["undone"] == "2026-04-25"
    totals = [staff.get(f"/api/v1/balances/A/?date={day}").json()["total"] for day in ("2026-04-24", "2026-04-25")]
    assert totals == ["7500.00", "10000.00"]


def test_a_carrier_reads_its_own_money_and_posts_none():
    owing()
    staff_api().post("/api/v1/payments/", PAYMENT)
    alder, birch = carrier_api(), carrier_api("Birch")
    for route, count in (("payments", 1), ("entries", 2), ("balances", 1)):
        assert [each.get(f"/api/v1/{route}/").json()["count"] for each in (alder, birch)] == [count, 0]
    for route in ("payments", "deposits", "notices", "invoices/1/void", "invoices/1/credit", "balances/A/refund"):
        assert alder.post(f"/api/v1/{route}/", PAYMENT).status_code == 403
    assert alder.get("/api/v1/journal/2026-04/").status_code == 403


def test_a_carriers_dispute_is_filed_today_and_only_staff_resolve_it():
    owing(tariff="CBTS-OK-4")
    claim = {"invoice": "000001", "lines": [1], "amount": "400", "reason": "Twice", "filed": "2026-04-02"}
    assert carrier_api("Birch").post("/api/v1/disputes/", claim).status_code == 400
    filed = carrier_api().post("/api/v1/disputes/", claim).json()
    assert (filed["filed"], filed["status"], filed["lines"]) == (str(timezone.localdate()), "open", [1])
    route = f"/api/v1/disputes/{filed['id']}/"
    assert carrier_api().post(f"{route}resolve/", {"credited": "400"}).status_code == 403
    carrier_api().post(f"{route}reply/", {"text": "Any news?"})
    resolved = staff_api().post(f"{route}resolve/", {"credited": "150"}).json()
    assert (resolved["credited"], [each["step"] for each in resolved["messages"]]) == (
        "150.00",
        ["filed", "reply", "resolved"],
    )
    assert staff_api().post(f"{route}resolve/", {"credited": "150"}).status_code == 400


def test_only_staff_can_accept_a_late_claim():
    owing()
    claim = {"account": "A", "invoice": "2026-04-01", "amount": "1", "reason": "Late", "accept_late": True}
    assert [each.post("/api/v1/disputes/", claim).status_code for each in (carrier_api(), staff_api())] == [400, 201]


def test_each_correction_gives_its_document():
    bill(owing().account, "2026-06-01")
    staff = staff_api()
    assert staff.get("/api/v1/invoices/1/rebill-preview/").json()["total"]["difference"] == "0.00"
    steps = [("2/waive", {"line": 1}), ("1/rebill", {}), ("5/credit", {"amount": "9"}), ("6/void", {})]
    made = [staff.post(f"/api/v1/invoices/{route}/", {"reason": "Agreed", **more}).json() for route, more in steps]
    assert [(each["kind"], each["total"]) for each in made] == [
        ("credit_note", "-101.99"),
        ("rebill", "10000.00"),
        ("credit_note", "-9.00"),
        ("void", "9.00"),
    ]


def test_deposits_letters_taxes_and_the_journal_have_routes():
    owing()
    staff = staff_api()
    values = {"account": "A", "received": "2026-04-10", "amount": "1000", "reference": "W", "yearly_percent": "7.3"}
    route = f"/api/v1/deposits/{staff.post('/api/v1/deposits/', values).json()['id']}/return/"
    back = staff.post(route, {"returned": "2026-04-20", "way": "refunded", "reason": "Asked"}).json()
    assert back["payouts"][0]["interest"] == "2.00"
    assert staff.post("/api/v1/notices/", {"account": "A", "kind": "reminder"}).json()["overdue"] == "10000.00"
    tax = {"name": "Sales", "applies_to": "all", "effective": "2026-01-01"}
    assert [staff.post("/api/v1/taxes/", tax | more).status_code for more in ({}, {"percent": "4"})] == [400, 201]
    assert staff.post("/api/v1/tax-exemptions/", {"account": "A", "from": "2026-01-01"}).status_code == 201
    assert staff.get("/api/v1/journal/2026-04/").json()["revenue"][0]["amount"] == "10000.00"
    assert staff.get("/api/v1/journal/2026-13/").status_code == 400
