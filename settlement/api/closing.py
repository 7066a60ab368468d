"""Closing and reopening a month, and the record of both."""

from datetime import date
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.corrections import ReasonSerializer
from settlement.api.frame.fields import Day, Exact, Money
from settlement.api.frame.files import gives_file
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet, ScopedViewSet
from settlement.api.journal import PostingShape
from settlement.documents.sheets import XLSX
from settlement.jobs.closing import files
from settlement.jobs.closing.operations import close_month, reopen_month, warnings_for
from settlement.ledger.models import Closing
from settlement.reports.month_end import Aged, Receivable, as_closed, month_end
from settlement.web.downloads import attachment
from settlement.web.roles import Role


class ClosingSerializer(RecordSerializer):
    month = serializers.DateField(format="%Y-%m")
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Closing
        fields = ["id", "month", "warnings", "closed_at", "closed_by", "reopened_at", "reopened_by", "reason"]


def _by_account(name: str, amounts: tuple[str, ...]) -> Any:
    named = {"carrier": serializers.CharField(), "account": serializers.CharField(source="ban")}
    return type(name, (serializers.Serializer,), named | {each: Money() for each in amounts})(many=True)


class EarnedShape(serializers.Serializer):
    jurisdiction = serializers.CharField()
    direction = serializers.CharField()
    end_office = serializers.CharField()
    element = serializers.CharField()
    unit = serializers.CharField()
    quantity = Exact()
    minutes = serializers.IntegerField(help_text="Each minute once, under the first element that charges for it.")
    amount = Money()


class LatePostingShape(serializers.Serializer):
    date = Day(source="day")
    account = serializers.CharField(source="ban")
    description = serializers.CharField()
    amount = Money()


class MonthEndShape(serializers.Serializer):
    month = serializers.DateField(format="%Y-%m")
    closed = serializers.BooleanField()
    warnings = serializers.ListField(child=serializers.CharField())
    journal = PostingShape(many=True)
    receivables = _by_account("ReceivableShape", Receivable._fields[3:])
    ageing = _by_account("AgedShape", Aged._fields[2:])
    revenue = EarnedShape(source="earned", many=True)
    late = LatePostingShape(many=True, help_text="What is dated in a closed month, and so is in this one.")


@extend_schema(parameters=[OpenApiParameter("month", str, OpenApiParameter.PATH, description="YYYY-MM")])
class Months(ScopedViewSet):
    """A month's figures for the accountant: as they stand, or as they were closed."""

    serializer_class = MonthEndShape
    lookup_url_kwarg = "month"
    lookup_value_regex = r"\d{4}-\d\d"

    @property
    def month(self) -> date:
        return Day(input_formats=["%Y-%m"]).run_validation(self.kwargs["month"])

    def retrieve(self, request: Request, month: str) -> Response:
        figures = month_end(self.month)
        warnings = figures.closing.warnings if figures.closing else warnings_for(self.month, self.today)
        return Response(MonthEndShape({**vars(figures), "closed": bool(figures.closing), "warnings": warnings}).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, month: str) -> Response:
        """Close it, whatever the warnings. One that is closed already is given again."""
        close_month(self.month, self.today)
        return self.retrieve(request, month)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"], write_role=Role.ADMIN)
    def reopen(self, request: Request, month: str) -> Response:
        """Reopen the latest closed month, on the record."""
        reopen_month(self.month, **self.given(ReasonSerializer))
        return self.retrieve(request, month)

    @gives_file(XLSX)
    @action(detail=True)
    def workbook(self, request: Request, month: str) -> HttpResponse:
        """The accountant's workbook. An open month's is a draft."""
        return attachment(*files.workbook_file(month_end(self.month)))

    @gives_file("text/csv")
    @action(detail=True)
    def journal(self, request: Request, month: str) -> HttpResponse:
        """The journal as CSV."""
        return attachment(*files.journal_file(month_end(self.month)))


class Closings(ReadViewSet):
    """Each time that a month was closed, and who reopened it and why."""

    queryset = Closing.objects.defer("figures")
    serializer_class = ClosingSerializer
    search_fields = ["closed_by", "reopened_by", "reason"]

    @gives_file(XLSX)
    @action(detail=True)
    def workbook(self, request: Request, pk: str) -> HttpResponse:
        """The workbook as it was at this closing."""
        return attachment(*files.workbook_file(as_closed(self.get_object())))

    @gives_file("text/csv")
    @action(detail=True)
    def journal(self, request: Request, pk: str) -> HttpResponse:
        """The journal as it was at this closing."""
        return attachment(*files.journal_file(as_closed(self.get_object())))
