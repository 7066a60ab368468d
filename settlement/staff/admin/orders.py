"""Orders, with their quotes and steps."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone

from accounts.models import Circuit, Order
from accounts.operations import orders
from accounts.queries.orders import Quote, quote
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action
from settlement.staff.admin.circuits import DESIGN
from settlement.staff.base import StaffAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from tariffs.engine.calendar import DAY
from tariffs.engine.money import dollars

TONES: dict[str, cells.Tone] = {"requested": "warning", "confirmed": "info", "completed": "good"}


@admin.register(Order)
class OrderAdmin(StaffAdmin):
    menu = Menu(Section.SERVICES, "assignment", 20)
    list_display = ("__str__", "account", "kind", "circuit", "reference", "wanted_date", "due_date", "state")
    list_filter = ("status", "kind", "account", "due_date")
    link_lookups = ("circuit__id__exact",)
    search_fields = ("reference", "account__ban", "circuit__code", "new_circuit__code")
    export_fields = ("requested_date", "closed_date", "service", "term_months", "reason")
    autocomplete_fields = ("account", "circuit", "a_end", "z_end")
    fieldsets = [
        (None, {"fields": ("account", ("kind", "circuit"), ("requested_date", "wanted_date"), "reference", "notes")}),
        ("The circuit", {"fields": DESIGN, "description": "For an existing circuit, fill in only what changes."}),
        ("Agreed prices", {"fields": (("monthly", "install"),)}),
    ]

    @admin.display(description="status", ordering="status")
    def state(self, order: Order) -> str:
        return cells.badge(order.get_status_display(), TONES.get(order.status, "plain"))

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"requested_date": timezone.localdate(), **super().get_changeform_initial_data(request)}

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Sequence[str]:
        return ("account",) if obj else ()

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and (obj is None or obj.is_open)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Order, form: Any, change: bool) -> None:
        (orders.amend_order if change else orders.request_order)(obj)


@panel(Order, order=10)
def progress(request: HttpRequest, order: Order) -> Panel:
    facts = [
        ("Status", cells.badge(order.get_status_display(), TONES.get(order.status, "plain"))),
        ("Requested by", order.requested_by),
        ("Confirmed", order.confirmed_date),
        ("Due", order.due_date),
        (order.get_status_display(), order.closed_date),
        ("Reason", order.reason),
        ("Circuit started", cells.record_link(order.new_circuit)),
        *(("Charge raised", cells.record_link(charge)) for charge in order.charges.all()),
    ]
    return Panel("Progress", facts=[fact for fact in facts if fact[1]])


@panel(Order, order=20)
def quoted(request: HttpRequest, order: Order) -> Panel | None:
    if not order.is_open:
        return None
    price = quote(order)
    return Panel(
        f"Quote for {price.day}",
        text=price.unpriced,
        facts=[("Each month", cells.money(price.monthly))] if price.monthly is not None else [],
        steps=price.steps,
        header=("One-time charge", "Amount"),
        rows=[(line.description, cells.money(line.amount)) for line in price.lines],
        empty="" if price.unpriced else "There is no one-time charge.",
    )


@notice
def open_orders(today: date) -> Notice | None:
    return linked(needs.open_orders(today), cells.list_url(Order, status__exact=Order.Status.REQUESTED.value))


@notice
def overdue_orders(today: date) -> Notice | None:
    overdue = cells.list_url(Order, status__exact=Order.Status.CONFIRMED.value, due_date__lte=today - DAY)
    return linked(needs.overdue_orders(today), overdue)


class ConfirmForm(forms.Form):
    due_date = forms.DateField()


@action(
    Order,
    "Confirm",
    form=ConfirmForm,
    description="The firm order confirmation. From here on, cancelling can carry a charge.",
    initial=lambda order: {"due_date": order.expected_date},
    when=lambda order: order.is_open,
)
def confirm(request: HttpRequest, order: Order, form: ConfirmForm) -> str:
    orders.confirm_order(order, form.cleaned_data["due_date"], timezone.localdate())
    return f"{order} is confirmed for {order.due_date}."


class CompleteForm(ActionForm):
    day = forms.DateField(label="Done on", help_text="If the carrier was not ready, the day that we were.")
    circuit_id = forms.CharField(label="Circuit ID", max_length=100)
    late_by_our_fault = forms.BooleanField(
        label="Late through our fault", required=False, help_text="Gives the credit that the contract sets."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.subject.kind not in Order.STARTING:
            del self.fields["circuit_id"], self.fields["late_by_our_fault"]
        if self.subject.kind == Order.Kind.DISCONNECT:
            del self.fields["day"]


@action(
    Order,
    "Complete",
    form=CompleteForm,
    description="Updates the inventory, and puts the quoted charges on the next bill.",
    initial=lambda order: {"day": order.expected_date, "circuit_id": order.circuit and order.circuit.code},
    when=lambda order: order.is_open,
)
def complete(request: HttpRequest, order: Order, form: CompleteForm) -> str:
    orders.complete_order(order, form.cleaned_data.pop("day", order.expected_date), **form.cleaned_data)
    return f"{order} is completed as of {order.closed_date}."


class RejectForm(forms.Form):
    reason = forms.CharField(max_length=500, help_text="The carrier will see it.")


@action(Order, "Reject", form=RejectForm, danger=True, when=lambda order: order.status == Order.Status.REQUESTED)
def reject(request: HttpRequest, order: Order, form: RejectForm) -> str:
    orders.reject_order(order, form.cleaned_data["reason"], timezone.localdate())
    return f"{order} is rejected."


class CancelForm(forms.Form):
    day = forms.DateField(label="Cancelled on", initial=timezone.localdate)
    costs = forms.DecimalField(label="Costs incurred", min_value=0, max_digits=12, decimal_places=2, required=False)
    reason = forms.CharField(max_length=500, required=False)


@action(
    Order,
    "Cancel order",
    form=CancelForm,
    description="Free before confirmation. After it, the costs incurred are charged, up to the installation charge.",
    danger=True,
    when=lambda order: order.is_open,
)
def cancel(request: HttpRequest, order: Order, form: CancelForm) -> str:
    charge = orders.cancel_order(order, **form.cleaned_data)
    cost = f"a charge of {dollars(charge.amount)}" if charge and charge.amount else "no charge"
    return f"{order} is cancelled, with {cost}."


class StopForm(forms.Form):
    stop_date = forms.DateField(label="First day without service", initial=timezone.localdate)


@action(
    Circuit,
    "Quote a disconnection",
    form=StopForm,
    description="Nothing is ordered or charged.",
    when=lambda circuit: circuit.stop_date is None,
)
def quote_disconnection(request: HttpRequest, circuit: Circuit, form: StopForm) -> str:
    day = form.cleaned_data["stop_date"]
    order = Order(
        account=circuit.account, kind=Order.Kind.DISCONNECT, circuit=circuit, requested_date=day, wanted_date=day
    )
    order.full_clean()
    return _in_words(quote(order))


def _in_words(price: Quote) -> str:
    return price.unpriced or " ".join(
        [f"Disconnecting on {price.day} would cost {dollars(price.total)}.", *price.steps]
    )
