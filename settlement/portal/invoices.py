"""Invoices, their lines and how each line came about."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path

from settlement.documents import words
from settlement.documents.formats import FORMATS, render
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.portal.pages import DetailPage, ListPage
from settlement.web.downloads import attachment

LINES_A_PAGE = 200


def newest_first(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    voids = Invoice.objects.filter(kind=Invoice.Kind.VOID, original=OuterRef("pk"))
    return invoices.defer("details").annotate(voided=Exists(voids)).order_by("-number")


class Invoices(ListPage):
    title = "Invoices"
    template_name = "portal/invoices.html"
    queryset = newest_first(Invoice.objects.all())

    def get_queryset(self) -> QuerySet[Invoice]:
        return super().get_queryset().filter(account__in=self.chosen_accounts)


class InvoicePage(DetailPage):
    template_name = "portal/invoice.html"
    model = Invoice

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        invoice = self.object
        page = Paginator(invoice.lines.all(), LINES_A_PAGE).get_page(self.request.GET.get("page"))
        return super().get_context_data(
            title=words.title_of(invoice),
            period=words.span(invoice.from_date, invoice.through_date),
            corrections=invoice.corrections.defer("details"),
            lines=[(line, _about(line)) for line in page],
            page_obj=page,
            formats=FORMATS,
            **kwargs,
        )


def _about(line: InvoiceLine) -> str:
    traffic = words.traffic_name(line) if line.direction else ""
    days = words.span(line.from_date, line.through_date)
    parts = (line.end_office, line.circuit, line.plan, traffic, words.jurisdiction_name(line.jurisdiction), days)
    return " · ".join(filter(None, parts))


class Download(DetailPage):
    model = Invoice

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if kwargs["file_format"] not in FORMATS:
            raise Http404
        return attachment(*render(self.get_object(), kwargs["file_format"]))


urlpatterns = [
    path("invoices/", Invoices.as_view(), name="invoices"),
    path("invoices/<int:pk>/", InvoicePage.as_view(), name="invoice"),
    path("invoices/<int:pk>.<slug:file_format>", Download.as_view(), name="invoice-file"),
]
