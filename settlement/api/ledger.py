"""Payments, and the ledger's other entries."""

from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.corrections import ReasonSerializer
from settlement.api.frame.fields import Ban, Day, Money
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.intake.invoices import NumberOrBillDate
from settlement.intake.reader.values import Style
from settlement.ledger.models import Entry, Payment
from settlement.ledger.operations import payments
from settlement.ledger.queries.invoices import payable_named


@extend_schema_field(str)
class InvoiceKey(serializers.CharField):
    """An invoice's number or its bill date, as in a file."""

    def to_internal_value(self, data: Any) -> Any:
        text, column = super().to_internal_value(data), NumberOrBillDate()
        try:
            return column.value(column.read(text, Style(today=timezone.localdate())))
        except ValueError as reason:
            raise serializers.ValidationError(f"“{text}” {reason}") from None


class EntrySerializer(RecordSerializer):
    date = Day(source="entry_date")
    description = serializers.CharField(source="__str__")

    class Meta:
        model = Entry
        fields = [
            *("id", "account", "kind", "date", "description", "amount", "invoice", "dispute", "undoes", "reference"),
            "created_at",
        ]


class EntryFilter(FilterSet):
    carrier = by_carrier()
    date_from = since("entry_date")
    date_through = until("entry_date")

    class Meta:
        model = Entry
        fields = ["account", "kind", "invoice"]


class Entries(ReadViewSet):
    """The ledger. An account's balance is the sum of its entries' amounts."""

    queryset = Entry.objects.select_related("account")
    serializer_class = EntrySerializer
    filterset_class = EntryFilter
    search_fields = ["account__ban", "account__carrier__name", "reference"]
    carrier_actions = READ

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def reverse(self, request: Request, pk: str) -> Response:
        """Take back a payment, a return or a refund that was entered by mistake. Gives the reversal."""
        return self.answer(payments.reverse_entry(self.get_object(), **self.given(ReasonSerializer)))


class PaymentSerializer(RecordSerializer):
    received = Day(source="entry_date")
    amount = Money(source="size")
    undone = Day(source="undoing.entry_date", allow_null=True, help_text="When it was returned or reversed.")

    class Meta:
        model = Payment
        fields = ["id", "account", "received", "amount", "reference", "invoice", "undone"]


class NewPaymentSerializer(serializers.Serializer):
    account = Ban(required=False, help_text="It can be left out where the invoice is given by number.")
    received = Day(source="received_date", help_text="The day that the funds were available.")
    amount = Money()
    reference = serializers.CharField(max_length=payments.REFERENCE_LENGTH)
    invoice = InvoiceKey(required=False, allow_null=True, allow_blank=True)


class ReturnSerializer(serializers.Serializer):
    returned = Day(source="day")
    reason = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class PaymentFilter(FilterSet):
    carrier = by_carrier()
    received_from = since("entry_date")
    received_through = until("entry_date")

    class Meta:
        model = Payment
        fields = ["account", "invoice", "reference"]


class Payments(ReadViewSet):
    """Money received, newest first. A payment has the id of its ledger entry."""

    queryset = Payment.objects.select_related("account", "undone_by__undone_by")
    serializer_class = PaymentSerializer
    filterset_class = PaymentFilter
    search_fields = ["account__ban", "account__carrier__name", "reference"]
    carrier_actions = READ

    @extend_schema(request=NewPaymentSerializer, responses={200: PaymentSerializer, 201: PaymentSerializer})
    def create(self, request: Request) -> Response:
        """Post a payment. One that is already posted changes nothing, and gives status 200."""
        values = self.given(NewPaymentSerializer)
        key: int | date | str | None = values.pop("invoice", None)
        invoice = None if key is None or key == "" else payable_named(key, values.get("account"))
        if not (account := values.pop("account", None) or (invoice and invoice.account)):
            raise serializers.ValidationError({"account": ["Give the account, or the invoice's number."]})
        try:
            return self.answer(payments.record_payment(account, invoice=invoice, **values), status.HTTP_201_CREATED)
        except payments.AlreadyPosted as repeat:
            return self.answer(repeat.payment)

    @extend_schema(request=ReturnSerializer)
    @action(detail=True, methods=["post"], url_path="return")
    def returned(self, request: Request, pk: str) -> Response:
        """The bank sent it back."""
        payments.return_payment(self.get_object(), **self.given(ReturnSerializer), today=self.today)
        return self.answer(self.get_object())
