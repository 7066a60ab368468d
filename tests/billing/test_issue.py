from decimal import Decimal
from unittest import mock

import pytest
from django.db import IntegrityError, connection, transaction

from accounts.models import EndOffice, Route, Verification
from settlement.jobs.runs.follow import preview
from settlement.ledger.models import Invoice
from settlement.usage.models import UsageRow
from tests import sample
from tests.sample import D

pytestmark = pytest.mark.django_db


def issued():
    sample.usage(sample.account(), 1000)
    [invoice] = sample.invoices("2026-04-01")
    return invoice


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE ledger_invoice SET carrier_name = 'Someone else'",
        "DELETE FROM ledger_invoice",
        "UPDATE ledger_invoiceline SET amount = 1",
        "DELETE FROM ledger_invoiceline",
        "UPDATE usage_usagerow SET milliseconds = 1",
        "DELETE FROM usage_usagerow",
        "DELETE FROM billing_billedusage",
    ],
)
def test_the_database_refuses_to_change_what_was_billed(statement):
    issued()
    with pytest.raises(IntegrityError, match="never"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_the_database_refuses_another_line_or_a_second_invoice_for_the_date():
    invoice = issued()
    line = invoice.lines.get()
    line.pk, line.position, invoice.number = None, 2, 2
    for copy in (line, invoice):
        with pytest.raises(IntegrityError), transaction.atomic():
            copy.save(force_insert=True)


def test_a_failed_issue_leaves_no_hole_in_the_numbers():
    sample.usage(sample.account(), 1000)
    with mock.patch("settlement.usage.operations.marks.mark_billed", side_effect=OSError), pytest.raises(OSError):
        sample.bill("2026-04-01")
    assert [str(invoice) for invoice in sample.invoices("2026-04-01")] == ["000001"]


def test_a_preview_gives_the_bills_figures_and_stores_nothing():
    account = sample.account()
    sample.usage(account, 1000)
    sample.usage(account, 2000, "2026-04-10")
    assert [each.total for each in preview(D("2026-05-01")).invoices] == [4, 8]
    assert (Invoice.objects.count(), UsageRow.objects.unbilled().count()) == (0, 2)


def test_a_held_bill_stops_only_its_account_and_goes_out_once_the_rate_arrives():
    sample.rate("Local switching", "0", tariff="INVENTED-NEW", direction="terminating")
    held = sample.account("HELD", interstate_tariff=sample.Tariff.objects.get(code="INVENTED-NEW"))
    sample.usage(held, 100_000)
    sample.usage(sample.account("OTHER"), 1000)
    assert [invoice.ban for invoice in sample.invoices("2026-04-01")] == ["OTHER"]
    sample.rate("Local switching", "0.0012345678", tariff="INVENTED-NEW", direction="originating")
    [invoice] = sample.invoices("2026-04-02")
    assert (invoice.total, invoice.lines.get().rate) == (Decimal("123.46"), Decimal("0.0012345678"))
    assert sample.invoices("2026-04-03") == []


@pytest.mark.parametrize(("contract", "march"), [(None, 10), ("2025-01-01", Decimal("23.58"))])
def test_under_contract_a_rate_change_waits_for_the_next_period(contract, march):
    account = sample.account(contract=contract)
    sample.factor("PVU-DEFAULT", 0)
    scope = {"jurisdiction": "intrastate", "direction": "originating", "routing": "direct", "traffic": "regular"}
    sample.rate("Direct Access Switching", "0.01", tariff="COX-OK-2", effective="2026-03-05", **scope)
    for day in ("2026-03-10", "2026-04-10"):
        sample.usage(account, 1000, day, jurisdiction="intrastate")
    assert [invoice.total for invoice in sample.invoices("2026-05-01")] == [march, 10]


def test_late_usage_gets_its_own_periods_discount():
    account = sample.account(contract="2025-01-01")
    sample.factor("PVU-DEFAULT", 0)
    sample.purchases(account.carrier, 1_800_000, "2025-12")
    sample.usage(account, 1000, direction="terminating")
    sample.bill("2026-04-01")
    for day in ("2026-03-11", "2026-04-11"):
        sample.usage(account, 100_000, day, jurisdiction="intrastate")
    [may] = sample.invoices("2026-05-01")
    # December averages $600,000 in April's window, for 20% off, and has left May's.
    assert [(line.from_date.month, line.amount) for line in may.lines.filter(kind="discount")] == [
        (3, Decimal("-471.64"))
    ]


def test_a_route_takes_its_miles_from_the_offices_coordinates():
    account = sample.account()
    sample.rate("Facility", "0.0001", tariff="INVENTED-FCC", unit="minute_mile")
    office = EndOffice.objects.create(clli=sample.OFFICE, v=5498, h=2895)
    tandem = EndOffice.objects.create(clli="OKCYOKCE01T", v=5527, h=2873)
    Route.objects.create(end_office=office, far_end=tandem, billing_percent=Decimal(50))
    sample.usage(account, 10_000)
    [invoice] = sample.invoices("2026-04-01")
    assert invoice.lines.get(description="Facility").amount == 6


@pytest.mark.parametrize(("requested", "voip"), [("2026-03-02", 460), ("2026-03-01", 250)])
def test_the_default_pvu_applies_once_a_verification_request_is_over_30_days_old(requested, voip):
    account = sample.account()
    for kind, percent, holder in (("PVU-P", 10, None), ("PVU-DEFAULT", 25, None), ("PVU-C", 40, account)):
        sample.factor(kind, percent, account=holder)
    Verification.objects.create(account=account, kind="PVU-C", requested_date=D(requested))
    sample.usage(account, 1000, jurisdiction="intrastate")
    [invoice] = sample.invoices("2026-04-01")
    assert invoice.lines.get(jurisdiction="intrastate_voip").quantity == voip
