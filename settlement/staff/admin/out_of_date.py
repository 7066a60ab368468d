"""Invoices that a change of price has put out of date, and deciding about them, one or many at a time."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.billing import decisions
from settlement.billing.models import Difference
from settlement.billing.news import decided, still_open
from settlement.documents.words import span
from settlement.jobs.ledger.corrections import rebill_out_of_date
from settlement.jobs.models import Run
from settlement.ledger.models import Invoice
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action, list_action
from settlement.staff.admin.invoices import ByInvoiceNumber
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from settlement.web.forms import WordsField
from tariffs.engine.money import dollars
from tariffs.engine.wording import counted

Status = Difference.Status
TONES: dict[str, cells.Tone] = {Status.OPEN: "warning", Status.ACCEPTED: "info", Status.BILLED: "good"}
# Django takes at most 1,000 fields in a form.
MOST_AT_ONCE = 500


@admin.register(Difference)
class DifferenceAdmin(ByInvoiceNumber):
    menu = Menu(Section.BILLING, "published_with_changes", 35)
    list_display = ("__str__", "account", "usage_of", "difference", "cause", "state")
    list_filter = ("status", "account__carrier", "account")
    search_fields = ("account__ban", "account__carrier__name", "cause")
    search_help_text = "Invoice number, BAN, carrier or cause"
    export_fields = ("invoice", "amount", "held", "decided_by", "reason")
    fields = ("found_at", "decided_at", "decided_by", "reason")
    ordering = ("-id",)

    def usage_of(self, difference: Difference) -> str:
        return _period(difference)

    @admin.display(ordering="amount")
    def difference(self, difference: Difference) -> Any:
        return _amount(difference)

    @admin.display(description="status", ordering="status")
    def state(self, difference: Difference) -> str:
        return _badge(difference)


def _period(difference: Difference) -> str:
    period = difference.own_bill_date and difference.account.cycle.period(difference.own_bill_date)
    return span(period.first, period.last) if period else ""


def _amount(difference: Difference) -> Any:
    return cells.in_place_of_figure("Not worked out") if difference.held else cells.money(difference.amount)


def _badge(difference: Difference) -> str:
    return cells.badge(difference.get_status_display(), TONES.get(difference.status, "plain"))


@panel(Difference, order=10)
def about(request: HttpRequest, difference: Difference) -> Panel:
    facts = [
        ("Status", _badge(difference)),
        (
            "Invoice",
            cells.record_link(difference.invoice, f"{difference.invoice}, for {dollars(difference.invoice.total)}"),
        ),
        ("Account", cells.record_link(difference.account, f"{difference.account} {difference.account.carrier}")),
        ("Usage of", _period(difference)),
        ("Difference, with tax", _amount(difference)),
        *([("Put right on", cells.record_link(difference.billed_on))] if difference.billed_on else []),
    ]
    return Panel("What it would charge now, less what it did", text=difference.held, facts=facts)


@panel(Difference, order=20)
def causes(request: HttpRequest, difference: Difference) -> Panel:
    return Panel("What has changed", steps=difference.cause.splitlines())


@panel(Invoice, order=11)
def changed_since(request: HttpRequest, invoice: Invoice) -> Panel | None:
    found = invoice.differences.select_related("account")
    rows = [(cells.record_link(each, each.data()["cause"]), _amount(each), _badge(each)) for each in found]
    return (
        Panel("Prices that have changed since", header=("Cause", "Difference", "Status"), rows=rows, wide=True)
        if rows
        else None
    )


@panel(Run, order=25)
def still_out_of_date(request: HttpRequest, run: Run) -> Panel | None:
    said, links = still_open()[:-1], [("Decide", cells.list_url(Difference, status__exact=Status.OPEN))]
    return Panel("Invoices that are out of date today", steps=said, links=links, wide=True) if said else None


class DecisionForm(ActionForm):
    decision = forms.ChoiceField(
        choices=[
            ("accept", "Put the difference on the next bill"),
            ("rebill", "Rebill now: void it and issue it again from all that is on file, with a new due date"),
            ("leave", "Leave it as it stands"),
        ],
        widget=forms.RadioSelect,
        initial="accept",
    )
    reason = WordsField(required=False, help_text="Needed to rebill or to leave it. The carrier sees it on a rebill.")


class ChosenDifferences(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple
    default_error_messages = {
        "required": "Tick at least one.",
        "invalid_choice": "One of these has changed or been decided since the page was opened. Look them over again.",
    }

    def label_from_instance(self, each: Any) -> str:
        return f"{each} · {each.account} {each.account.carrier} · {each.data()['cause']}"


class DecisionsForm(DecisionForm):
    chosen = ChosenDifferences(Difference.objects.open(), label="Invoices")
    field_order = ["chosen"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        first = list(Difference.objects.open().values_list("pk", flat=True)[:MOST_AT_ONCE])
        field: Any = self.fields["chosen"]
        field.queryset = Difference.objects.open().filter(pk__among=first).select_related("account__carrier")
        field.initial, field.help_text = first, "" if first else "No invoice is out of date."
        if len(first) == MOST_AT_ONCE:
            field.help_text = f"These are the first {MOST_AT_ONCE}."


def _carry_out(request: HttpRequest, chosen: QuerySet[Difference], form: DecisionForm) -> HttpResponse:
    today, decision, reason = timezone.localdate(), form.cleaned_data["decision"], form.cleaned_data["reason"]
    if not chosen.filter(status=Status.OPEN).exists():
        raise Refusal("That has been decided already.")
    if decision == "rebill":
        made = rebill_out_of_date(chosen, today, reason)
        said = [f"Issued {counted(len(made), 'rebill')}, for {dollars(sum(each.total for each in made))}."]
    else:
        said = decided(decisions.accept(chosen) if decision == "accept" else decisions.leave(chosen, reason), today)
    messages.success(request, " ".join(said))
    return redirect(cells.list_url(Difference))


@action(Difference, "Decide", icon="gavel", form=DecisionForm, when=lambda each: each.status == Status.OPEN)
def decide(request: HttpRequest, difference: Difference, form: DecisionForm) -> HttpResponse:
    return _carry_out(request, Difference.objects.filter(pk=difference.pk), form)


@list_action(
    Difference, "Decide", icon="gavel", form=DecisionsForm, description="One decision for all that are ticked."
)
def decide_many(request: HttpRequest, form: DecisionsForm) -> HttpResponse:
    return _carry_out(request, form.cleaned_data["chosen"], form)


@action(
    Difference,
    "Reconsider",
    icon="undo",
    description="Takes back the decision, so that the invoice is listed as out of date again.",
    when=lambda each: each.status in (Status.ACCEPTED, Status.LEFT),
)
def reconsider(request: HttpRequest, difference: Difference, form: forms.Form) -> HttpResponse:
    decisions.reconsider(difference)
    messages.success(request, f"The decision on invoice {difference.invoice} is taken back.")
    return redirect(cells.list_url(Difference))


@notice
def out_of_date(today: date) -> Notice | None:
    return linked(needs.out_of_date(today), cells.list_url(Difference, status__exact=Status.OPEN))
