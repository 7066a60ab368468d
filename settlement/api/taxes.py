"""Taxes, exemptions and the legal maximum for late charges."""

from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet
from settlement.ledger.models import LateChargeMaximum, TaxExemption, TaxRate


class TaxRateSerializer(RecordSerializer):
    class Meta:
        model = TaxRate
        fields = ["id", "name", "state", "applies_to", "effective", "percent", "flat_amount"]


class Taxes(EditViewSet):
    """Dated tax rates, and the Oklahoma USF. A change never touches an issued invoice."""

    queryset = TaxRate.objects.all()
    serializer_class = TaxRateSerializer
    search_fields = ["name"]


class TaxExemptionSerializer(RecordSerializer):
    class Meta:
        model = TaxExemption
        fields = ["id", "account", "tax", "certificate", "from", "through"]


class TaxExemptions(EditViewSet):
    """The taxes that an account does not pay."""

    queryset = TaxExemption.objects.select_related("account")
    serializer_class = TaxExemptionSerializer
    filterset_fields = ["account"]
    search_fields = ["account__ban", "tax", "certificate"]
    carrier_actions = READ


class LateChargeMaximumSerializer(RecordSerializer):
    class Meta:
        model = LateChargeMaximum
        fields = ["id", "state", "effective", "yearly_percent", "authority"]


class LateChargeMaximums(EditViewSet):
    """The most that the law lets lateness cost."""

    queryset = LateChargeMaximum.objects.all()
    serializer_class = LateChargeMaximumSerializer
    search_fields = ["state", "authority"]
