"""Usage on file, usage in suspense, and minutes as they were billed."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account
from settlement.api.frame.fields import Ban, Exact, Money
from settlement.api.frame.filters import Condition, FilterSet, Whole, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.billing.records import rows_behind
from settlement.ledger.models import InvoiceLine
from settlement.reports.attention import near_limit, past_limit
from settlement.reports.billed_usage import billed_by_end_office, billed_by_month
from settlement.usage.models import UsageRow
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import plain


class UsageSerializer(RecordSerializer):
    seconds = serializers.SerializerMethodField()
    invoice = serializers.SerializerMethodField(help_text="The invoice that first billed it.")

    class Meta:
        model = UsageRow
        fields = [
            *("id", "account", "ban", "cic", "from", "through", "end_office", "direction", "routing", "traffic"),
            *("trunk_group", "jurisdiction", "seconds", "calls", "queries", "upload", "row", "retired_by", "invoice"),
        ]

    @extend_schema_field(Exact())
    def get_seconds(self, row: UsageRow) -> str:
        return plain(seconds_of(row.milliseconds))

    def get_invoice(self, row: UsageRow) -> str | None:
        return f"{row.invoice_number:06}" if row.invoice_number else None


class UsageFilter(FilterSet):
    carrier = by_carrier()
    date_from = since("through_date")
    date_through = until("through_date")
    invoice = Whole("invoice_number")
    billed = filters.BooleanFilter("invoice_number", "isnull", exclude=True)
    retired = filters.BooleanFilter("retired_by", "isnull", exclude=True, help_text="Replaced or withdrawn.")
    line = Whole(method="_behind_line", help_text="The rows behind a line of `invoice-lines/`, by its id.")
    state = Condition(
        {
            "unbilled": lambda rows, today: rows.unbilled(),
            "suspense": lambda rows, today: rows.suspended(),
            "near-limit": lambda rows, today: rows.unbilled().filter(near_limit(today)),
            "past-limit": lambda rows, today: rows.unbilled().filter(past_limit(today)),
        }
    )

    class Meta:
        model = UsageRow
        fields = ["account", "end_office", "direction", "routing", "traffic", "jurisdiction", "upload"]

    def _behind_line(self, rows: QuerySet[UsageRow], name: str, line_id: int) -> QuerySet[UsageRow]:
        line = InvoiceLine.objects.filter(pk=line_id).first()
        return rows & rows_behind(line) if line else rows.none()


class MonthsQuery(serializers.Serializer):
    account = Ban(required=False)
    months = serializers.IntegerField(default=12, min_value=1, max_value=120)


class BilledMinutesShape(serializers.Serializer):
    minutes = serializers.DictField(child=Exact(), help_text="By jurisdiction.")
    amount = Money(help_text="The charges for these minutes and their queries, after any discount.")


class MonthSerializer(BilledMinutesShape):
    month = serializers.DateField(help_text="The first day of the month of use.")


class OfficeShape(BilledMinutesShape):
    end_office = serializers.CharField()


class Usage(ReadViewSet):
    """Rows of minutes-of-use reports, and daily sums of call records. A row is dated by its last day."""

    queryset = UsageRow.objects.select_related("account").order_by("id")
    serializer_class = UsageSerializer
    filterset_class = UsageFilter
    search_fields = ["end_office", "ban", "cic", "trunk_group"]
    carrier_actions = (*READ, "monthly", "by_end_office")

    @extend_schema(parameters=[MonthsQuery], responses=MonthSerializer(many=True))
    @action(detail=False, filter_backends=[])
    def monthly(self, request: Request) -> Response:
        """Billed minutes and charges by month of use, as the portal charts them."""
        months: Any = [{"month": day, **vars(each)} for day, each in billed_by_month(*self._asked()).items()]
        return self.get_paginated_response(MonthSerializer(self.paginate_queryset(months), many=True).data)

    @extend_schema(parameters=[MonthsQuery], responses=OfficeShape(many=True))
    @action(detail=False, filter_backends=[], url_path="by-end-office")
    def by_end_office(self, request: Request) -> Response:
        """The same months, added up by end office."""
        accounts, count = self._asked()
        months = billed_by_month(accounts, count)
        found = billed_by_end_office(accounts, min(months)) if months else {}
        offices: Any = [{"end_office": clli, **vars(each)} for clli, each in found.items()]
        return self.get_paginated_response(OfficeShape(self.paginate_queryset(offices), many=True).data)

    def _asked(self) -> tuple[QuerySet[Account], int]:
        query = self.given(MonthsQuery)
        accounts = self.accounts.filter(pk=query["account"].pk) if "account" in query else self.accounts
        return accounts, query["months"]


class Suspense(ReadViewSet):
    """Usage that no account covers. It becomes billable by itself once one does."""

    queryset = UsageRow.objects.suspended().order_by("id")
    serializer_class = UsageSerializer
    filterset_fields = ["ban", "cic", "upload"]
