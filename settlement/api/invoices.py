"""Issued invoices, in every format."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.validators import addresses_in
from settlement.api.corrections import Corrections
from settlement.api.frame.fields import Exact, Money
from settlement.api.frame.files import gives_file
from settlement.api.frame.filters import Condition, FilterSet, by_carrier, since, until
from settlement.api.frame.views import READ
from settlement.api.frame.wire import Pages
from settlement.api.invoice_files import InvoiceFiles
from settlement.documents.data import heading_data, invoice_data
from settlement.documents.formats import CONTENT_TYPES, calls_csv, render
from settlement.jobs.mail.invoices import resend_invoice
from settlement.ledger.models import Invoice
from settlement.ledger.queries.standing import CHOICES, standing, standing_as, with_standing
from settlement.reports.explanations import explain
from settlement.web.calls import calls_download
from settlement.web.downloads import attachment
from tariffs.engine.lines import LineKind
from tariffs.engine.receivables.standing import Status

LINE_TEXTS = (
    *("description", "end_office", "jurisdiction", "direction", "routing", "traffic", "trunk_group", "circuit"),
    *("plan", "unit", "tariff", "section"),
)


class LineShape(serializers.Serializer):
    line = serializers.IntegerField()
    kind = serializers.ChoiceField([kind.value for kind in LineKind])
    quantity = Exact()
    rate = Exact()
    amount = Money()
    trace = serializers.DictField(help_text="How the line came about. Its `steps` say so in words.")

    def get_fields(self) -> dict[str, Any]:
        days = {name: serializers.DateField(allow_null=True) for name in ("from", "through")}
        return super().get_fields() | days | {name: serializers.CharField() for name in LINE_TEXTS}


class InvoiceShape(serializers.Serializer):
    """The same object that `settlement invoices --format json` prints."""

    number = serializers.CharField()
    kind = serializers.ChoiceField([kind.value for kind in Invoice.DOCUMENTS])
    original = serializers.CharField(allow_null=True, help_text="The invoice that this one voids, rebills or credits.")
    account = serializers.CharField()
    carrier = serializers.CharField()
    bill_date = serializers.DateField()
    issued = serializers.DateField()
    due = serializers.DateField()
    previous_balance = Money()
    payments = Money()
    adjustments = Money()
    total = Money()
    amount_due = Money()
    status = serializers.ChoiceField([each.value for each in Status], required=False, help_text="How it stands today.")
    unpaid = Money(required=False, help_text="What is left of its own total today.")
    lines = LineShape(many=True, required=False)

    def to_representation(self, instance: Invoice) -> dict[str, Any]:
        view = self.context["view"]
        stands = getattr(instance, "standing", None) or standing(instance, view.today)
        return (invoice_data(instance) if view.with_lines else heading_data(instance)) | stands.data()


class OneLine(serializers.Serializer):
    line = serializers.IntegerField(required=False, min_value=1, help_text="Left out, all are explained.")


class ExplainedLine(serializers.Serializer):
    line = serializers.IntegerField()
    steps = serializers.ListField(child=serializers.CharField())


class Explanation(serializers.Serializer):
    lines = ExplainedLine(many=True)


class InvoiceFilter(FilterSet):
    carrier = by_carrier()
    status = Condition({choice: partial(standing_as, choice) for choice in CHOICES})
    bill_date_from = since("bill_date")
    bill_date_through = until("bill_date")

    class Meta:
        model = Invoice
        fields = ["account", "kind", "bill_date"]


class ResendSerializer(serializers.Serializer):
    to = serializers.ListField(
        child=serializers.EmailField(), default=list, max_length=20, help_text="Left out, the account's addresses."
    )


class InvoicePages(Pages):
    page_size = 50
    max_page_size = 200


@extend_schema_view(
    list=extend_schema(parameters=[OpenApiParameter("lines", bool, description="False leaves the lines out.")])
)
class Invoices(InvoiceFiles, Corrections):
    """Issued invoices with their lines and traces, oldest first."""

    queryset = Invoice.objects.defer("details")
    serializer_class = InvoiceShape
    filterset_class = InvoiceFilter
    pagination_class = InvoicePages
    search_fields = ["ban", "carrier_name"]
    lookup_field = "number"
    carrier_actions = (*READ, "pdf", "xlsx", "csv", "calls", "line_calls", "line_usage", "of_month", "explain")

    @property
    def with_lines(self) -> bool:
        return self.request.query_params.get("lines", "").lower() not in ("false", "0")

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset.prefetch_related("lines") if self.with_lines else queryset)
        return list(with_standing(page or (), self.today))

    @extend_schema(parameters=[OneLine], responses=Explanation)
    @action(detail=True)
    def explain(self, request: Request, number: str) -> Response:
        """How each line came about, in words, down to the rows of the source files."""
        lines = self.get_object().lines.all()
        if position := self.given(OneLine).get("line"):
            lines = [get_object_or_404(lines, position=position)]
        return Response({"lines": [{"line": line.position, "steps": explain(line)} for line in lines]})

    @gives_file(CONTENT_TYPES["pdf"])
    @action(detail=True)
    def pdf(self, request: Request, number: str) -> HttpResponse:
        """The invoice as it is printed."""
        return attachment(*render(self.get_object(), "pdf"))

    @gives_file(CONTENT_TYPES["xlsx"])
    @action(detail=True)
    def xlsx(self, request: Request, number: str) -> HttpResponse:
        """The invoice as an Excel workbook."""
        return attachment(*render(self.get_object(), "xlsx"))

    @gives_file("text/csv")
    @action(detail=True)
    def csv(self, request: Request, number: str) -> HttpResponse:
        """The invoice with a row for each line."""
        return attachment(*render(self.get_object(), "csv"))

    @gives_file("text/csv")
    @action(detail=True)
    def calls(self, request: Request, number: str) -> HttpResponse:
        """Every toll call that the invoice lists."""
        return attachment(*calls_csv(self.get_object()))

    @gives_file("text/csv", parameters=[OpenApiParameter("line", int, OpenApiParameter.PATH)])
    @action(detail=True, url_path="lines/(?P<line>[0-9]{1,9})/calls")
    def line_calls(self, request: Request, number: str, line: str) -> HttpResponseBase:
        """The calls behind a line of access usage. They add up to the figures in its trace."""
        return calls_download(get_object_or_404(self.get_object().lines, position=line))

    @extend_schema(request=ResendSerializer, responses={202: ResendSerializer})
    @action(detail=True, methods=["post"])
    def resend(self, request: Request, number: str) -> Response:
        """Mail another copy of the PDF."""
        mail = resend_invoice(self.get_object(), self.given(ResendSerializer)["to"])
        return Response({"to": addresses_in(mail.recipients)}, 202)
