"""Charts of what was billed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.urls import path
from django.views import generic

from settlement.documents.words import jurisdiction_name
from settlement.portal.pages import CarrierPage
from settlement.reports.billed_usage import JURISDICTIONS, billed_by_end_office, billed_by_month
from tariffs.engine.money import to_whole
from tariffs.engine.traffic import Jurisdiction

MONTHS = 12
GRID_STEPS = 4


class Chart(NamedTuple):
    # From the top down.
    ticks: list[int]
    # Each month's parts, with their heights in percent of the chart's.
    bars: list[tuple[date, list[tuple[Decimal | int, str]]]]


def chart(values: dict[date, Sequence[Decimal | int]]) -> Chart:
    """Stacked bars on a scale of round figures. A month that nets below zero has no bar."""
    tallest = max(sum(max(part, 0) for part in parts) for parts in values.values())
    magnitude = 10 ** (len(str(to_whole(Decimal(tallest) / GRID_STEPS))) - 1)
    step = next(size * magnitude for size in (1, 2, 3, 4, 5, 6, 8, 10, 20) if size * magnitude * GRID_STEPS >= tallest)
    return Chart(
        [step * level for level in range(GRID_STEPS, -1, -1)],
        [
            (month, [(part, f"{Decimal(max(part, 0)) * 100 / (step * GRID_STEPS):.2f}") for part in parts])
            for month, parts in values.items()
        ],
    )


class Usage(CarrierPage, generic.TemplateView):
    title = "Usage"
    template_name = "portal/usage.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        months = billed_by_month(self.chosen_accounts, MONTHS)
        if not months:
            return super().get_context_data(**kwargs)
        has_local = any(billed.minutes[Jurisdiction.LOCAL] for billed in months.values())
        shown = [code for code in JURISDICTIONS if has_local or code != Jurisdiction.LOCAL]
        return super().get_context_data(
            jurisdictions=[jurisdiction_name(code) for code in shown],
            has_local=has_local,
            minutes=chart({month: [billed.minutes[code] for code in shown] for month, billed in months.items()}),
            charges=chart({month: [billed.amount] for month, billed in months.items()}),
            months=[(f"{month:%B %Y}", billed) for month, billed in reversed(months.items())],
            offices=billed_by_end_office(self.chosen_accounts, min(months)).items(),
            since=min(months),
            **kwargs,
        )


urlpatterns = [path("usage/", Usage.as_view(), name="usage")]
