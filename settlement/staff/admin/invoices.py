"""Issued invoices, their lines, and how each line came about."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html, format_html_join

from accounts.models import Upload
from accounts.validators import addresses_in, validate_addresses
from settlement.billing.models import BilledUsage
from settlement.documents.formats import render
from settlement.documents.words import about_line, jurisdiction_name, span
from settlement.jobs.invoice_mail import resend_invoice
from settlement.ledger.models import Invoice, InvoiceLine, Subtotal
from settlement.reports.explanations import explain
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.usage.models import UsageRow
from settlement.web.charts import JURISDICTIONS
from settlement.web.downloads import attachment
from tariffs.engine.wording import cite
from tariffs.models import Rate

LINES_SHOWN = 200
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


class ByInvoiceNumber(ReadOnlyAdmin):
    """A search for a number, with or without its leading zeros, also finds that invoice."""

    number_field = "invoice_id"

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> tuple[QuerySet, bool]:
        found, may_repeat = super().get_search_results(request, queryset, search_term)
        if search_term.strip().isdecimal() and len(search_term) < 10:
            found |= queryset.filter(Q(**{self.number_field: int(search_term)}))
        return found, may_repeat


@admin.register(Invoice)
class InvoiceAdmin(ByInvoiceNumber):
    menu = Menu(Section.BILLING, "receipt_long", 30)
    number_field = "number"
    list_display = ("printed_number", "ban", "carrier_name", "status", "bill_date", "due_date", "total", "amount_due")
    list_filter = ("account__carrier", "account", "kind", "bill_date")
    search_fields = ("ban", "carrier_name")
    search_help_text = "Number, BAN or carrier"
    export_fields = ("issued_date", "previous_balance", "payments", "adjustments")
    fields = ("created_at", "created_by")
    ordering = ("-number",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invoice]:
        return super().get_queryset(request).with_voided()

    @admin.display(description="number", ordering="number")
    def printed_number(self, invoice: Invoice) -> str:
        return str(invoice)

    @admin.display(description="kind", ordering="kind")
    def status(self, invoice: Any) -> str:
        return cells.badge("Voided", "warning") if invoice.voided else invoice.get_kind_display()


def _download(file_format: str) -> Callable[[HttpRequest, Invoice], HttpResponse]:
    def download(request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return attachment(*render(invoice, file_format))

    download.__name__ = file_format
    return download


view(Invoice, "Download PDF", icon="download")(_download("pdf"))
for _format, _title in {"xlsx": "Excel", "csv": "CSV", "json": "JSON"}.items():
    view(Invoice, _title, group="Other formats")(_download(_format))


class ResendForm(forms.Form):
    to = forms.CharField(max_length=500, validators=[validate_addresses], help_text="Separate addresses with commas.")


@action(
    Invoice,
    "Resend",
    icon="forward_to_inbox",
    description="Mails another copy of the PDF.",
    form=ResendForm,
    initial=lambda invoice: {"to": invoice.account.email},
)
def resend(request: HttpRequest, invoice: Invoice, form: ResendForm) -> str:
    mail = resend_invoice(invoice, addresses_in(form.cleaned_data["to"]))
    return f"Invoice {invoice} is in the outbox, for {', '.join(mail.recipients.split())}."


@panel(Invoice, order=10)
def heading(request: HttpRequest, invoice: Invoice) -> Panel:
    related = [*([invoice.original] if invoice.original else []), *invoice.corrections.all()]
    return Panel(
        f"{invoice.get_kind_display()} {invoice}",
        facts=[
            ("Carrier", invoice.carrier_name),
            ("Account", cells.record_link(invoice.account, invoice.ban)),
            ("Period", span(invoice.from_date, invoice.through_date)),
            ("Bill date", invoice.bill_date),
            ("Issued", invoice.issued_date),
            *((f"See {each.get_kind_display().lower()}", cells.record_link(each)) for each in related),
        ],
    )


@panel(Invoice, order=15)
def balance(request: HttpRequest, invoice: Invoice) -> Panel:
    return balance_panel(invoice)


@panel(Invoice, order=90)
def lines(request: HttpRequest, invoice: Invoice) -> Panel:
    links = [("Search and export the lines", cells.list_url(InvoiceLine, invoice=invoice.pk))]
    if invoice.billed_usage.exists():
        links.append(("The usage that it billed", cells.list_url(BilledUsage, invoice=invoice.pk)))
    return lines_panel(list(invoice.lines.defer("trace")[:LINES_SHOWN]), invoice.line_count, links)


def balance_panel(invoice: Invoice) -> Panel:
    names = ("previous_balance", "payments", "adjustments", "total", "amount_due")
    labels = ("Previous balance", "Less payments", "Adjustments", "New charges", "Amount due")
    amounts = [(label, cells.money(getattr(invoice, name))) for label, name in zip(labels, names, strict=True)]
    return Panel("Balance", facts=[*amounts, ("Due", invoice.due_date)])


def lines_panel(shown: Sequence[InvoiceLine], count: int, links: Sequence[tuple[str, str]] = ()) -> Panel:
    """An issued line links to its page. A previewed one opens in place."""
    return Panel(
        "Lines",
        text=f"The first {LINES_SHOWN} of {count:,}." if count > LINES_SHOWN else "",
        header=("Line", "Charge", "For", "Quantity", "Rate", "Amount"),
        rows=[
            (
                line.position,
                cells.record_link(line, line.description) if line.pk else _with_working(line),
                about_line(line),
                cells.number(line.quantity),
                cells.money(line.rate),
                cells.money(line.amount),
            )
            for line in shown[:LINES_SHOWN]
        ],
        empty="There is nothing to bill, so no invoice would be issued.",
        links=links,
        wide=True,
    )


def _with_working(line: InvoiceLine) -> str:
    steps = format_html_join("", "<li>{}</li>", ((step,) for step in line.trace.get("steps", ())))
    return format_html('<details><summary>{}</summary><ol class="steps">{}</ol></details>', line.description, steps)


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
            ("Quantity", cells.number(line.quantity)),
            (f"Rate{line.unit and ' per '}{line.unit.replace('_', '-')}", cells.money(line.rate)),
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
