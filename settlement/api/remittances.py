"""Checks and transfers that pay several invoices at once."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.corrections import ReasonSerializer
from settlement.api.frame.fields import Ban, CarrierName, Day, Money
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet
from settlement.api.ledger import InvoiceKey, PaymentSerializer, ReturnSerializer
from settlement.ledger.models import Remittance
from settlement.ledger.operations import payments
from settlement.ledger.operations.remittances import AlreadyEntered, Part, enter_check
from settlement.ledger.queries.invoices import payable_named
from settlement.ledger.queries.remittances import with_parts

MOST_INVOICES = 1000


class RemittanceSerializer(RecordSerializer):
    received = Day(source="received_date")
    payments = PaymentSerializer(source="parts", many=True, help_text="One with no invoice is what was left over.")
    undone = Day(source="undoing.entry_date", allow_null=True, help_text="When it was returned or reversed.")

    class Meta:
        model = Remittance
        fields = ["id", "carrier", "received", "amount", "reference", "payments", "disputes", "undone"]


class PartSerializer(serializers.Serializer):
    invoice = InvoiceKey()
    account = Ban(required=False, help_text="Needed only with a bill date, or an old number that two accounts have.")
    amount = Money()
    reason = serializers.CharField(max_length=4000, default="", allow_blank=True, help_text="Why it is paid short.")
    dispute = serializers.BooleanField(default=False, help_text="Opens a dispute for what is withheld.")
    accept_late = serializers.BooleanField(default=False, help_text="Even past the tariff's time limit.")


class NewRemittanceSerializer(serializers.Serializer):
    carrier = CarrierName()
    received = Day(source="received_date", help_text="The day that the funds were available.")
    amount = Money()
    reference = serializers.CharField(max_length=payments.REFERENCE_LENGTH)
    invoices = serializers.ListField(child=PartSerializer(), default=list, max_length=MOST_INVOICES)
    left_over_to = Ban(required=False, allow_null=True, help_text="The account that takes whatever is left over.")


class RemittanceFilter(FilterSet):
    carrier = by_carrier("carrier")
    received_from = since("received_date")
    received_through = until("received_date")

    class Meta:
        model = Remittance
        fields = ["reference"]


class Remittances(ReadViewSet):
    """Checks and transfers that were entered for a carrier, newest first, each with its payments."""

    queryset = with_parts(Remittance.objects.prefetch_related("disputes"))
    serializer_class = RemittanceSerializer
    filterset_class = RemittanceFilter
    search_fields = ["carrier__name", "reference"]

    @extend_schema(request=NewRemittanceSerializer, responses={200: RemittanceSerializer, 201: RemittanceSerializer})
    def create(self, request: Request) -> Response:
        """Post a check, whole or not at all. One that is already posted changes nothing, and gives status 200."""
        values = self.given(NewRemittanceSerializer)
        parts = [_part(values["carrier"].pk, **each) for each in values.pop("invoices")]
        try:
            return self.answer(enter_check(parts=parts, today=self.today, **values), status.HTTP_201_CREATED)
        except AlreadyEntered as repeat:
            return self.answer(repeat.check)

    @extend_schema(request=ReturnSerializer)
    @action(detail=True, methods=["post"], url_path="return")
    def returned(self, request: Request, pk: str) -> Response:
        """The bank sent it back."""
        payments.return_payment(self.get_object().parts[0], **self.given(ReturnSerializer), today=self.today)
        return self.answer(self.get_object())

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def reverse(self, request: Request, pk: str) -> Response:
        """Take back a check that was entered by mistake. Disputes that it opened stay open."""
        payments.reverse_entry(self.get_object().parts[0], **self.given(ReasonSerializer))
        return self.answer(self.get_object())


def _part(carrier_id: int, invoice: Any, account: Any = None, **rest: Any) -> Part:
    return Part(payable_named(invoice, account, carrier_id), **rest)
