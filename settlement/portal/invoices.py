"""Invoices, their lines and how each line came about."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path

from settlement.documents import words
from settlement.documents.calls import items_of
from settlement.documents.formats import FORMATS, render
from settlement.documents.words import about_line
from settlement.ledger.models import Invoice
from settlement.ledger.models.invoices import Invoices as InvoiceSet
from settlement.ledger.queries.invoices import is_standing_bill
from settlement.ledger.queries.standing import CHOICES, standing, standing_as, with_standing
from settlement.portal.pages import CarrierPage, DetailPage, ListPage
from settlement.reports.calls import lines_with_calls
from settlement.web.calls import calls_download
from settlement.web.downloads import attachment

LINES_A_PAGE = 200


def newest_first(invoices: InvoiceSet) -> QuerySet[Invoice]:
    return invoices.defer("details").with_voided().order_by("-number")


class Invoices(ListPage):
    title = "Invoices"
    template_name = "portal/invoices.html"
    queryset = newest_first(Invoice.objects.all())

    def get_queryset(self) -> QuerySet[Invoice]:
        invoices, choice = (
            super().get_queryset().filter(account__in=self.chosen_accounts),
            self.request.GET.get("status"),
        )
        return standing_as(choice, invoices, self.today) if choice in CHOICES else invoices

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        months = Invoice.objects.filter(account__in=self.chosen_accounts).dates("bill_date", "month", "DESC")
        context = super().get_context_data(statuses=CHOICES, months=months, formats=FORMATS, **kwargs)
        return context | {"object_list": list(with_standing(context["object_list"], self.today))}


class InvoicePage(DetailPage):
    template_name = "portal/invoice.html"
    model = Invoice

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        invoice = self.object
        page = Paginator(invoice.lines.all(), LINES_A_PAGE).get_page(self.request.GET.get("page"))
        return super().get_context_data(
            title=words.title_of(invoice),
            standing=standing(invoice, self.today),
            period=words.span(invoice.from_date, invoice.through_date),
            corrections=invoice.corrections.defer("details"),
            lines=[(line, about_line(line)) for line in page],
            with_calls=lines_with_calls(page),
            page_obj=page,
            formats=FORMATS,
            has_calls=items_of(invoice).exists(),
            disputable=is_standing_bill(invoice) and invoice.total > 0,
            **kwargs,
        )


class Download(DetailPage):
    model = Invoice

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if kwargs["file_format"] not in FORMATS:
            raise Http404
        return attachment(*render(self.get_object(), kwargs["file_format"]))


class LineCalls(CarrierPage):
    def get(self, request: HttpRequest, pk: int, position: int) -> HttpResponseBase:
        invoice = get_object_or_404(self.own(Invoice.objects.all()), pk=pk)
        return calls_download(get_object_or_404(invoice.lines, position=position))


urlpatterns = [
    path("invoices/<int:pk>/lines/<int:position>/calls.csv", LineCalls.as_view(), name="line-calls"),
    path("invoices/", Invoices.as_view(), name="invoices"),
    path("invoices/<int:pk>/", InvoicePage.as_view(), name="invoice"),
    path("invoices/<int:pk>.<slug:file_format>", Download.as_view(), name="invoice-file"),
]
