"""How an invoice stands, by every way of asking."""

import json
from decimal import Decimal
from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from settlement.billing.voids import void_invoice
from settlement.ledger.models import Decrease, Invoice
from settlement.ledger.operations.payments import return_payment
from settlement.ledger.queries.standing import CHOICES, standing, standing_as, standings
from tests import people
from tests.books import bill, dispute, owing, pay, use
from tests.commands import run
from tests.sample import D
from tests.staff.pages import listed, read

pytestmark = pytest.mark.django_db


def stands(invoice, day):
    found = standing(invoice, D(day))
    return f"{found.status} {found.unpaid:.2f}"


def test_an_invoice_is_open_then_part_paid_then_overdue_then_paid_until_the_check_comes_back():
    invoice = owing(1000)
    assert stands(invoice, "2026-05-01") == "open 1000.00"
    pay(invoice.account, 400, "2026-04-20")
    assert stands(invoice, "2026-05-01") == "part_paid 600.00"
    assert stands(invoice, "2026-05-02") == "overdue 600.00"
    last = pay(invoice.account, 700, "2026-05-03")
    assert stands(invoice, "2026-05-04") == "paid 0.00"
    return_payment(last, D("2026-05-05"))
    assert stands(invoice, "2026-05-06") == "overdue 600.00"


def test_a_dispute_shows_unless_the_rest_is_overdue_and_even_once_all_is_paid():
    invoice = owing(1000)
    dispute(invoice, 300)
    assert stands(invoice, "2026-04-21") == "disputed 1000.00"
    assert stands(invoice, "2026-05-02") == "overdue 1000.00"
    pay(invoice.account, 700, "2026-05-03")
    assert stands(invoice, "2026-05-04") == "disputed 300.00"
    pay(invoice.account, 300, "2026-05-05")
    assert stands(invoice, "2026-05-06") == "disputed 0.00"


@pytest.fixture
def one_of_each():
    """By status, on April 25."""
    made = {name: owing(1000, name) for name in ("open", "part_paid", "paid", "disputed", "void")}
    pay(made["part_paid"].account, 250, "2026-04-10")
    pay(made["paid"].account, 1000, "2026-04-10")
    dispute(made["disputed"], 100)
    void_invoice(made["void"], D("2026-04-20"), "Billed in error")
    with mock.patch("django.utils.timezone.localdate", return_value=D("2026-04-25")):
        yield made


def test_staff_the_portal_the_api_and_the_command_filter_alike(one_of_each):
    clerk, api = people.client_of(people.staff()), people.staff_api()
    portal = people.client_of(people.carrier_user(one_of_each["open"].account.carrier))
    expected = {"open": [1], "part_paid": [2], "paid": [3], "disputed": [4], "void": [5, 6], "unpaid": [1, 2, 4]}
    for choice in CHOICES:
        numbers = expected.get(choice, [])
        printed = json.loads(run("invoices", "--format", "json", "--status", choice).out)
        assert [int(each["number"]) for each in printed] == numbers
        assert api.get(f"/api/v1/invoices/?status={choice}").json()["results"] == printed
        assert sorted(each.pk for each in listed(clerk, f"/admin/ledger/invoice/?status={choice}")) == numbers
        shown = portal.get(f"/portal/invoices/?status={choice}").context["object_list"]
        assert sorted(each.pk for each in shown) == numbers
    part_paid = api.get("/api/v1/invoices/2/").json()
    assert (part_paid["status"], part_paid["unpaid"]) == ("part_paid", "750.00")
    assert "Part paid,2026-04-01,2026-05-01,1000.00,750.00" in clerk.get("/admin/ledger/invoice/export.csv").text
    assert api.get("/api/v1/invoices/?status=late").status_code == 400


def test_a_paid_invoices_page_asks_for_nothing(one_of_each):
    clerk = people.client_of(people.staff())
    portal = people.client_of(people.carrier_user(one_of_each["paid"].account.carrier))
    for client, path in ((clerk, "/admin/ledger/invoice/{}/change/"), (portal, "/portal/invoices/{}/")):
        paid = read(client, path.format(3))
        assert "Status Paid" in paid
        assert "Amount due" not in paid
        assert "Unpaid" not in paid
        part_paid = read(client, path.format(2))
        assert "Status Part paid" in part_paid and "Unpaid today $750.00" in part_paid


def test_the_queries_do_not_grow_with_the_invoices_even_where_each_has_a_decrease():
    for ban in "ABCD":
        first = owing(1000, ban)
        use(first.account, 10, "2026-04-10")
    bill(first.account, "2026-05-01")
    for later in Invoice.objects.filter(bill_date=D("2026-05-01")):
        Decrease.objects.create(invoice=later, corrects=later.account.invoices.first(), amount=Decimal(1))
    counts = []
    for invoices in (Invoice.objects.filter(ban="A"), Invoice.objects.all()):
        with CaptureQueriesContext(connection) as queries:
            standings(list(invoices), D("2026-05-02"))
            assert standing_as("overdue", invoices, D("2026-05-02")).count() * 2 == len(invoices)
        counts.append(len(queries))
    assert counts[0] == counts[1]
