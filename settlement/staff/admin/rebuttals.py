"""Deciding carriers' rebuttals of their PVU."""

from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.models import Account, Rebuttal
from accounts.queries.factors import first_bill_date, in_force
from settlement.jobs.carriers import rebuttals
from settlement.staff import cells
from settlement.staff.actions import action, list_action
from settlement.staff.admin.evidence import document_link
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from settlement.web.forms import DocumentField, PercentField, WordsField
from tariffs.engine.money import plain


@admin.register(Rebuttal)
class RebuttalAdmin(ReadOnlyAdmin):
    menu = Menu(Section.CARRIERS, "gavel", 46)
    list_display = ("filed_date", "account", "percent", "status", "decided_date")
    list_filter = ("status", "account__carrier", "filed_date")
    search_fields = ("account__ban", "account__carrier__name")
    fields = (*list_display, "reason", "adjust_from_date", "decision", "agreed")


@panel(Rebuttal)
def at_stake(request: HttpRequest, rebuttal: Rebuttal) -> Panel:
    now = in_force(rebuttal.account, first_bill_date(rebuttal.account, timezone.localdate()))
    facts = [
        ("Proposed PVU", cells.number(rebuttal.percent, "%")),
        ("PVU of the next bill", f"{plain(now.pvu.percent)}%: {now.pvu.reason}" if now.pvu else now.pvu_problem),
        ("Supporting document", document_link(rebuttal.document) or "None"),
    ]
    return Panel("The claim", facts=facts, wide=True)


class RebuttalForm(forms.Form):
    account = forms.ModelChoiceField(Account.objects.all())
    percent = PercentField(label="Proposed PVU")
    reason = WordsField()
    document = DocumentField()
    adjust_from_date = forms.DateField(label="Asks to adjust bills from", required=False)


@list_action(Rebuttal, "Record a rebuttal", form=RebuttalForm, icon="add", description="For one that came by letter.")
def record(request: HttpRequest, form: forms.Form) -> HttpResponse:
    return redirect(cells.record_url(rebuttals.file(today=timezone.localdate(), **form.cleaned_data)))


def _undecided(rebuttal: Rebuttal) -> bool:
    return rebuttal.status == Rebuttal.Status.OPEN


class AgreementForm(forms.Form):
    percent = PercentField(label="Agreed PVU")
    adjust_from_date = forms.DateField(
        label="Adjust bills dated from",
        required=False,
        help_text="Leave it empty to change no earlier bill. The difference goes on the next bill.",
    )
    decision = WordsField(label="Note to the carrier", required=False)


@action(
    Rebuttal,
    "Accept",
    form=AgreementForm,
    icon="check",
    when=_undecided,
    initial=lambda rebuttal: {"percent": f"{plain(rebuttal.percent)}%"},
    description="The agreed PVU applies from the next bill, until the carrier files a new PVU-C.",
)
def accept(request: HttpRequest, rebuttal: Rebuttal, form: forms.Form) -> str:
    today = timezone.localdate()
    rebuttals.accept(rebuttal, today, **form.cleaned_data)
    return f"The agreed PVU applies from the bill of {first_bill_date(rebuttal.account, today)}."


class RejectionForm(forms.Form):
    decision = WordsField(label="Reason, for the carrier")


@action(Rebuttal, "Reject", form=RejectionForm, icon="close", when=_undecided, description="The PVU stays as it is.")
def reject(request: HttpRequest, rebuttal: Rebuttal, form: forms.Form) -> str:
    rebuttals.reject(rebuttal, timezone.localdate(), **form.cleaned_data)
    return "The rebuttal is rejected."


@notice
def rebuttals_to_decide(today: date) -> Notice | None:
    return linked(needs.rebuttals_to_decide(today), cells.list_url(Rebuttal, status__exact=Rebuttal.Status.OPEN))
