"""The circuit inventory, one-time charges and contract rates."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldBooleanSwitchWidget

from accounts.models import Account, Charge, Circuit, CircuitChange, ContractRates, Order
from accounts.queries.circuits import customer
from settlement.ledger.models import InvoiceLine
from settlement.staff import cells
from settlement.staff.actions import view
from settlement.staff.base import StaffAdmin, StaffInline
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web.roles import Role
from tariffs.engine.calendar import DAY
from tariffs.engine.circuits.rating import CIRCUIT_REF, CircuitRating
from tariffs.engine.entered import CHARGE_REF, GENERAL
from tariffs.engine.lines import Hold
from tariffs.engine.one_time import ChargeList
from tariffs.models import Tariff
from tariffs.queries import TariffBook, TariffShelf

DESIGN = ("service", "term_months", ("a_end", "z_end"), ("miles", "channels"), "interstate_percent")
SHOWN_LINES = 12


class ChangeInline(StaffInline):
    model = CircuitChange
    verbose_name_plural = "Changes from a later bill on"


class CircuitForm(forms.ModelForm):
    corrects_start = forms.BooleanField(
        label="Corrected start",
        required=False,
        widget=UnfoldBooleanSwitchWidget,
        help_text="The start on file was wrong, and the months before the new one are to be credited.",
    )

    def clean(self) -> None:
        super().clean()
        self.instance.corrects_start = self.cleaned_data.get("corrects_start", False)


@admin.register(Circuit)
class CircuitAdmin(StaffAdmin):
    menu = Menu(Section.SERVICES, "cable", 10)
    list_display = ("code", "account", "service", "term_months", "start_date", "stop_date", "monthly")
    list_filter = ("account", "service", "start_date", "stop_date")
    search_fields = ("code", "account__ban", "account__carrier__name")
    export_fields = ("miles", "a_end", "z_end", "channels", "interstate_percent", "install", "termination")
    autocomplete_fields = ("account", "a_end", "z_end")
    form = CircuitForm
    inlines = [ChangeInline]
    fieldsets = [
        (None, {"fields": ("account", "code", "start_date", *DESIGN)}),
        ("Agreed prices", {"fields": (("monthly", "install"), "termination")}),
        ("End of service", {"fields": (("stop_date", "notice_date"), "outstanding_waived")}),
    ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj and self.has_change_permission(request, obj):
            fields = ("account", "code", ("start_date", "corrects_start"), *DESIGN)
            return [(None, {"fields": fields}), *self.fieldsets[1:]]
        return self.fieldsets

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Sequence[str]:
        return ("account",) if obj else ()


@admin.register(CircuitChange)
class CircuitChangeAdmin(StaffAdmin):
    list_display = ("received_date", "circuit", "interstate_percent", "monthly")
    search_fields = ("circuit__code",)
    autocomplete_fields = ("circuit",)


@admin.register(Charge)
class ChargeAdmin(StaffAdmin):
    menu = Menu(Section.BILLING, "construction", 50)
    list_display = ("charge_date", "account", "code", "quantity", "amount", "circuit", "description")
    list_filter = ("account", "code", "charge_date")
    search_fields = ("account__ban", "description", "circuit__code")
    export_fields = ("workers", "plan")
    autocomplete_fields = ("account", "circuit")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field:
        if db_field.name == "code":
            kwargs |= {"widget": UnfoldAdminSelectWidget(choices=_charges_by_tariff()), "help_text": ""}
        return super().formfield_for_dbfield(db_field, request, **kwargs)


def _charges_by_tariff() -> list[tuple[str, Any]]:
    tariffs = Tariff.objects.filter(provisions__key=ChargeList.key).distinct()
    lists = {"Any tariff": GENERAL} | {each.code: TariffBook(each).part(ChargeList, date.max) for each in tariffs}
    groups = ((name, part.entries) for name, part in lists.items() if part)
    return [("", ""), *((name, [(code, each.name) for code, each in entries.items()]) for name, entries in groups)]


@admin.register(ContractRates)
class ContractRatesAdmin(StaffAdmin):
    menu = Menu(Section.SERVICES, "handshake", 40)
    list_display = ("account", "tariff", "start_date", "end_date")
    list_filter = ("account", "tariff")
    search_fields = ("account__ban", "tariff__code")
    autocomplete_fields = ("account",)


@view(Circuit, "New order", role=Role.BILLING, icon="add")
def new_order(request: HttpRequest, circuit: Circuit) -> HttpResponse:
    kind = Order.Kind.RESTORE if circuit.stop_date else Order.Kind.DISCONNECT
    return redirect(cells.add_url(Order, account=circuit.account_id, circuit=circuit.pk, kind=kind.value))


@view(Circuit, "Renew", role=Role.BILLING, icon="autorenew", when=lambda circuit: not circuit.stop_date)
def renew(request: HttpRequest, circuit: Circuit) -> HttpResponse:
    order = {"account": circuit.account_id, "circuit": circuit.pk, "kind": Order.Kind.NEW_TERM.value}
    wanted = {"wanted_date": circuit.term_end_date + DAY} if circuit.term_end_date else {}
    return redirect(cells.add_url(Order, **order, **wanted))


@panel(Circuit, order=10)
def price(request: HttpRequest, circuit: Circuit) -> Panel:
    rating = CircuitRating(circuit.frozen(), customer(circuit.account, TariffShelf()))
    priced = rating.priced_now(timezone.localdate())
    try:
        monthly = priced.monthly()
    except Hold as hold:
        return Panel("Price", text=f"{hold} Until then, the account's bills are held.")
    facts = [
        ("Monthly charge", cells.money(monthly.amount)),
        ("Jurisdiction", "Split by the PIU" if priced.is_split else priced.jurisdiction.capitalize()),
        ("Miles", circuit.whole_miles),
        ("Term ends", circuit.term_end_date),
        (
            "Follows",
            cells.record_link(circuit.follows, circuit.follows and f"The stay from {circuit.follows.start_date}"),
        ),
    ]
    links = [("Its orders", cells.list_url(Order, circuit__id__exact=circuit.pk))]
    return Panel("Price", text=monthly.working, facts=[fact for fact in facts if fact[1] is not None], links=links)


@panel(Circuit, order=20)
def billed(request: HttpRequest, circuit: Circuit) -> Panel:
    return _billed(_lines_of(circuit.account).filter(ref__startswith=f"{CIRCUIT_REF}{circuit.pk}:"))


@panel(Charge)
def charge_billed(request: HttpRequest, charge: Charge) -> Panel:
    return _billed(_lines_of(charge.account).filter(ref=f"{CHARGE_REF}{charge.pk}"))


def _lines_of(account: Account) -> QuerySet[InvoiceLine]:
    return InvoiceLine.objects.standing().filter(invoice__account=account).select_related("invoice")


def _billed(lines: QuerySet[InvoiceLine]) -> Panel:
    rows = [
        (cells.record_link(line.invoice), line.description, line.from_date, line.through_date, cells.money(line.amount))
        for line in lines.order_by("-invoice_id", "position")[:SHOWN_LINES]
    ]
    header = ("Invoice", "Charge", "From", "Through", "Amount")
    text = "Editing or deleting this record corrects what was billed, on the next bill." if rows else ""
    return Panel("Latest lines billed", text, header=header, rows=rows, empty="Nothing has been billed.", wide=True)


@panel(Account, order=60)
def circuits(request: HttpRequest, account: Account) -> Panel | None:
    if not (count := account.circuits.count()):
        return None
    today = timezone.localdate()
    facts = [
        ("In service", account.circuits.filter(start_date__lte=today).exclude(stop_date__lte=today).count()),
        ("On file", count),
        ("Open orders", account.orders.filter(status__in=Order.OPEN).count()),
    ]
    lists = (("Circuits", Circuit), ("Orders", Order), ("One-time charges", Charge))
    links = [(text, cells.list_url(model, account__id__exact=account.pk)) for text, model in lists]
    return Panel("Circuits", facts=facts, links=links)
