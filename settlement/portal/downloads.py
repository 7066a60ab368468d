"""The usage rows behind a line, and a month's invoices at once."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from recordkeeping.errors import Refusal
from settlement.documents.formats import FORMATS
from settlement.ledger.models import Invoice
from settlement.portal.pages import CarrierPage
from settlement.web.invoice_files import month_download, usage_download


class LineUsage(CarrierPage):
    def get(self, request: HttpRequest, pk: int, position: int) -> HttpResponse:
        invoice = get_object_or_404(self.own(Invoice.objects.all()), pk=pk)
        return usage_download(get_object_or_404(invoice.lines, position=position))


class MonthForm(forms.Form):
    month = forms.DateField(input_formats=["%Y-%m"])
    file_format = forms.ChoiceField(choices=[(each, each) for each in FORMATS], required=False)


class MonthOfInvoices(CarrierPage):
    def get(self, request: HttpRequest) -> HttpResponse:
        form, invoices = MonthForm(request.GET), Invoice.objects.filter(account__in=self.chosen_accounts)
        try:
            if not form.is_valid():
                raise Refusal("Choose a month and a format.")
            return month_download(invoices, form.cleaned_data["month"], form.cleaned_data["file_format"] or "pdf")
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("portal:invoices")


urlpatterns = [
    path("invoices/<int:pk>/lines/<int:position>/usage.csv", LineUsage.as_view(), name="line-usage"),
    path("invoices/month.zip", MonthOfInvoices.as_view(), name="invoices-of-month"),
]
