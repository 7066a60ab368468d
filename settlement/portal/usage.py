"""Charts of what was billed."""

from typing import Any

from django.urls import path
from django.views import generic

from settlement.documents.words import jurisdiction_name
from settlement.portal.bars import Chart as Chart
from settlement.portal.bars import chart as chart
from settlement.portal.pages import CarrierPage
from settlement.reports.billed_usage import JURISDICTIONS, billed_by_end_office, billed_by_month
from settlement.web.charts import Point, columns
from tariffs.engine.traffic import Jurisdiction

MONTHS = 12


class Usage(CarrierPage, generic.TemplateView):
    title = "Usage"
    template_name = "portal/usage.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        months = billed_by_month(self.chosen_accounts, MONTHS)
        if not months:
            return super().get_context_data(**kwargs)
        has_local = any(billed.minutes[Jurisdiction.LOCAL] for billed in months.values())
        shown = [code for code in JURISDICTIONS if has_local or code != Jurisdiction.LOCAL]
        labels = [f"{month:%b %Y}" for month in months]
        minutes = {jurisdiction_name(code): [Point(each.minutes[code]) for each in months.values()] for code in shown}
        charges = {"Minutes and queries, after any discount": [Point(each.amount) for each in months.values()]}
        return super().get_context_data(
            jurisdictions=list(minutes),
            has_local=has_local,
            minutes=columns("Minutes by month and jurisdiction", labels, minutes, money=False),
            charges=columns("Charges by month", labels, charges, money=True),
            months=[(f"{month:%B %Y}", billed) for month, billed in reversed(months.items())],
            offices=billed_by_end_office(self.chosen_accounts, min(months)).items(),
            since=min(months),
            **kwargs,
        )


urlpatterns = [path("usage/", Usage.as_view(), name="usage")]
