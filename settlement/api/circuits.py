"""Circuits, one-time charges and contract rates."""

from datetime import date
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Charge, Circuit, CircuitChange, ContractRates
from accounts.models.orders import DESIGN
from accounts.queries.circuits import monthly_charges, stay_on
from settlement.api.frame.fields import Money
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet


class KeepsAccount(RecordSerializer):
    """What was billed or ordered stays with the account that it was for."""

    def validate_account(self, account: Account) -> Account:
        if self.instance and self.instance.account != account:
            raise serializers.ValidationError("It cannot move to another account.")
        return account


class NamesCircuit(RecordSerializer):
    """`circuit` is the ID of one of the account's circuits."""

    circuit = serializers.CharField(max_length=100, required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if code := attrs.get("circuit"):
            account, day = (
                attrs.get(name) or getattr(self.instance, name, None) for name in ("account", "charge_date")
            )
            attrs["circuit"] = account and stay_on(account, code, day or date.max)
            if attrs["circuit"] is None:
                raise serializers.ValidationError({"circuit": [f"{account} has no circuit '{code}'."]})
        return attrs


class CircuitSerializer(KeepsAccount):
    circuit = serializers.CharField(source="code", max_length=100)
    corrects_start = serializers.BooleanField(
        required=False, write_only=True, help_text="The start on file was wrong: this is no renewal."
    )

    class Meta:
        model = Circuit
        fields = [
            *("id", "account", "circuit", *DESIGN),
            *("start", "stop", "notice", "termination", "outstanding_waived", "follows", "corrects_start"),
        ]


class CircuitPriceShape(serializers.Serializer):
    monthly = Money(allow_null=True, help_text="Null while it lacks a price.")


class CircuitFilter(FilterSet):
    carrier = by_carrier()
    circuit = filters.CharFilter("code", "iexact")

    class Meta:
        model = Circuit
        fields = ["account", "service"]


class Circuits(EditViewSet):
    """The inventory. An edit corrects a circuit from its start, and the next bill carries the difference."""

    queryset = Circuit.objects.select_related("account", "a_end", "z_end")
    serializer_class = CircuitSerializer
    filterset_class = CircuitFilter
    search_fields = ["code", "account__ban", "account__carrier__name"]
    carrier_actions = (*READ, "price")

    @extend_schema(responses=CircuitPriceShape)
    @action(detail=True)
    def price(self, request: Request, pk: str) -> Response:
        """Its monthly charge now, whether from the tariff or agreed."""
        [monthly] = monthly_charges([self.get_object()], self.today)
        return Response(CircuitPriceShape({"monthly": monthly}).data)


class CircuitChangeSerializer(RecordSerializer):
    class Meta:
        model = CircuitChange
        fields = ["id", "circuit_id", "received", "interstate_percent", "monthly"]

    circuit_id = serializers.PrimaryKeyRelatedField(source="circuit", queryset=Circuit.objects.all())


class CircuitChanges(EditViewSet):
    """A circuit's new interstate share or agreed price, from the first bill after it was received."""

    queryset = CircuitChange.objects.all()
    serializer_class = CircuitChangeSerializer
    search_fields = ["circuit__code"]
    carrier_actions = READ
    carrier_path = "circuit__account__carrier"


class ChargeSerializer(NamesCircuit):
    date = serializers.DateField(source="charge_date")
    charge = serializers.CharField(source="code", max_length=100)

    class Meta:
        model = Charge
        fields = [
            *("id", "account", "date", "charge", "quantity", "workers", "amount", "description"),
            *("circuit", "plan", "order"),
        ]


class ChargeFilter(FilterSet):
    carrier = by_carrier()
    date_from = since("charge_date")
    date_through = until("charge_date")

    class Meta:
        model = Charge
        fields = ["account", "order"]


class Charges(EditViewSet):
    """Labor, other charges and credits. If a billed one is edited or deleted, the next bill puts that right."""

    queryset = Charge.objects.select_related("account", "circuit")
    serializer_class = ChargeSerializer
    filterset_class = ChargeFilter
    search_fields = ["account__ban", "description", "circuit__code"]


class ContractRatesSerializer(RecordSerializer):
    class Meta:
        model = ContractRates
        fields = ["id", "account", "tariff", "start", "end"]


class ContractRateList(EditViewSet):
    """Tariffs of agreed rates, which go before an account's own on their days."""

    queryset = ContractRates.objects.select_related("account", "tariff")
    serializer_class = ContractRatesSerializer
    filterset_fields = ["account"]
    search_fields = ["account__ban", "tariff__code"]
