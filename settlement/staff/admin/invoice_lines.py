"""Invoices' lines and subtotals, and how each line came about."""

from datetime import date
from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.models import Upload
from settlement.documents.words import about_line, jurisdiction_name
from settlement.ledger.models import InvoiceLine, Subtotal
from settlement.reports.explanations import explain
from settlement.staff import cells
from settlement.staff.admin.invoices import ByInvoiceNumber
from settlement.staff.filters import ConditionFilter
from settlement.staff.panels import Panel, panel
from settlement.usage.models import UsageRow
from settlement.web.charts import JURISDICTIONS
from tariffs.engine.traffic import unit_name
from tariffs.engine.wording import cite
from tariffs.models import Rate

OTHER_CHARGES = "none"


def _in_jurisdiction(code: str, rows: QuerySet, today: date) -> QuerySet:
    return rows.filter(jurisdiction=code)


class ByJurisdiction(ConditionFilter):
    title = parameter_name = "jurisdiction"
    conditions = {
        code or OTHER_CHARGES: (
            jurisdiction_name(code) or "Other charges",
            partial(_in_jurisdiction, code),
        )
        for code in JURISDICTIONS
    }


@admin.register(InvoiceLine)
class InvoiceLineAdmin(ByInvoiceNumber):
    list_display = ("__str__", "description", "end_office", "jurisdiction_text", "quantity", "rate", "amount")
    list_filter = ("invoice__account__carrier", "kind", ByJurisdiction, "invoice__bill_date")
    search_fields = ("description", "end_office", "circuit")
    search_help_text = "Invoice number, charge, end office or circuit"
    export_fields = (
        *("kind", "unit", "direction", "routing", "traffic", "trunk_group", "circuit", "plan"),
        *("from_date", "through_date", "tariff", "section"),
    )
    fields = ("invoice", "kind", "reverses")
    ordering = ("-invoice_id", "position")
    show_full_result_count = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[InvoiceLine]:
        return super().get_queryset(request).defer("trace")

    @admin.display(description="jurisdiction", ordering="jurisdiction")
    def jurisdiction_text(self, line: InvoiceLine) -> str:
        return jurisdiction_name(line.jurisdiction)


@panel(InvoiceLine, order=10)
def charge(request: HttpRequest, line: InvoiceLine) -> Panel:
    return Panel(
        line.description,
        facts=[
            ("For", about_line(line) or None),
            ("Quantity", cells.quantity_of(line)),
            (f"Rate{line.unit and ' per '}{unit_name(line.unit)}", cells.rate_of(line)),
            ("Amount", cells.money(line.amount)),
            ("Tariff", cite(line.tariff, line.section) or None),
        ],
    )


@panel(InvoiceLine, order=20)
def working(request: HttpRequest, line: InvoiceLine) -> Panel:
    uploads = Upload.objects.filter(pk__in=[source.get("upload") for source in line.trace.get("sources", ())])
    rates = Rate.objects.filter(pk__in=line.trace.get("rate_ids", ())).select_related("tariff")
    links = [
        *([("The usage rows", cells.list_url(UsageRow, line=line.pk))] if line.end_office else []),
        *((upload.name, cells.record_url(upload)) for upload in uploads),
        *((f"The rate in {rate.tariff}", cells.record_url(rate)) for rate in rates),
        *((f"Taken back by {each}", cells.record_url(each)) for each in line.reversals.all()),
    ]
    return Panel("How it was worked out", steps=explain(line), links=links)


@admin.register(Subtotal)
class SubtotalAdmin(ByInvoiceNumber):
    list_display = ("invoice_link", "carrier", "bill_date", "name", "whole_minutes", "amount")
    list_display_links = None
    list_filter = ("invoice__account__carrier", ByJurisdiction, "invoice__bill_date")
    list_select_related = ("invoice",)
    search_fields = ("invoice__ban", "invoice__carrier_name")
    ordering = ("-invoice_id", "jurisdiction")

    @admin.display(description="invoice", ordering="invoice_id")
    def invoice_link(self, subtotal: Subtotal) -> Any:
        return cells.record_link(subtotal.invoice)

    @admin.display(ordering="invoice__carrier_name")
    def carrier(self, subtotal: Subtotal) -> str:
        return subtotal.invoice.carrier_name

    @admin.display(ordering="invoice__bill_date")
    def bill_date(self, subtotal: Subtotal) -> date:
        return subtotal.invoice.bill_date

    @admin.display(description="jurisdiction", ordering="jurisdiction")
    def name(self, subtotal: Subtotal) -> str:
        url = cells.list_url(
            InvoiceLine, invoice=subtotal.invoice_id, jurisdiction=subtotal.jurisdiction or OTHER_CHARGES
        )
        return cells.link(jurisdiction_name(subtotal.jurisdiction) or "Other charges", url)

    @admin.display(description="minutes", ordering="minutes")
    def whole_minutes(self, subtotal: Subtotal) -> Any:
        return cells.number(subtotal.minutes)
