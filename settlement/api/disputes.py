"""Disputes and their threads."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.corrections import GoodwillSerializer, ReasonSerializer
from settlement.api.frame.fields import Ban, Day, Money
from settlement.api.frame.files import document_field
from settlement.api.frame.filters import FilterSet, by_carrier
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.api.ledger import InvoiceKey
from settlement.ledger.models import Dispute, DisputeMessage, Invoice
from settlement.ledger.operations import disputes
from settlement.ledger.operations.goodwill import mark_dispute
from settlement.ledger.queries.invoices import find_invoice, lines_numbered, payable_named


class DisputeMessageSerializer(RecordSerializer):
    class Meta:
        model = DisputeMessage
        fields = ["step", "from_carrier", "text", "documents", "created_at"]


class DisputeSerializer(RecordSerializer):
    account = serializers.CharField(source="invoice.ban")
    lines: Any = serializers.SlugRelatedField("position", many=True, read_only=True)
    status = serializers.CharField(help_text="open, denied, partly credited or credited.")
    messages = DisputeMessageSerializer(many=True)

    class Meta:
        model = Dispute
        fields = [
            *("id", "account", "invoice", "lines", "filed", "amount", "reason", "accepted_late"),
            *("status", "resolved", "credited", "goodwill", "counted", "messages"),
        ]


class NewDisputeSerializer(serializers.Serializer):
    account = Ban(required=False, help_text="Needed where the invoice is given by its bill date.")
    invoice = InvoiceKey()
    lines = serializers.ListField(child=serializers.IntegerField(min_value=1), required=False, max_length=10_000)
    filed = Day(required=False, help_text="For staff. A carrier's dispute is filed on the day that it arrives.")
    amount = Money()
    reason = serializers.CharField(max_length=4000)
    accept_late = serializers.BooleanField(default=False, help_text="For staff: take it past the time limit.")
    document = document_field()


class DisputeReplySerializer(serializers.Serializer):
    text = serializers.CharField(max_length=4000)
    document = document_field()


class ResolutionSerializer(serializers.Serializer):
    resolved = Day(source="day", required=False, help_text="Left out, it is today.")
    credited = Money(help_text="0 denies the claim.")
    goodwill = serializers.BooleanField(default=False, help_text="The credit is on top of any decrease in the invoice.")
    explanation = serializers.CharField(max_length=4000, required=False, allow_blank=True)


class DisputeFilter(FilterSet):
    account = filters.CharFilter("invoice__account__ban")
    carrier = by_carrier("invoice__account__carrier")
    open = filters.BooleanFilter("resolved_date", "isnull")

    class Meta:
        model = Dispute
        fields = ["invoice"]


class Disputes(ReadViewSet):
    """Claims against invoices, newest first. Each step is mailed to the other side."""

    queryset = Dispute.objects.select_related("invoice").prefetch_related("lines", "messages__documents")
    serializer_class = DisputeSerializer
    filterset_class = DisputeFilter
    search_fields = ["invoice__ban", "invoice__carrier_name", "reason"]
    carrier_actions = (*READ, "create", "reply")
    carrier_path = "invoice__account__carrier"

    @extend_schema(request=NewDisputeSerializer)
    def create(self, request: Request) -> Response:
        """File a dispute."""
        values, from_carrier = self.given(NewDisputeSerializer), bool(self.user.carrier_id)
        invoice = self._invoice(values)
        dispute = disputes.file_dispute(
            invoice,
            self.today if from_carrier else values.get("filed", self.today),
            values["amount"],
            values["reason"],
            lines=lines_numbered(invoice, values.get("lines", ())),
            documents=_documents(values),
            from_carrier=from_carrier,
            accept_late=values["accept_late"] and not from_carrier,
            today=self.today,
        )
        return self.answer(dispute, status.HTTP_201_CREATED)

    @extend_schema(request=DisputeReplySerializer)
    @action(detail=True, methods=["post"])
    def reply(self, request: Request, pk: str) -> Response:
        """Add a message to the thread."""
        dispute, values = self.get_object(), self.given(DisputeReplySerializer)
        disputes.reply(dispute, values["text"], _documents(values), from_carrier=bool(self.user.carrier_id))
        return self.answer(self.get_object())

    @extend_schema(request=ResolutionSerializer)
    @action(detail=True, methods=["post"])
    def resolve(self, request: Request, pk: str) -> Response:
        """Credit all of it, part of it or none."""
        disputes.resolve_dispute(
            self.get_object(), **{"day": self.today, **self.given(ResolutionSerializer)}, today=self.today
        )
        return self.answer(self.get_object())

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        """Take back a resolution and its credit."""
        disputes.reopen_dispute(self.get_object(), **self.given(ReasonSerializer))
        return self.answer(self.get_object())

    @extend_schema(request=GoodwillSerializer)
    @action(detail=True, methods=["post"])
    def goodwill(self, request: Request, pk: str) -> Response:
        """Say whether its credit is goodwill. The next bill puts right what that changes."""
        mark_dispute(self.get_object(), **self.given(GoodwillSerializer))
        return self.answer(self.get_object())

    def _invoice(self, values: dict[str, Any]) -> Invoice:
        key = values["invoice"]
        if account := values.get("account"):
            return find_invoice(account, key)
        return payable_named(key, carrier_id=self.user.carrier_id)


def _documents(values: dict[str, Any]) -> list[Any]:
    return [values["document"]] if values.get("document") else []
