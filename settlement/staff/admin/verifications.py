"""Requests to verify a factor, in both directions."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.models import Account, Reply, Verification
from settlement.jobs.carriers import verifications
from settlement.staff import cells
from settlement.staff.actions import action, list_action
from settlement.staff.admin.evidence import document_link
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from settlement.web.forms import DocumentField, WordsField

TONES: dict[str, cells.Tone] = {"open": "warning", "answered": "info", "satisfied": "good"}
SIDES = {True: "the carrier", False: "staff"}


class WaitingFilter(admin.SimpleListFilter):
    title = "who is next"
    parameter_name = "next"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("staff", "Staff"), ("carrier", "The carrier"), ("overdue", "The carrier, overdue")]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Verification]:
        theirs, overdue = queryset.for_carrier_to_answer(), queryset.overdue(timezone.localdate())
        return {"staff": queryset.for_staff(), "carrier": theirs, "overdue": overdue}.get(str(self.value()), queryset)


@admin.register(Verification)
class VerificationAdmin(ReadOnlyAdmin):
    menu = Menu(Section.CARRIERS, "fact_check", 44, "Verifications")
    list_display = ("requested_date", "account", "kind", "due_date", "state", "satisfied_date")
    list_filter = (WaitingFilter, "kind", "account__carrier", "requested_date")
    search_fields = ("account__ban", "account__carrier__name")
    fields = ("account", "kind", "state", "reason", "after_deviation", "requested_date", "due_date", "satisfied_date")

    @admin.display(description="status")
    def state(self, request: Verification) -> str:
        return cells.badge(request.status.label, TONES[request.status])


@admin.register(Reply)
class ReplyAdmin(ReadOnlyAdmin):
    list_display = ("sent_date", "verification", "from_carrier", "sent_by")
    search_fields = ("text",)


@panel(Verification)
def replies(request: HttpRequest, verification: Verification) -> Panel:
    rows = [
        (each.sent_date, f"{each.sent_by} ({SIDES[each.from_carrier]})", each.text, document_link(each.document))
        for each in verification.replies.select_related("document")
    ]
    return Panel("Replies", header=("Date", "From", "Text", "Document"), rows=rows, empty="None yet.", wide=True)


class RequestForm(forms.Form):
    kind = forms.ChoiceField(
        label="Factor",
        choices=[
            ("PVU-C", "Ask the carrier to verify its PVU-C"),
            ("PIU", "Ask the carrier for the data behind its PIU"),
            ("PVU-P", "Record the carrier's request about our PVU-P"),
        ],
    )
    reason = WordsField(label="What is asked for", required=False)
    after_deviation = forms.BooleanField(
        label="After a deviation",
        required=False,
        help_text="An audit found the reported PIU far off, which lifts the yearly limit on asking for its data.",
    )


class AccountRequestForm(RequestForm):
    account = forms.ModelChoiceField(Account.objects.all())
    field_order = ["account"]


ASKING = "The carrier is mailed. If it has not proved a PVU-C within the tariff's days, its bills use the default PVU."


@action(Account, "Request verification", form=RequestForm, icon="fact_check", description=ASKING, group="Factors")
def request_verification(request: HttpRequest, account: Account, form: forms.Form) -> HttpResponse:
    return redirect(cells.record_url(verifications.ask(account, day=timezone.localdate(), **form.cleaned_data)))


@list_action(Verification, "Request verification", form=AccountRequestForm, icon="add", description=ASKING)
def ask(request: HttpRequest, form: forms.Form) -> HttpResponse:
    return request_verification(request, form.cleaned_data.pop("account"), form)


def _ours_to_judge(verification: Verification) -> bool:
    return not verification.by_carrier and not verification.satisfied_date


class SufficientForm(forms.Form):
    provided_date = forms.DateField(
        label="Records provided on", help_text="Bills dated after this day use the carrier's factor."
    )
    text = WordsField(label="Note to the carrier", required=False)


@action(
    Verification,
    "Accept the records",
    form=SufficientForm,
    icon="check",
    when=_ours_to_judge,
    initial=lambda verification: {"provided_date": verification.answered_date or timezone.localdate()},
    description="This closes the request. Records that came by letter can be accepted too.",
)
def accept(request: HttpRequest, verification: Verification, form: forms.Form) -> str:
    verifications.accept_answer(verification, timezone.localdate(), **form.cleaned_data)
    return "The request is satisfied."


class LackingForm(forms.Form):
    text = WordsField(label="What is lacking")


@action(
    Verification,
    "Ask for more",
    form=LackingForm,
    icon="reply",
    when=_ours_to_judge,
    description="The carrier is mailed. The date for its answer does not move.",
)
def ask_for_more(request: HttpRequest, verification: Verification, form: forms.Form) -> str:
    verifications.ask_for_more(verification, timezone.localdate(), **form.cleaned_data)
    return "The request is back with the carrier."


class AnswerForm(forms.Form):
    text = WordsField(label="Answer")
    document = DocumentField()


@action(
    Verification,
    "Answer",
    form=AnswerForm,
    icon="reply",
    when=lambda verification: verification.by_carrier and not verification.satisfied_date,
    description="Give the records behind the PVU-P. This closes the request, and the carrier is mailed.",
)
def answer(request: HttpRequest, verification: Verification, form: forms.Form) -> str:
    verifications.answer_as_company(verification, timezone.localdate(), **form.cleaned_data)
    return "The request is answered."


@notice
def verifications_for_staff(today: date) -> Notice | None:
    return linked(needs.verifications_for_staff(today), cells.list_url(Verification, next="staff"))


@notice
def verifications_overdue(today: date) -> Notice | None:
    return linked(needs.verifications_overdue(today), cells.list_url(Verification, next="overdue"))
