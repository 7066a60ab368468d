"""Deposits, from receipt to return."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.models import Account
from settlement.jobs.ledger import deposits
from settlement.ledger.models import Deposit, DepositPayout
from settlement.ledger.operations.deposits import return_deposit
from settlement.ledger.operations.payments import REFERENCE_LENGTH
from settlement.ledger.queries.deposits import interest_due
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web.downloads import attachment
from settlement.web.forms import DollarsField, PastDayField, PercentField, WordsField
from tariffs.engine.money import dollars


@admin.register(Deposit)
class DepositAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MONEY, "savings", 60)
    list_display = ("received_date", "account", "reference", "amount", "yearly_percent", "state")
    list_filter = ("account__carrier", "account", "received_date")
    search_fields = ("account__ban", "account__carrier__name", "reference")
    fields = (*list_display[:-1], "long_percent", "created_at", "created_by")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Deposit]:
        return super().get_queryset(request).annotate(held=Exists(Deposit.objects.held().filter(pk=OuterRef("pk"))))

    @admin.display(description="status", ordering="held")
    def state(self, deposit: Any) -> str:
        return "Held" if deposit.held else "Returned"


@admin.register(DepositPayout)
class DepositPayoutAdmin(ReadOnlyAdmin):
    list_display = ("paid_date", "deposit", "way", "principal", "interest")
    list_filter = ("way", "paid_date")
    search_fields = ("deposit__account__ban",)
    fields = (*list_display, "reason", "entry", "created_at", "created_by")


def _is_held(deposit: Deposit) -> bool:
    return Deposit.objects.held().filter(pk=deposit.pk).exists()


@panel(Deposit)
def payouts(request: HttpRequest, deposit: Deposit) -> Panel:
    rows = [
        (
            cells.record_link(each, each.paid_date),
            each.get_way_display(),
            *map(cells.money, (each.principal, each.interest)),
        )
        for each in deposit.payouts.all()
    ]
    earned = [("Interest to today, unpaid", cells.money(interest_due(deposit, timezone.localdate())))]
    header = ("Date", "How", "Deposit", "Interest")
    return Panel("Interest and return", facts=earned if _is_held(deposit) else (), header=header, rows=rows)


class DepositForm(forms.Form):
    received_date = PastDayField(label="Received")
    amount = DollarsField()
    reference = forms.CharField(max_length=REFERENCE_LENGTH, help_text="The check or transfer number.")
    yearly_percent = PercentField(label="Interest, percent a year", help_text="The rate that the commission has set.")
    long_percent = PercentField(
        label="Interest if held over a year", required=False, help_text="Only where the tariff has a second rate."
    )
    estimated_monthly = DollarsField(
        label="Estimated monthly charges",
        required=False,
        help_text="They cap the deposit. Left empty, they are the average of the last three bills.",
    )


@action(Account, "Take a deposit", group="Money", description="The carrier is mailed a receipt.", form=DepositForm)
def deposit(request: HttpRequest, account: Account, form: DepositForm) -> HttpResponse:
    taken = deposits.receive(account, **form.cleaned_data, today=timezone.localdate())
    messages.success(request, f"{dollars(taken.amount)} is held as a deposit on {account}.")
    return redirect(cells.record_url(taken))


@view(Deposit, "Receipt", icon="download")
def receipt(request: HttpRequest, deposit: Deposit) -> HttpResponse:
    from settlement.documents.pdf.letters import deposit_receipt_pdf

    return attachment(*deposit_receipt_pdf(deposit))


class GivingBackForm(forms.Form):
    day = PastDayField(label="Date")
    way = forms.TypedChoiceField(label="How", choices=DepositPayout.Way.choices, coerce=DepositPayout.Way)
    reason = WordsField()


@action(Deposit, "Return", description="Interest is added through that day.", form=GivingBackForm, when=_is_held)
def give_back(request: HttpRequest, deposit: Deposit, form: GivingBackForm) -> str:
    payout = return_deposit(deposit, **form.cleaned_data, today=timezone.localdate())
    return f"{dollars(payout.amount)} goes back, of which {dollars(payout.interest)} is interest."
