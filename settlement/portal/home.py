"""The first page: what the carrier has to do, its accounts and its latest invoices."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path

from accounts.models import Account, Verification
from accounts.queries.reporting import quarters
from settlement.billing.schedule import last_bill_date_of_each
from settlement.ledger.models import Invoice
from settlement.ledger.queries.standing import with_standing
from settlement.portal.invoices import newest_first
from settlement.portal.pages import ListPage


class Home(ListPage):
    title = "Overview"
    template_name = "portal/home.html"
    queryset = Account.objects.select_related("tariff").prefetch_related("cics")
    carrier_path = "carrier"

    def get_queryset(self) -> QuerySet[Account]:
        return super().get_queryset().annotate(last_bill_date=last_bill_date_of_each()).order_by("ban")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        requests = Verification.objects.filter(account__carrier=self.carrier).for_carrier_to_answer()
        latest = newest_first(Invoice.objects.filter(account__carrier=self.carrier))[:5]
        return super().get_context_data(
            quarters=quarters(self.accounts, self.today),
            requests=requests.select_related("account"),
            invoices=list(with_standing(latest, self.today)),
            **kwargs,
        )


urlpatterns = [path("", Home.as_view(), name="home")]
