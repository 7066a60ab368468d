"""The dashboard's notices on usage and factors, and its charts."""

from datetime import date
from typing import Any, Literal

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from accounts.models import Account
from settlement.ledger.models import Subtotal
from settlement.reports import billed
from settlement.staff import cells
from settlement.staff.admin.invoice_lines import OTHER_CHARGES
from settlement.staff.admin.setup import steps_left
from settlement.staff.dashboard import Notice, cards, linked, notice, notices
from settlement.staff.panels import Panel
from settlement.usage.models import UsageRow
from settlement.web import charts, needs
from tariffs.engine.calendar import month_of

CARRIERS_SHOWN = 6
MEASURES: dict[Literal["amount", "minutes"], str] = {"amount": "Revenue", "minutes": "Minutes"}


@notice
def suspense(today: date) -> Notice | None:
    return linked(needs.suspense(today), reverse("admin:suspense"))


@notice
def nearing_the_limit(today: date) -> Notice | None:
    return linked(needs.nearing_the_limit(today), cells.list_url(UsageRow, state="near-limit"))


@notice
def reports_not_in(today: date) -> Notice | None:
    return linked(needs.reports_not_in(today), cells.list_url(Account, standing="no-report"))


@notice
def factors_overdue(today: date) -> Notice | None:
    return linked(needs.factors_overdue(today), cells.list_url(Account, standing="factors-overdue"))


def billed_charts(today: date) -> list[Panel]:
    months = billed.recent_months(today)
    if not months:
        return []
    by_month, carriers = billed.by_month_and_jurisdiction(months), billed.by_carrier(months)
    return [
        *(
            Panel(f"{name} by month of the bill", html=charts.billed_by_month(measure, months, by_month, _month_url))
            for measure, name in MEASURES.items()
        ),
        *(_by_carrier(measure, months, carriers) for measure in MEASURES),
    ]


def _by_carrier(measure: Any, months: list[date], carriers: list[billed.CarrierBilled]) -> Panel:
    title = f"{MEASURES[measure]} by carrier, since {months[0]:%B %Y}"
    ranked = sorted((each for each in carriers if getattr(each, measure)), key=lambda each: -getattr(each, measure))
    points = [
        (
            each.name,
            charts.Point(getattr(each, measure), _url(months, invoice__account__carrier__id__exact=each.carrier_id)),
        )
        for each in ranked[:CARRIERS_SHOWN]
    ]
    if others := ranked[CARRIERS_SHOWN:]:
        rest = sum(getattr(each, measure) for each in others)
        points.append((f"{len(others):,} more", charts.Point(rest, _url(months))))
    return Panel(title, html=charts.bars(title, points, money=measure == "amount"))


def _month_url(month: date, jurisdiction: str) -> str:
    return _url([month], jurisdiction=jurisdiction or OTHER_CHARGES)


def _url(months: list[date], **filters: Any) -> str:
    days = {"invoice__bill_date__gte": months[0], "invoice__bill_date__lte": month_of(months[-1]).last}
    return cells.list_url(Subtotal, **days, **filters)


def fill(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    """Unfold calls this for the first page."""
    today = timezone.localdate()
    found, charted = notices(today), billed_charts(today)
    return context | {
        "today": today,
        "steps": steps_left(request),
        "notices": [each for each in found if each.count],
        "in_order": [each for each in found if not each.count],
        "panels": [*charted[:2], *cards(today), *charted[2:]],
    }
