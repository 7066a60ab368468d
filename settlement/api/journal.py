"""The month-end journal, and its general-ledger codes."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import Day, Money
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet, ScopedViewSet
from settlement.ledger.models import JournalCode
from settlement.reports.journal import journal, revenue


class PostingShape(serializers.Serializer):
    source: Any = serializers.CharField()
    code = serializers.CharField()
    name = serializers.CharField()
    debit = Money()
    credit = Money()


class RevenueShape(serializers.Serializer):
    jurisdiction = serializers.CharField()
    name = serializers.CharField()
    element = serializers.CharField()
    amount = Money()


class JournalShape(serializers.Serializer):
    postings = PostingShape(many=True)
    revenue = RevenueShape(many=True)


class Journal(ScopedViewSet):
    """A month's postings by general-ledger code, and its revenue by jurisdiction and element."""

    serializer_class = JournalShape
    lookup_url_kwarg = "month"
    lookup_value_regex = r"\d{4}-\d\d"

    @extend_schema(parameters=[OpenApiParameter("month", str, OpenApiParameter.PATH, description="YYYY-MM")])
    def retrieve(self, request: Request, month: str) -> Response:
        first = Day(input_formats=["%Y-%m"]).run_validation(month)
        return Response(JournalShape({"postings": journal(first), "revenue": revenue(first)}).data)


class JournalCodeSerializer(RecordSerializer):
    class Meta:
        model = JournalCode
        fields = ["id", "purpose", "code"]


class JournalCodes(EditViewSet):
    """The company's own general-ledger codes."""

    queryset = JournalCode.objects.all()
    serializer_class = JournalCodeSerializer
    search_fields = ["code"]
