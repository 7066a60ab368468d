"""Carriers, their contracts and their purchases."""

from typing import Any

from accounts.models import Carrier, Contract, Purchase
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet


class CarrierSerializer(RecordSerializer):
    class Meta:
        model = Carrier
        fields = ["id", "name"]


class Carriers(EditViewSet):
    """The companies that are billed."""

    queryset = Carrier.objects.all()
    serializer_class = CarrierSerializer
    search_fields = ["name"]
    carrier_actions = READ
    carrier_path = "pk"


class ContractSerializer(RecordSerializer):
    class Meta:
        model = Contract
        fields = ["id", "account", "start", "end"]

    def cleaned(self, values: dict[str, Any]) -> Contract:
        contract = super().cleaned(values)
        contract.refuse_overlap()
        return contract


class ContractFilter(FilterSet):
    carrier = by_carrier()

    class Meta:
        model = Contract
        fields = ["account"]


class Contracts(EditViewSet):
    """The terms during which an account earns the contract discount."""

    queryset = Contract.objects.select_related("account").order_by("start_date", "id")
    serializer_class = ContractSerializer
    filterset_class = ContractFilter
    carrier_actions = READ


class PurchaseSerializer(RecordSerializer):
    class Meta:
        model = Purchase
        fields = ["id", "carrier", "month", "amount", "upload"]


class PurchaseFilter(FilterSet):
    carrier = by_carrier("carrier")
    month_from = since("month")
    month_through = until("month")


class Purchases(EditViewSet):
    """Dedicated and Ethernet purchases billed elsewhere, which count toward a discount tier."""

    queryset = Purchase.objects.select_related("carrier")
    serializer_class = PurchaseSerializer
    filterset_class = PurchaseFilter
    search_fields = ["carrier__name"]
