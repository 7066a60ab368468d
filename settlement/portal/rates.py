"""The rates that price a carrier's own accounts."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from django.views import generic

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.carrier_rates import carrier_sheet
from settlement.documents.price_sheets import FORMATS, spreadsheet
from settlement.documents.words import TRAFFIC_NAMES
from settlement.portal.pages import CarrierPage
from settlement.web.downloads import attachment
from tariffs.engine.access.sheet.costs import Cost, Item
from tariffs.engine.access.sheet.sheets import AreaPrices, PriceSheet
from tariffs.engine.money import dollars, figure
from tariffs.engine.traffic import SEGMENT_UNITS, unit_name
from tariffs.engine.wording import cite


class DayForm(forms.Form):
    date = forms.DateField(required=False)


class Price(NamedTuple):
    """The kinds of traffic that cost the same, for the same reasons."""

    traffic: list[str]
    # Each with its citation.
    elements: tuple[tuple[str, str], ...]
    cost: Cost


class RatesOfAccount(CarrierPage):
    def account(self) -> Account:
        if found := self.chosen_accounts.first():
            return found
        raise Http404

    def sheet(self, account: Account) -> PriceSheet:
        if not (form := DayForm(self.request.GET)).is_valid():
            raise Refusal("Give the day as a date, such as 2026-03-01.")
        return carrier_sheet(account, form.cleaned_data["date"], self.today)


class Rates(RatesOfAccount, generic.TemplateView):
    title = "Rates"
    template_name = "portal/rates.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not self.accounts.exists():
            return super().get_context_data(problem="You have no accounts yet.", **kwargs)
        account = self.account()
        try:
            sheet = self.sheet(account)
        except Refusal as refusal:
            return super().get_context_data(account=account, problem=str(refusal), **kwargs)
        areas = [(area, list(_tables(area))) for area in sheet.areas]
        return super().get_context_data(account=account, sheet=sheet, areas=areas, formats=FORMATS, **kwargs)


class RatesFile(RatesOfAccount):
    def get(self, request: HttpRequest, extension: str) -> HttpResponse:
        if extension not in FORMATS:
            raise Http404
        try:
            return attachment(*spreadsheet(self.sheet(self.account()), extension))
        except Refusal as refusal:
            raise Http404(str(refusal)) from refusal


def _tables(area: AreaPrices) -> Iterator[tuple[str, list[Price]]]:
    by_jurisdiction: dict[str, dict[object, Price]] = defaultdict(dict)
    for cost in area.costs:
        scope, elements = cost.scope, tuple(map(_element, cost.items))
        price = by_jurisdiction[scope.jurisdiction].setdefault((cost.per, elements), Price([], elements, cost))
        price.traffic.append(f"{scope.direction.capitalize()} {scope.routing}{TRAFFIC_NAMES.get(scope.traffic, '')}")
    return ((name.capitalize(), list(prices.values())) for name, prices in by_jurisdiction.items())


def _element(item: Item) -> tuple[str, str]:
    times = f" × {figure(item.quantity)}" if item.unit in SEGMENT_UNITS else ""
    return f"{item.name}: {dollars(item.rate)} a {unit_name(item.unit)}{times}", cite(item.tariff, item.section)


urlpatterns = [
    path("rates/", Rates.as_view(), name="rates"),
    path("rates.<slug:extension>", RatesFile.as_view(), name="rates-file"),
]
