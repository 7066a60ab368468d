"""A carrier's circuits and orders. An order is quoted before it is placed."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from accounts.models import Circuit, EndOffice, Order
from accounts.operations import orders
from accounts.queries.circuits import monthly_charges, services_offered
from accounts.queries.orders import Quote, quote
from recordkeeping.errors import Refusal
from settlement.portal.pages import AccountField, DetailPage, FormPage, ListPage
from settlement.web.forms import PercentField


class Circuits(ListPage):
    title = "Circuits"
    template_name = "portal/circuits.html"
    queryset = Circuit.objects.select_related("account", "a_end", "z_end", "followed_by").prefetch_related("changes")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        circuits = list(context["object_list"])
        return context | {"rows": list(zip(circuits, monthly_charges(circuits, self.today), strict=True))}


class Orders(ListPage):
    title = "Orders"
    template_name = "portal/orders.html"
    queryset = Order.objects.select_related("account", "circuit", "new_circuit")


class OrderPage(DetailPage):
    template_name = "portal/order.html"
    model = Order

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        price = quote(self.object) if self.object.is_open else None
        return super().get_context_data(title=str(self.object), quote=price, **kwargs)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = self.get_object()
        try:
            orders.withdraw_order(order, self.today)
            messages.success(request, f"{order} is cancelled, with no charge.")
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect("portal:order", pk)


def _wire_center(label: str) -> forms.Field:
    offices: QuerySet[EndOffice] = EndOffice.objects.all()
    return forms.ModelChoiceField(offices, label=label, to_field_name="clli", required=False, empty_label="")


class OrderForm(forms.Form):
    account = AccountField()
    kind = forms.ChoiceField(label="What is needed")
    wanted_date = forms.DateField(label="Wanted on", widget=forms.DateInput({"type": "date"}))
    service = forms.ChoiceField(required=False)
    term_months = forms.IntegerField(label="Term in months", min_value=0, required=False)
    a_end = _wire_center("Wire center at the A end")
    z_end = _wire_center("Wire center at the Z end")
    miles = forms.IntegerField(min_value=0, required=False, help_text="Only if the wire centers are not listed.")
    interstate_percent = PercentField(label="Interstate traffic, percent", required=False)
    reference = forms.CharField(label="Your order number (PON)", max_length=40, required=False)
    notes = forms.CharField(max_length=2000, required=False, widget=forms.Textarea({"rows": 3}))


class NewOrder(FormPage):
    title = "Order a circuit"
    intro = "You will see a quote before anything is ordered."
    template_name = "portal/order_form.html"
    form_class = OrderForm

    @cached_property
    def circuit(self) -> Circuit | None:
        return get_object_or_404(self.own(Circuit.objects.all()), pk=self.kwargs["pk"]) if self.kwargs else None

    def get_form(self, form_class: Any = None) -> forms.BaseForm:
        form = super().get_form(form_class)
        fields: dict[str, Any] = form.fields
        fields["service"].choices = [("", ""), *services_offered(self.accounts, self.today).items()]
        if self.circuit is None:
            del fields["kind"]
            fields["service"].required = True
        else:
            del fields["account"]
            kinds = [Order.Kind.RESTORE] if self.circuit.stop_date else Order.FOR_A_LIVE_CIRCUIT
            fields["kind"].choices = [(kind.value, kind.label) for kind in kinds]
            self.title, self.intro = f"Order for {self.circuit}", f"Fill in only what changes. {self.intro}"
        return form

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        subject = {"account": self.circuit.account, "circuit": self.circuit} if self.circuit else {}
        order = Order(requested_date=self.today, **values | subject)
        order.full_clean()
        price = quote(order)
        # The button carries the quote that was shown, so an order edited since then is quoted again.
        if self.request.POST.get("accept") != _terms(order, price):
            return self.render_to_response(self.get_context_data(quote=price, terms=_terms(order, price)))
        orders.request_order(order)
        return self.done(
            f"{order} is placed. Its due date will show here once we confirm it.", "portal:order", order.pk
        )


def _terms(order: Order, price: Quote) -> str:
    return f"{order.kind} {price.day} {price.total} {price.monthly}"


urlpatterns = [
    path("circuits/", Circuits.as_view(), name="circuits"),
    path("circuits/<int:pk>/order/", NewOrder.as_view(), name="circuit-order"),
    path("orders/", Orders.as_view(), name="orders"),
    path("orders/new/", NewOrder.as_view(), name="new-order"),
    path("orders/<int:pk>/", OrderPage.as_view(), name="order"),
]
