"""Subscriptions and toll calls."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from unfold.widgets import UnfoldAdminSelectWidget

from accounts.models import Account, Subscription
from settlement.billing.models import ItemisedCall
from settlement.documents.calls import items_of
from settlement.documents.formats import calls_csv
from settlement.ledger.models import Invoice
from settlement.staff import cells
from settlement.staff.actions import view
from settlement.staff.base import ReadOnlyAdmin, StaffAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.usage.models import TollCall
from settlement.web import needs
from settlement.web.downloads import attachment
from tariffs.engine.durations import seconds_of
from tariffs.queries import TariffBook, toll_books


def plan_choices() -> Iterator[tuple[str, Any]]:
    yield "", "Choose a plan of the account's tariff"
    for book in toll_books():
        yield book.code, [(code, f"{offer.plan.name} ({code})") for code, offer in sorted(book.plans.latest.items())]


class SubscriptionForm(forms.ModelForm):
    plan = forms.ChoiceField(choices=plan_choices, widget=UnfoldAdminSelectWidget)


@admin.register(Subscription)
class SubscriptionAdmin(StaffAdmin):
    menu = Menu(Section.SERVICES, "call", 60)
    form = SubscriptionForm
    list_display = ("plan", "account", "number", "lines", "start_date", "stop_date")
    list_filter = ("account", "plan", "start_date")
    search_fields = ("account__ban", "account__carrier__name", "plan", "number")
    export_fields = ("term_months", "adp", "existing_customer")
    fieldsets = (
        (
            None,
            {
                "fields": ("account", "plan", "start_date", "stop_date", "existing_customer"),
                "description": "An edit corrects the subscription from its start, and the next bill puts earlier "
                "ones right. For a change from a later day, stop it and add another.",
            },
        ),
        ("Where the plan needs them", {"fields": ("lines", "number", "term_months", "adp")}),
    )


class CallState(admin.SimpleListFilter):
    title, parameter_name = "state", "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("unbilled", "Not yet billed"), ("suspended", "In suspense"), ("retired", "Replaced or withdrawn")]

    def queryset(self, request: HttpRequest, calls: Any) -> Any:
        states = {
            "unbilled": calls.unbilled(),
            "suspended": calls.suspended(),
            "retired": calls.exclude(retired_by=None),
        }
        return states.get(self.value() or "", calls)


@admin.register(TollCall)
class TollCallAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SERVICES, "phone_in_talk", 62)
    list_display = ("start_at", "ban", "service", "calling", "called", "seconds", "state")
    list_filter = (CallState, "account", "start_date")
    search_fields = ("=ban", "=calling", "=called")
    export_fields = ("miles", "payphone", "upload", "row")
    fields = (*list_display, "account", *export_fields, "retired_by", "invoice_number", "reversal_number")
    link_lookups = ("upload",)
    ordering = ("-id",)
    show_full_result_count = False

    @admin.display(ordering="milliseconds")
    def seconds(self, call: TollCall) -> Any:
        return cells.number(seconds_of(call.milliseconds))

    def state(self, call: TollCall) -> str:
        if call.retired_by_id:
            return cells.badge("Withdrawn" if call.retired_by_id == call.upload_id else "Replaced")
        if call.invoice_number:
            return cells.badge(f"On invoice {call.invoice_number:06}", "good")
        return cells.badge("Not yet billed", "info") if call.account_id else cells.badge("In suspense", "warning")


@admin.register(ItemisedCall)
class ItemisedCallAdmin(ReadOnlyAdmin):
    list_display = ("start", "invoice", "service", "called", "plan", "billed_seconds", "included_seconds", "amount")
    list_select_related = ("call",)
    link_lookups = ("invoice",)
    export_fields = ("pooled",)
    show_full_result_count = False

    def start(self, item: ItemisedCall) -> Any:
        return item.call.start_at

    def service(self, item: ItemisedCall) -> str:
        return item.call.service

    def called(self, item: ItemisedCall) -> str:
        return item.call.called


@panel(Account, order=45)
def subscriptions(request: HttpRequest, account: Account) -> Panel | None:
    if not TariffBook(account.tariff).plans.latest:
        return None
    return Panel(
        "Calling plans",
        header=("Plan", "Number", "Lines", "Start", "Stop"),
        rows=[
            (cells.record_link(each, each.plan), each.number, cells.number(each.lines), each.start_date, each.stop_date)
            for each in account.subscriptions.all()
        ],
        empty="None yet. Calls cannot be billed without one.",
        links=[
            ("Add a subscription", cells.add_url(Subscription, account=account.pk)),
            ("Toll calls", cells.list_url(TollCall, account__id__exact=account.pk)),
        ],
    )


@panel(Invoice, order=60)
def itemised_calls(request: HttpRequest, invoice: Invoice) -> Panel | None:
    if not (count := items_of(invoice).count()):
        return None
    link = ("See the calls", cells.list_url(ItemisedCall, invoice=invoice.pk))
    return Panel("Itemised calls", facts=[("Calls on this invoice", cells.number(count))], links=[link])


@view(Invoice, "Calls as CSV", icon="download", when=lambda invoice: items_of(invoice).exists())
def calls_file(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    return attachment(*calls_csv(invoice))


@notice
def toll_calls_in_suspense(today: date) -> Notice | None:
    return linked(needs.toll_calls_in_suspense(today), cells.list_url(TollCall, state="suspended"))
