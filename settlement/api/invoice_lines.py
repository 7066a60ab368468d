"""Lines and subtotals across invoices, and the record of which usage each invoice billed. All are for staff."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet
from settlement.api.invoices import LineShape
from settlement.billing.models import BilledUsage
from settlement.documents.data import line_data
from settlement.ledger.models import InvoiceLine, Subtotal
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import plain


class OfInvoices(FilterSet):
    account = filters.CharFilter("invoice__account__ban")
    carrier = by_carrier("invoice__account__carrier")
    bill_date_from = since("invoice__bill_date")
    bill_date_through = until("invoice__bill_date")


class InvoiceLineShape(LineShape):
    """A line as its invoice gives it."""

    id = serializers.IntegerField()
    invoice = serializers.CharField()

    def to_representation(self, instance: InvoiceLine) -> dict[str, Any]:
        return {"id": instance.pk, "invoice": f"{instance.invoice_id:06}", **line_data(instance)}


class InvoiceLineFilter(OfInvoices):
    class Meta:
        model = InvoiceLine
        fields = ["invoice", "kind", "jurisdiction", "end_office", "circuit"]


class InvoiceLines(ReadViewSet):
    """The lines of every invoice. `usage/?line=ID` has the rows behind one."""

    queryset = InvoiceLine.objects.order_by("invoice_id", "position")
    serializer_class = InvoiceLineShape
    filterset_class = InvoiceLineFilter
    search_fields = ["description", "end_office", "circuit"]


class SubtotalSerializer(RecordSerializer):
    minutes = serializers.CharField()

    class Meta:
        model = Subtotal
        fields = ["id", "invoice", "jurisdiction", "minutes", "amount"]


class SubtotalFilter(OfInvoices):
    class Meta:
        model = Subtotal
        fields = ["invoice", "jurisdiction"]


class Subtotals(ReadViewSet):
    """Each invoice's minutes and charges by jurisdiction."""

    queryset = Subtotal.objects.order_by("invoice_id", "jurisdiction")
    serializer_class = SubtotalSerializer
    filterset_class = SubtotalFilter
    search_fields = ["invoice__ban", "invoice__carrier_name"]


class BilledUsageSerializer(RecordSerializer):
    seconds = serializers.SerializerMethodField()

    class Meta:
        model = BilledUsage
        fields = ["id", "invoice", "ref", "own_bill_date", "is_reversal", "seconds", "queries", "rows"]
        extra_kwargs = {"rows": {"help_text": "The ids of the usage rows, as runs such as 4-9,12."}}

    def get_seconds(self, entry: BilledUsage) -> str:
        return plain(seconds_of(entry.milliseconds))


class BilledUsageFilter(OfInvoices):
    class Meta:
        model = BilledUsage
        fields = ["invoice", "own_bill_date", "is_reversal"]


class BilledUsageList(ReadViewSet):
    """The usage rows behind each group of an invoice's lines. A reversal has negative figures."""

    queryset = BilledUsage.objects.order_by("id")
    serializer_class = BilledUsageSerializer
    filterset_class = BilledUsageFilter
    search_fields = ["ref", "invoice__ban"]
