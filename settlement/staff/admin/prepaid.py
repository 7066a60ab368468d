"""Prepaid balances, and the calls that switches have asked to connect."""

from decimal import Decimal
from typing import Any, cast

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone

from accounts.models import Account
from accounts.queries.subscriptions import is_prepaid
from recordkeeping.errors import Refusal
from settlement.billing.prepaid import Purse, pay_in
from settlement.ledger.operations.payments import REFERENCE_LENGTH
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.usage.models import Authorization
from tariffs.engine.money import dollars
from tariffs.engine.one_time import ChargeList


@admin.register(Authorization)
class AuthorizationAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SERVICES, "phone_locked", 64, "Prepaid calls")
    list_display = ("granted_at", "account", "called", "minutes", "amount", "seconds", "state")
    list_filter = ("account", "granted_at")
    search_fields = ("account__ban", "=called")

    def state(self, leave: Authorization) -> str:
        if leave.call_id:
            return cells.badge("Posted", "good")
        return (
            cells.badge("Under way", "info")
            if leave.expires_at > timezone.now()
            else cells.badge("Never posted", "warning")
        )


@panel(Account, order=15)
def prepaid_balance(request: HttpRequest, account: Account) -> Panel | None:
    if not is_prepaid(account, timezone.localdate()):
        return None
    purse = Purse(account, timezone.now())
    try:
        facts = [
            ("Available", cells.money(purse.available)),
            ("Set aside for calls under way", cells.money(purse.set_aside)),
            ("Used since the last statement", cells.money(purse.unbilled)),
            ("Lapses after", purse.usable_through),
        ]
    except Refusal as refusal:
        return Panel("Prepaid balance", text=str(refusal))
    link = ("Prepaid calls", cells.list_url(Authorization, account__id__exact=account.pk))
    return Panel("Prepaid balance", facts=facts, links=[link])


class PayInForm(ActionForm):
    amount = forms.DecimalField(min_value=Decimal("0.01"), max_digits=11, decimal_places=2)
    reference = forms.CharField(
        max_length=REFERENCE_LENGTH, help_text="The card transaction, check or money order number."
    )
    fee = forms.ChoiceField(required=False, help_text="It comes out of the balance.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        purse = Purse(self.subject, timezone.now())
        listed = purse.bill.tariff.part(ChargeList, purse.today)
        fees = [(code, fee) for code, fee in (listed.entries if listed else {}).items() if code in purse.payment_fees]
        choices = [(code, f"{fee.name} ({dollars(fee.amount or 0)})") for code, fee in fees]
        cast(forms.ChoiceField, self.fields["fee"]).choices = [("", "None"), *choices]


@action(Account, "Top up", form=PayInForm, when=lambda account: is_prepaid(account, timezone.localdate()))
def top_up(request: HttpRequest, account: Account, form: PayInForm) -> str:
    pay_in(account, now=timezone.now(), **form.cleaned_data)
    return f"{dollars(form.cleaned_data['amount'])} is paid in."
