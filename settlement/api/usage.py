"""Usage on file, usage in suspense, and minutes as they were billed."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account
from settlement.api.frame.fields import Ban, Exact, Money
from settlement.api.frame.filters import FilterSet, Whole, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.reports.billed_usage import billed_by_month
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

    class Meta:
        model = UsageRow
        fields = ["account", "end_office", "direction", "routing", "traffic", "upload"]


class MonthsQuery(serializers.Serializer):
    account = Ban(required=False)
    months = serializers.IntegerField(default=12, min_value=1, max_value=120)


class MonthSerializer(serializers.Serializer):
    month = serializers.DateField(help_text="The first day of the month of use.")
    minutes = serializers.DictField(child=Exact(), help_text="By jurisdiction.")
    amount = Money(help_text="The charges for these minutes and their queries, after any discount.")


class Usage(ReadViewSet):
    """Rows of minutes-of-use reports, and daily sums of call records. A row is dated by its last day."""

    queryset = UsageRow.objects.select_related("account").order_by("id")
    serializer_class = UsageSerializer
    filterset_class = UsageFilter
    carrier_actions = (*READ, "monthly")

    @extend_schema(parameters=[MonthsQuery], responses=MonthSerializer(many=True))
    @action(detail=False, filter_backends=[])
    def monthly(self, request: Request) -> Response:
        """Billed minutes and charges by month of use, as the portal charts them."""
        query = self.given(MonthsQuery)
        accounts = self.user.carrier.accounts.all() if self.user.carrier else Account.objects.all()
        accounts = accounts.filter(pk=query["account"].pk) if "account" in query else accounts
        months: Any = [{"month": day, **vars(each)} for day, each in billed_by_month(accounts, query["months"]).items()]
        return self.get_paginated_response(MonthSerializer(self.paginate_queryset(months), many=True).data)


class Suspense(ReadViewSet):
    """Usage that no account covers. It becomes billable by itself once one does."""

    queryset = UsageRow.objects.suspended().order_by("id")
    serializer_class = UsageSerializer
    filterset_fields = ["ban", "cic", "upload"]
