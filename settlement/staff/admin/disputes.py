"""Disputes: their threads, and staff's decisions."""

from datetime import date

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone

from settlement.ledger.models import Dispute, DisputeMessage, Invoice
from settlement.ledger.operations import disputes
from settlement.ledger.operations.goodwill import mark_dispute
from settlement.ledger.queries.invoices import is_standing_bill
from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.admin.corrections import GoodwillField, GoodwillForm
from settlement.staff.admin.invoices import lines_panel
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from settlement.web.forms import DocumentsField, DollarsField, PastDayField, WordsField
from tariffs.engine.money import dollars


class ByStatus(ConditionFilter):
    title = parameter_name = "status"
    conditions = {
        "open": ("Open", lambda rows, today: rows.open()),
        "resolved": ("Resolved", lambda rows, today: rows.exclude(resolved_date=None)),
    }


@admin.register(Dispute)
class DisputeAdmin(ReadOnlyAdmin):
    menu = Menu(Section.HOME, "gavel", 50)
    list_display = ("__str__", "carrier", "invoice", "filed_date", "amount", "state", "credited")
    list_filter = (ByStatus, "invoice__account__carrier", "invoice__account", "filed_date")
    search_fields = ("invoice__ban", "invoice__carrier_name", "reason")
    export_fields = ("invoice__ban", "resolved_date", "reason")
    fields = ("reason",)

    @admin.display(ordering="invoice__carrier_name")
    def carrier(self, dispute: Dispute) -> str:
        return dispute.invoice.carrier_name

    @admin.display(description="status", ordering="resolved_date")
    def state(self, dispute: Dispute) -> str:
        return _badge(dispute)


@admin.register(DisputeMessage)
class DisputeMessageAdmin(ReadOnlyAdmin):
    list_display = ("created_at", "dispute", "step", "author")
    search_fields = ("text",)
    fields = (*list_display, "from_carrier", "text")


def _badge(dispute: Dispute) -> str:
    return cells.badge(dispute.status.capitalize(), "plain" if dispute.resolved_date else "warning")


@panel(Dispute, order=10)
def claim(request: HttpRequest, dispute: Dispute) -> Panel:
    invoice = dispute.invoice
    facts = [
        ("Status", _badge(dispute)),
        ("Account", cells.record_link(invoice.account, f"{invoice.ban} {invoice.carrier_name}")),
        ("Invoice", cells.record_link(invoice, f"{invoice}, for {dollars(invoice.total)}")),
        ("Filed", dispute.filed_date),
        *([("Time limit", "Past it, and accepted by staff")] if dispute.accepted_late else []),
        ("In dispute", cells.money(dispute.amount)),
        ("Resolved", dispute.resolved_date),
        ("Credited", cells.money(dispute.credited)),
        *([("Given already by corrections", cells.money(dispute.counted))] if dispute.counted else []),
        *([("Goodwill", "Yes" if dispute.goodwill else "No")] if dispute.credited else []),
    ]
    return Panel("Claim", facts=facts)


@panel(Dispute, order=20)
def thread(request: HttpRequest, dispute: Dispute) -> Panel:
    steps = dispute.messages.prefetch_related("documents")
    return Panel("Thread", html=render_to_string("admin/parts/dispute_thread.html", {"steps": steps}))


@panel(Dispute, order=30)
def lines(request: HttpRequest, dispute: Dispute) -> Panel | None:
    picked = list(dispute.lines.all())
    return lines_panel(picked, len(picked)) if picked else None


class ClaimForm(forms.Form):
    filed_date = PastDayField(label="Filed", help_text="The day that the carrier's claim arrived.")
    amount = DollarsField()
    reason = WordsField()
    documents = DocumentsField()
    accept_late = forms.BooleanField(required=False, label="Accept it even if it is past the tariff's time limit")


@action(Invoice, "Enter a dispute", group="Correct", form=ClaimForm, when=is_standing_bill)
def dispute(request: HttpRequest, invoice: Invoice, form: ClaimForm) -> HttpResponse:
    filed = disputes.file_dispute(invoice, **form.cleaned_data, today=timezone.localdate())
    messages.success(request, f"{filed} is on file. Its amount draws no late charge while it is open.")
    return redirect(cells.record_url(filed))


class ReplyForm(forms.Form):
    text = WordsField(label="Message", help_text="The carrier is mailed this, and sees it in the portal.")
    documents = DocumentsField()


@action(Dispute, "Reply", icon="reply", form=ReplyForm)
def reply(request: HttpRequest, dispute: Dispute, form: ReplyForm) -> str:
    disputes.reply(dispute, **form.cleaned_data)
    return "Your message is in the thread."


class ResolutionForm(forms.Form):
    day = PastDayField(label="Resolved")
    credited = DollarsField(help_text="From 0, which denies the claim, up to the whole amount in dispute.")
    goodwill = GoodwillField()
    explanation = WordsField(required=False, help_text="The carrier is mailed this.")


@action(
    Dispute,
    "Resolve",
    icon="gavel",
    description="The credit comes off the balance, with interest if it had been paid. "
    "Any other part that was withheld draws the late charge.",
    form=ResolutionForm,
    when=lambda dispute: not dispute.resolved_date,
)
def resolve(request: HttpRequest, dispute: Dispute, form: ResolutionForm) -> str:
    disputes.resolve_dispute(dispute, **form.cleaned_data, today=timezone.localdate())
    given = f" Corrections had already given {dollars(dispute.counted)} of that." if dispute.counted else ""
    return f"{dispute} is {dispute.status}.{given}"


@action(
    Dispute,
    "Goodwill or not",
    description="If this changes how much of the credit counts, the account's next bill puts that right.",
    form=GoodwillForm,
    initial=lambda dispute: {"goodwill": dispute.goodwill},
    when=lambda dispute: bool(dispute.credited),
)
def goodwill(request: HttpRequest, dispute: Dispute, form: GoodwillForm) -> str:
    mark_dispute(dispute, **form.cleaned_data)
    return f"The credit of dispute {dispute.pk} {'is goodwill' if dispute.goodwill else 'counts toward a decrease'}."


class ReopeningForm(forms.Form):
    reason = WordsField(help_text="The carrier is mailed this.")


@action(
    Dispute,
    "Reopen",
    description="Takes back the resolution and any credit. The next bill corrects the interest and late charges.",
    form=ReopeningForm,
    when=lambda dispute: bool(dispute.resolved_date),
)
def reopen(request: HttpRequest, dispute: Dispute, form: ReopeningForm) -> str:
    return f"{disputes.reopen_dispute(dispute, **form.cleaned_data)} is open again."


@notice
def open_disputes(today: date) -> Notice | None:
    return linked(needs.open_disputes(today), cells.list_url(Dispute, status="open"))
