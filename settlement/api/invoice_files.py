"""The usage rows behind a line, and a month's invoices at once."""

from typing import cast

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from settlement.api.frame.files import gives_file
from settlement.api.frame.views import ScopedViewSet
from settlement.documents.formats import FORMATS
from settlement.ledger.models.invoices import Invoices
from settlement.web.invoice_files import ZIP, month_download, usage_download


class MonthOfInvoices(serializers.Serializer):
    month = serializers.DateField(input_formats=["%Y-%m"], help_text="Of the bill dates, as 2026-04.")
    file_format = serializers.ChoiceField(FORMATS, default="pdf")
    account = serializers.CharField(required=False, help_text="Left out, all that the caller may see.")


class InvoiceFiles(ScopedViewSet):
    @gives_file("text/csv", parameters=[OpenApiParameter("line", int, OpenApiParameter.PATH)])
    @action(detail=True, url_path="lines/(?P<line>[0-9]{1,9})/usage")
    def line_usage(self, request: Request, number: str, line: str) -> HttpResponse:
        """The usage rows behind a line of access usage. They add up to the figures in its trace."""
        return usage_download(get_object_or_404(self.get_object().lines, position=line))

    @gives_file(ZIP, parameters=[MonthOfInvoices])
    @action(detail=False, url_path="zip", filter_backends=[], pagination_class=None)
    def of_month(self, request: Request) -> HttpResponse:
        """A month's invoices in one ZIP, with the voids, rebills and credit notes that correct them."""
        values, invoices = self.given(MonthOfInvoices), cast(Invoices, self.get_queryset())
        if "account" in values:
            invoices = invoices.filter(account__ban=values["account"])
        return month_download(invoices, values["month"], values["file_format"])
