"""A customer's calling plans, and the calls on each of its invoices."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone

from accounts.models import Account, Subscription
from recordkeeping.errors import Refusal
from settlement.billing.prepaid import Purse
from settlement.documents.calls import items_of, listed_calls
from settlement.documents.formats import calls_csv
from settlement.ledger.models import Invoice
from settlement.portal.pages import CarrierPage, ListPage
from settlement.web.downloads import attachment
from tariffs.queries import TariffShelf

BALANCE = ("account", "available", "unbilled", "set_aside", "usable_through")


class CallingPlans(ListPage):
    title = "Calling plans"
    template_name = "portal/plans.html"
    queryset = Subscription.objects.select_related("account__tariff")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context, shelf = super().get_context_data(**kwargs), TariffShelf()
        rows = [(each, shelf[each.account.tariff_id].plans.latest.get(each.plan)) for each in context["object_list"]]
        prepaid = {each.account: None for each, offer in rows if offer and offer.plan.prepaid}
        return context | {"rows": rows, "purses": list(_balances(prepaid))}


def _balances(accounts: Iterable[Account]) -> Iterator[dict[str, Any]]:
    for account in accounts:
        # A balance that cannot be worked out is for staff to see to.
        with suppress(Refusal):
            purse = Purse(account, timezone.now())
            yield {name: getattr(purse, name) for name in BALANCE}


class InvoiceCalls(ListPage):
    template_name = "portal/invoice_calls.html"
    paginate_by = 100

    def get_queryset(self) -> Any:
        self.invoice = get_object_or_404(self.own(Invoice.objects.all()), pk=self.kwargs["number"])
        self.title = f"Calls on invoice {self.invoice}"
        return items_of(self.invoice)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        return context | {"invoice": self.invoice, "calls": list(listed_calls(context["object_list"]))}


class InvoiceCallsFile(CarrierPage):
    def get(self, request: HttpRequest, number: int) -> HttpResponse:
        return attachment(*calls_csv(get_object_or_404(self.own(Invoice.objects.all()), pk=number)))


urlpatterns = [
    path("plans/", CallingPlans.as_view(), name="plans"),
    path("invoices/<int:number>/calls/", InvoiceCalls.as_view(), name="invoice-calls"),
    path("invoices/<int:number>/calls.csv", InvoiceCallsFile.as_view(), name="invoice-calls-file"),
]
