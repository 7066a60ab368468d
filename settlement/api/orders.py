"""Orders for circuits, and their quotes."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.mixins import UpdateModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import EndOffice, Order
from accounts.models.orders import DESIGN
from accounts.operations import orders
from accounts.queries.circuits import services_offered
from accounts.queries.orders import quote
from recordkeeping.errors import Refusal
from settlement.api.circuits import KeepsAccount, NamesCircuit
from settlement.api.frame.fields import Day, Money
from settlement.api.frame.filters import FilterSet, Whether, by_carrier
from settlement.api.frame.views import READ, ReadViewSet

AGREED_PRICES = ("monthly", "install")


class OrderSerializer(KeepsAccount, NamesCircuit):
    requested = serializers.DateField(source="requested_date", required=False, help_text="For a carrier, always today.")
    new_circuit = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Order
        fields = [
            *("id", "account", "kind", "circuit", *DESIGN, "reference", "notes", "requested", "wanted"),
            *("status", "confirmed", "due", "closed", "reason", "new_circuit"),
        ]


class QuotedLineSerializer(serializers.Serializer):
    description = serializers.CharField()
    amount = Money()


class OrderQuoteSerializer(serializers.Serializer):
    date = serializers.DateField(source="day")
    monthly = Money(allow_null=True, help_text="For a circuit that the order would start.")
    lines = QuotedLineSerializer(many=True, help_text="The one-time charges.")
    total = Money()
    steps = serializers.ListField(child=serializers.CharField())
    unpriced = serializers.CharField(help_text="Empty, unless a price has still to be agreed.")


class OrderConfirmationSerializer(serializers.Serializer):
    due = serializers.DateField()


class OrderRejectionSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=500)


class OrderCompletionSerializer(serializers.Serializer):
    date = serializers.DateField(source="day", required=False, help_text="Today, if left out.")
    circuit = serializers.CharField(source="circuit_id", max_length=100, default="", help_text="A new circuit's ID.")
    late_by_our_fault = serializers.BooleanField(default=False)


class OrderCancellationSerializer(serializers.Serializer):
    date = Day(source="day", required=False, help_text="Today, if left out.")
    costs = Money(min_value=0, required=False)
    reason = serializers.CharField(max_length=500, default="")


class OrderChoicesShape(serializers.Serializer):
    services = serializers.DictField(child=serializers.CharField(), help_text="Their names, by code.")
    wire_centers = serializers.DictField(child=serializers.CharField(), help_text="Their names, by CLLI.")


class OrderFilter(FilterSet):
    carrier = by_carrier()
    overdue = Whether(lambda rows, today: rows.filter(status=Order.Status.CONFIRMED, due_date__lt=today))

    class Meta:
        model = Order
        fields = ["account", "kind", "status"]


class Orders(UpdateModelMixin, ReadViewSet):
    """Orders for new circuits, and for moving, changing, disconnecting or restoring them."""

    queryset = Order.objects.select_related("account", "circuit", "new_circuit", "a_end", "z_end")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter
    search_fields = ["reference", "circuit__code"]
    carrier_actions = (*READ, "create", "choices", "quote", "quoted", "cancel")

    def create(self, request: Request) -> Response:
        return self.answer(orders.request_order(self._sent()), 201)

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = orders.amend_order(serializer.cleaned(serializer.validated_data))

    @extend_schema(responses=OrderQuoteSerializer)
    @action(["post"], detail=False)
    def quote(self, request: Request) -> Response:
        """What an order would cost. Nothing is stored."""
        return Response(OrderQuoteSerializer(quote(self._sent())).data)

    @extend_schema(responses=OrderQuoteSerializer)
    @action(detail=True, url_path="quote")
    def quoted(self, request: Request, pk: str) -> Response:
        """What an open order will cost."""
        if not (order := self.get_object()).is_open:
            raise Refusal(f"{order} is {order.get_status_display().lower()}, so it has no quote.")
        return Response(OrderQuoteSerializer(quote(order)).data)

    @extend_schema(responses=OrderChoicesShape)
    @action(detail=False)
    def choices(self, request: Request) -> Response:
        """What an order's `service`, `a_end` and `z_end` can be."""
        wire_centers = dict(EndOffice.objects.values_list("clli", "name"))
        return Response({"services": services_offered(self.accounts, self.today), "wire_centers": wire_centers})

    @extend_schema(request=OrderConfirmationSerializer)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Give the firm order confirmation."""
        orders.confirm_order(order := self.get_object(), self.given(OrderConfirmationSerializer)["due"], self.today)
        return self.answer(order)

    @extend_schema(request=OrderRejectionSerializer)
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: str) -> Response:
        """Turn down an order that has not been confirmed."""
        orders.reject_order(order := self.get_object(), self.given(OrderRejectionSerializer)["reason"], self.today)
        return self.answer(order)

    @extend_schema(request=OrderCompletionSerializer)
    @action(["post"], detail=True)
    def complete(self, request: Request, pk: str) -> Response:
        """Update the inventory, and raise the order's charges."""
        order, values = self.get_object(), self.given(OrderCompletionSerializer)
        orders.complete_order(order, values.pop("day", self.today), **values)
        return self.answer(order)

    @extend_schema(request=OrderCancellationSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """A carrier can cancel until the order is confirmed. After that staff do, with the costs incurred."""
        order = self.get_object()
        if self.user.carrier_id:
            orders.withdraw_order(order, self.today)
        else:
            orders.cancel_order(order, **{"day": self.today, **self.given(OrderCancellationSerializer)})
        return self.answer(order)

    def _sent(self) -> Order:
        values = {"requested_date": self.today} | self.given(OrderSerializer)
        if self.user.carrier_id:
            if priced := [name for name in AGREED_PRICES if values.get(name) is not None]:
                raise serializers.ValidationError({name: ["Agreed prices are entered by staff."] for name in priced})
            values["requested_date"] = self.today
        return OrderSerializer(context=self.get_serializer_context()).cleaned(values)
