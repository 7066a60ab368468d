"""Issued invoices."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from accounts.validators import addresses_in, validate_addresses
from settlement.billing.models import BilledUsage
from settlement.documents.formats import render
from settlement.documents.words import about_line, span
from settlement.jobs.mail.invoices import resend_invoice
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.models.invoices import FIRST_BROUGHT_KEY
from settlement.ledger.queries.standing import CHOICES, standing, standing_as, with_standing
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web.downloads import attachment

LINES_SHOWN = 200


class ByInvoiceNumber(ReadOnlyAdmin):
    """A search for a number, with or without its leading zeros, also finds that invoice."""

    number_field = "invoice_id"

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> tuple[QuerySet, bool]:
        found, may_repeat = super().get_search_results(request, queryset, search_term)
        if search_term.strip().isdecimal() and len(search_term) < 10:
            found |= queryset.filter(Q(**{self.number_field: int(search_term)}))
        return found, may_repeat


class StatusFilter(ConditionFilter):
    title = parameter_name = "status"
    conditions = {choice: (label, partial(standing_as, choice)) for choice, label in CHOICES.items()}


class WithStanding(ReadOnlyAdmin):
    """Gives a list of invoices the columns `status` and `unpaid`."""

    def completed(self, records: Iterable[Invoice]) -> Iterable[Invoice]:
        found = with_standing(records, timezone.localdate())
        return found if isinstance(records, Iterator) else list(found)

    def status(self, invoice: Any) -> str:
        return status_cell(invoice)

    def unpaid(self, invoice: Any) -> Any:
        return cells.money(invoice.standing.unpaid)


@admin.register(Invoice)
class InvoiceAdmin(ByInvoiceNumber, WithStanding):
    menu = Menu(Section.HOME, "receipt_long", 20)
    number_field = "number"
    list_display = ("printed_number", "ban", "carrier_name", "status", "bill_date", "due_date", "total", "unpaid")
    list_filter = (StatusFilter, "account__carrier", "account", "kind", "bill_date")
    search_fields = ("ban", "carrier_name")
    search_help_text = "Number, BAN or carrier"
    export_fields = ("kind_name", "issued_date", "previous_balance", "payments", "adjustments", "amount_due")
    fields = ("created_at", "created_by")
    ordering = ("-number",)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """Django's own links to an invoice come here, also for one that was brought in."""
        if len(object_id) == len(str(FIRST_BROUGHT_KEY)) and object_id.isdecimal():
            return redirect("admin:ledger_broughtbalance_change", object_id)
        return super().change_view(request, object_id, *args, **kwargs)

    @admin.display(description="number", ordering="number")
    def printed_number(self, invoice: Invoice) -> str:
        return str(invoice)

    @admin.display(description="kind")
    def kind_name(self, invoice: Invoice) -> str:
        return invoice.get_kind_display()


def status_cell(invoice: Any) -> str:
    """For an invoice from `with_standing`. A rebill or a credit note also says what it is."""
    badge = cells.status(invoice.standing, invoice.total)
    if invoice.kind not in (Invoice.Kind.REBILL, Invoice.Kind.CREDIT_NOTE):
        return badge
    return format_html('{} <span class="muted">{}</span>', badge, invoice.get_kind_display())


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
    stands = standing(invoice, timezone.localdate())
    return Panel(
        f"{invoice.get_kind_display()} {invoice}",
        facts=[
            ("Status", cells.status(stands, invoice.total)),
            *([("Unpaid today", cells.money(stands.unpaid))] if stands.unpaid else []),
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
    # What an issued invoice asked for is history. What is unpaid today stands beside its status.
    last = "Balance when issued" if invoice.number else "Amount due"
    labels = ("Previous balance", "Less payments", "Adjustments", "New charges", last)
    amounts = [(label, cells.money(getattr(invoice, name))) for label, name in zip(labels, names, strict=True)]
    return Panel("As issued" if invoice.number else "Balance", facts=[*amounts, ("Due", invoice.due_date)])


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
                cells.quantity_of(line),
                cells.rate_of(line),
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
