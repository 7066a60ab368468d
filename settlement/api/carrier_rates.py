"""The rates that price an account, for its carrier."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import Day, Exact
from settlement.api.frame.files import gives_file
from settlement.api.frame.views import ScopedViewSet
from settlement.api.price_sheets import ScopedShape
from settlement.billing.carrier_rates import carrier_sheet
from settlement.documents.price_sheets import spreadsheet
from settlement.documents.sheets import XLSX
from settlement.web.downloads import attachment
from tariffs.engine.access.sheet.sheets import PriceSheet


class RatedElementShape(serializers.Serializer):
    name = serializers.CharField(help_text="As a bill's line has it.")
    unit = serializers.CharField()
    rate = Exact()
    quantity = Exact(help_text="The units in one minute, call or query.")
    amount = Exact()
    tariff = serializers.CharField()
    section = serializers.CharField()


class RatedTrafficShape(ScopedShape):
    per = serializers.CharField(help_text="`minute`, `call` or `query`.")
    total = Exact()
    elements = RatedElementShape(source="items", many=True)


class RatedAreaShape(serializers.Serializer):
    name = serializers.CharField()
    end_offices = serializers.ListField(child=serializers.CharField())
    routes = serializers.ListField(child=serializers.CharField(), help_text="In words, where a rate depends on them.")
    costs = RatedTrafficShape(many=True)


class AccountRatesShape(serializers.Serializer):
    account = serializers.CharField(source="subject")
    date = serializers.DateField(source="day")
    notes = serializers.ListField(child=serializers.CharField())
    areas = RatedAreaShape(many=True, help_text="End offices that have the same prices are one area.")


class RatesQuery(serializers.Serializer):
    date = Day(required=False, help_text="A day of the account's service, through today. Left out, the latest.")


class AccountRates(ScopedViewSet):
    @extend_schema(parameters=[RatesQuery], responses=AccountRatesShape)
    @action(detail=True)
    def rates(self, request: Request, ban: str) -> Response:
        """What a minute, a call and a query cost this account on a day, element by element."""
        return Response(AccountRatesShape(self._carrier_sheet()).data)

    @gives_file(XLSX, parameters=[RatesQuery])
    @action(detail=True, url_path="rates/xlsx")
    def rates_xlsx(self, request: Request, ban: str) -> HttpResponse:
        """The same as a spreadsheet."""
        return attachment(*spreadsheet(self._carrier_sheet(), "xlsx"))

    def _carrier_sheet(self) -> PriceSheet:
        return carrier_sheet(self.get_object(), self.given(RatesQuery).get("date"), self.today)
