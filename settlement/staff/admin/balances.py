"""The open items that were brought in from another system."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from settlement.ledger.models import BroughtBalance, Entry
from settlement.ledger.queries.brought import unpaid_of
from settlement.ledger.queries.invoices import is_payable
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.admin import disputes, payments
from settlement.staff.admin.invoices import StatusFilter, WithStanding
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web.roles import Role


@admin.register(BroughtBalance)
class BroughtBalanceAdmin(WithStanding):
    menu = Menu(Section.MONEY, "move_to_inbox", 60)
    list_display = ("invoice", "ban", "carrier_name", "status", "bill_date", "due_date", "brought_in", "unpaid")
    list_filter = (StatusFilter, "account__carrier", "account")
    search_fields = ("old_number", "ban", "carrier_name")
    search_help_text = "Old number, BAN or carrier"
    fields = ("created_at", "created_by")

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> Any:
        class Standing(super().get_changelist(request, **kwargs)):  # type: ignore[misc]
            """One that was taken back keeps its page, for the payments that name it, but is not listed."""

            def get_queryset(self, *args: Any, **kwargs: Any) -> Any:
                return super().get_queryset(*args, **kwargs).brought()

        return Standing

    @admin.display(ordering="old_number")
    def invoice(self, item: BroughtBalance) -> str:
        return str(item)

    @admin.display(ordering="total")
    def brought_in(self, item: BroughtBalance) -> Any:
        return cells.money(item.total)


@view(BroughtBalance, "Upload balances", role=Role.BILLING, icon="upload_file", on_record=False)
def upload(request: HttpRequest) -> HttpResponse:
    return redirect(f"{reverse('admin:upload')}?kind=balances")


@panel(BroughtBalance, order=10)
def figures(request: HttpRequest, item: BroughtBalance) -> Panel:
    facts = [
        ("Account", cells.record_link(item.account, f"{item.ban} {item.carrier_name}")),
        ("Bill date", item.bill_date),
        ("Due", item.due_date),
        ("Brought in", cells.money(item.total)),
        ("From the file", cells.record_link(item.entries.get(kind=Entry.Kind.BROUGHT).upload)),
    ]
    if not is_payable(item):
        return Panel("No longer on file", "Its file was withdrawn, or a later one gave it other figures.", facts)
    if item.total < 0:
        return Panel("A credit from your old system", "It counts as a payment on its date.", facts)
    facts.append(("Unpaid today", cells.money(unpaid_of([item], timezone.localdate())[item.pk])))
    facts.append(("Late charges count after", max(item.due_date, item.account.start_date)))
    facts += [(str(each), cells.record_link(each, each.status.capitalize())) for each in item.disputes.all()]
    return Panel("An invoice from your old system", "To correct it, load a corrected file in that file's place.", facts)


def _is_owed(item: BroughtBalance) -> bool:
    return item.total > 0 and is_payable(item)


@action(
    BroughtBalance,
    "Enter a payment",
    icon="payments",
    form=payments.PaymentForm,
    initial=lambda item: {"amount": unpaid_of([item], timezone.localdate())[item.pk] or None},
    when=_is_owed,
)
def pay(request: HttpRequest, item: BroughtBalance, form: Any) -> str:
    return payments.pay_invoice(request, item, form)


@action(BroughtBalance, "Enter a dispute", icon="gavel", form=disputes.ClaimForm, when=_is_owed)
def dispute(request: HttpRequest, item: BroughtBalance, form: Any) -> HttpResponse:
    return disputes.dispute(request, item, form)
