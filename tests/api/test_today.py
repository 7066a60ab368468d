"""The dashboard, a carrier's quarter, and chasing what is owed."""

from decimal import Decimal

import pytest

from settlement.jobs.carriers import rebuttals, verifications
from tests import books, sample, sample_circuits
from tests.people import carrier_api, staff_api
from tests.sample import D

pytestmark = pytest.mark.django_db
V1 = "/api/v1"


def results(caller, path):
    return caller.get(f"{V1}/{path}").json()["results"]


def test_each_notice_counts_the_rows_that_it_links_to(set_today):
    set_today("2026-07-20")
    silent, current = sample.account(), sample.account("B", "Birch")
    for account, day in (
        (silent, "2026-03-31"),
        (silent, "2026-05-31"),
        (current, "2026-05-31"),
        (current, "2026-06-01"),
    ):
        sample.usage(account, 100, day)
    sample.usage(None, 2500, ban="Z")
    sample.factor("PVU-C", 10, "2026-07-15", account=silent)
    verifications.ask(silent, "PVU-C", D("2026-07-16"))
    rebuttals.file(silent, D("2026-07-16"), Decimal(60), "Our study.")
    viewer = staff_api("viewer")
    notices = viewer.get(f"{V1}/dashboard/notices/").json()["notices"]
    assert [(each["name"], each["count"]) for each in notices if each["count"]] == [
        *(("nearing_the_limit", 1), ("bills_due", 2), ("rebuttals_to_decide", 1), ("reports_not_in", 1)),
        *(("suspense", 1), ("factors_overdue", 1)),
    ]
    assert [viewer.get(each["rows"]).json()["count"] for each in notices] == [each["count"] for each in notices]


def test_the_charts_figures_lead_down_to_the_usage_rows(set_today):
    set_today("2026-04-02")
    sample.factor("PVU-DEFAULT", 20)
    account = sample.account()
    sample.usage(account, 1000, routing="tandem")
    row = sample.usage(account, 10_000, jurisdiction="intrastate")
    sample.invoices("2026-04-01")
    viewer = staff_api("viewer")
    charts = viewer.get(f"{V1}/dashboard/charts/").json()
    # 1,000 × (0.004 + 0.001); 8,000 × 0.023582; 2,000 × 0.004.
    expected = [("1000", "5.00"), ("8000", "188.66"), ("2000", "8.00")]
    for figures in (charts["by_month"], results(viewer, "subtotals/?carrier=Alder")):
        assert [(each["minutes"], each["amount"]) for each in figures] == expected
    assert charts["by_carrier"] == [{"carrier": "Alder", "minutes": "11000", "amount": "201.66"}]
    [line] = results(viewer, "invoice-lines/?jurisdiction=intrastate")
    assert [each["id"] for each in results(viewer, f"usage/?line={line['id']}")] == [row.pk]
    assert sorted(each["seconds"] for each in results(viewer, "billed-usage/?account=A")) == ["60000", "600000"]
    [office] = results(carrier_api(), "usage/by-end-office/")
    assert (office["end_office"], office["amount"]) == (sample.OFFICE, "201.66")
    assert results(carrier_api("Birch"), f"usage/?line={line['id']}") == []


def test_a_carrier_sees_its_deadline_and_the_pvu_that_a_figure_would_give(set_today):
    set_today("2026-04-10")
    sample.account(), sample.account("B", "Birch"), sample.factor("PVU-P", 10)
    alder = carrier_api()
    standing = {"account": "A", "deadline": "2026-04-15", "next_deadline": "2026-07-15", "owed": ["PVU-C"]}
    assert results(alder, "factor-deadlines/") == [standing]
    outlook = alder.get(f"{V1}/accounts/A/outlook/?pvu_c=40").json()
    assert (outlook["bill_date"], outlook["pvu"]["percent"]) == ("2026-05-01", "46")  # 40 + 10 × 60%
    assert results(alder, "factors/") == []
    alder.post(f"{V1}/factors/", {"account": "A", "factor": "PVU-C", "percent": "40"})
    assert results(alder, "factor-deadlines/") == [standing | {"owed": []}]


def test_a_statement_is_mailed_and_can_be_read_in_the_outbox_and_stopped(set_today):
    set_today("2026-04-10")
    books.owing(100, email="payables@alder.example")
    staff, url = staff_api(), f"{V1}/balances/A/mail-statement/"
    for wrong in ({"date_through": "2026-04-11"}, {"date_from": "2026-04-05", "date_through": "2026-04-04"}):
        assert staff.post(url, wrong).status_code == 400
    mail = staff.post(url).json()
    assert "$100.00" in mail["body"]
    [attached] = results(staff, f"attachments/?mail={mail['id']}")
    assert staff.get(f"{V1}/attachments/{attached['id']}/file/").content.startswith(b"%PDF")
    assert staff.post(f"{V1}/outbox/{mail['id']}/cancel/").json()["status"] == "cancelled"


def test_reminders_go_once_to_the_accounts_that_are_far_enough_behind(set_today):
    set_today("2026-05-20")
    books.owing(100)
    staff = staff_api()
    sent = [staff.post(f"{V1}/notices/remind-all/", {"days": days}).json()["notices"] for days in (30, 10, 10)]
    assert [[each["overdue"] for each in notices] for notices in sent] == [[], ["100.00"], []]


def test_a_carrier_sees_what_it_can_order_and_what_its_circuits_and_orders_cost(set_today):
    set_today("2026-03-05")
    account = sample.account()
    circuit, order = sample_circuits.circuit(account, monthly=Decimal(321)), sample_circuits.order(account)
    alder = carrier_api()
    assert circuit.service in alder.get(f"{V1}/orders/choices/").json()["services"]
    assert alder.get(f"{V1}/circuits/{circuit.pk}/price/").json() == {"monthly": "321.00"}
    assert alder.get(f"{V1}/orders/{order.pk}/quote/").json()["date"] == "2026-03-17"
    assert staff_api().post(f"{V1}/orders/{order.pk}/cancel/", {"date": "2026-03-03"}).json()["closed"] == "2026-03-03"
    assert alder.get(f"{V1}/orders/{order.pk}/quote/").status_code == 400


def test_a_circuit_stays_with_its_account():
    circuit = sample_circuits.circuit(sample.account())
    sample.account("B", "Birch")
    assert "account" in staff_api().patch(f"{V1}/circuits/{circuit.pk}/", {"account": "B"}).json()
