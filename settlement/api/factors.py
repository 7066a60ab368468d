"""Factors, and the documents that support them."""

from collections.abc import Mapping
from typing import Any

from django.http.response import HttpResponseBase
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Evidence, Factor
from accounts.operations.factors import enter_factor
from accounts.queries.factors import first_bill_date
from accounts.queries.narrower_factors import filing_warnings
from accounts.queries.reporting import quarters
from settlement.api.frame.files import document_field, gives_file
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet, ReadViewSet, ScopedViewSet
from settlement.intake.kinds.factors import KIND
from settlement.intake.reader.values import Style
from settlement.jobs.carriers.filings import file_factors
from settlement.web.downloads import stored_attachment


class FactorSerializer(RecordSerializer):
    first_bill = serializers.SerializerMethodField()
    warnings = serializers.SerializerMethodField(help_text="Such as a narrower PIU that beats it. Null in a list.")
    document = document_field()
    document_id = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = Factor
        fields = [
            *("id", "account", "factor", "percent", "received", "applies_to", "trunk_group", "state"),
            *("adjusts_from", "basis", "document", "document_id", "late", "first_bill", "upload", "warnings"),
        ]
        extra_kwargs = {
            "factor": {"source": "kind"},
            "percent": {"help_text": "40 or 40%. A bare 0.4 is ambiguous, and refused."},
            "received": {"required": False, "help_text": "Today if left out. A carrier's is always today."},
        }

    @extend_schema_field(serializers.DateField(allow_null=True))
    def get_first_bill(self, factor: Factor) -> str | None:
        return str(first_bill_date(factor.account, factor.received_date)) if factor.account else None

    def get_warnings(self, factor: Factor) -> list[str] | None:
        return None if self.parent else filing_warnings([factor])

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            ignored = ("received",) if self.context["request"].user.carrier_id else ()
            data = _as_in_a_file({name: data[name] for name in data if name not in ignored})
        return super().to_internal_value(data)


def _as_in_a_file(data: dict[str, Any]) -> dict[str, Any]:
    """A factors file's columns are read by that file's rules."""
    style, problems = Style(today=timezone.localdate()), {}
    for column in (each for each in KIND.columns if each.name in data):
        value = data.pop(column.name)
        try:
            standard = column.type.standard("" if value is None else str(value), style)
        except ValueError as reason:
            problems[column.name] = [f"'{value}' {reason}"]
        else:
            data |= {} if standard is None else {column.name: standard}
    if problems:
        raise serializers.ValidationError(problems)
    return data


class FactorFilter(FilterSet):
    carrier = by_carrier()
    factor = filters.CharFilter("kind", "iexact")
    received_from = since("received_date")
    received_through = until("received_date")

    class Meta:
        model = Factor
        fields = ["account", "late", "upload"]


class Factors(EditViewSet):
    """Factors, newest first. A carrier files its own PVU-C, PIU, PSU or PLU, and is mailed a receipt."""

    queryset = Factor.objects.select_related("account")
    serializer_class = FactorSerializer
    filterset_class = FactorFilter
    search_fields = ["account__ban", "account__carrier__name", "kind", "trunk_group"]
    carrier_actions = (*READ, "create")

    def perform_create(self, serializer: Any) -> None:
        values = {"received_date": self.today, **serializer.validated_data}
        document = values.pop("document", None)
        serializer.instance = factor = serializer.cleaned(values)
        if self.user.carrier:
            file_factors(self.user.carrier, [factor], self.today, document)
        else:
            enter_factor(factor, document)

    def perform_update(self, serializer: Any) -> None:
        document = serializer.validated_data.pop("document", None)
        serializer.instance = serializer.cleaned(serializer.validated_data)
        enter_factor(serializer.instance, document)


class DeadlineShape(serializers.Serializer):
    account = serializers.CharField(source="account.ban")
    deadline = serializers.DateField(help_text="This quarter's.")
    next_deadline = serializers.DateField()
    owed = serializers.ListField(child=serializers.CharField(), help_text="The factors not yet filed this quarter.")


class DeadlineFilter(FilterSet):
    account = filters.CharFilter("ban")
    carrier = by_carrier("carrier")


class Deadlines(ScopedViewSet):
    """Where each account that has access service stands with this quarter's reports."""

    queryset = Account.objects.all()
    serializer_class = DeadlineShape
    filterset_class = DeadlineFilter
    carrier_actions = ("list",)
    carrier_path = "carrier"

    def list(self, request: Request) -> Response:
        standing: Any = quarters(self.filter_queryset(self.get_queryset()), self.today)
        return self.get_paginated_response(DeadlineShape(self.paginate_queryset(standing), many=True).data)


class DocumentSerializer(RecordSerializer):
    class Meta:
        model = Evidence
        fields = ["id", "carrier", "name", "size", "sent_by", "received_at"]


class Documents(ReadViewSet):
    """The documents that support factors, rebuttals and answers to verification requests."""

    queryset = Evidence.objects.select_related("carrier")
    serializer_class = DocumentSerializer
    search_fields = ["name"]
    carrier_actions = (*READ, "file")
    carrier_path = "carrier"

    @gives_file()
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """The document itself."""
        document = self.get_object()
        return stored_attachment(document.name, document.file)
