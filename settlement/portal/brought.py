"""An invoice from the company's earlier billing system, of which only the figures are here."""

from typing import Any

from django.urls import re_path

from settlement.ledger.models import BroughtBalance
from settlement.ledger.queries.brought import unpaid_of
from settlement.ledger.queries.invoices import is_payable
from settlement.portal.pages import DetailPage


class BroughtPage(DetailPage):
    template_name = "portal/brought.html"
    model = BroughtBalance

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        item = self.object
        return super().get_context_data(
            title=f"{'Invoice' if item.total > 0 else 'Credit'} {item}",
            item=item,
            stands=is_payable(item),
            unpaid=unpaid_of([item], self.today)[item.pk],
            **kwargs,
        )


# Their keys have ten digits. This comes before the route of an invoice, so that a link to either is made the same way.
urlpatterns = [re_path(r"^invoices/(?P<pk>1[0-9]{9})/$", BroughtPage.as_view(), name="brought-balance")]
