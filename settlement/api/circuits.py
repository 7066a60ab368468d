"""Circuits, one-time charges and contract rates."""

from datetime import date
from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from accounts.models import Charge, Circuit, CircuitChange, ContractRates
from accounts.models.orders import DESIGN
from accounts.queries.circuits import stay_on
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet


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


class CircuitSerializer(RecordSerializer):
    circuit = serializers.CharField(source="code", max_length=100)

    class Meta:
        model = Circuit
        fields = [
            *("id", "account", "circuit", *DESIGN),
            *("start", "stop", "notice", "termination", "outstanding_waived", "follows"),
        ]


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
    carrier_actions = READ


class CircuitChangeSerializer(RecordSerializer):
    class Meta:
        model = CircuitChange
        fields = ["id", "circuit_id", "received", "interstate_percent", "monthly"]

    circuit_id = serializers.PrimaryKeyRelatedField(source="circuit", queryset=Circuit.objects.all())


class CircuitChanges(EditViewSet):
    """A circuit's new interstate share or agreed price, from the first bill after it was received."""

    queryset = CircuitChange.objects.all()
    serializer_class = CircuitChangeSerializer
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


class ContractRatesSerializer(RecordSerializer):
    class Meta:
        model = ContractRates
        fields = ["id", "account", "tariff", "start", "end"]


class ContractRateList(EditViewSet):
    """Tariffs of agreed rates, which go before an account's own on their days."""

    queryset = ContractRates.objects.select_related("account", "tariff")
    serializer_class = ContractRatesSerializer
    filterset_fields = ["account"]
