"""The price sheet of a tariff or an account."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.validators import validate_clli
from settlement.api.frame.fields import Day, Exact, TariffCode
from settlement.api.frame.files import gives_file
from settlement.api.frame.views import ScopedViewSet
from settlement.billing.price_sheets import account_sheet, tariff_sheet
from settlement.documents.price_sheets import spreadsheet
from settlement.documents.sheets import XLSX
from settlement.web.downloads import attachment
from tariffs.engine.access.sheet.areas import MOST_MILES, SAMPLE_MILES
from tariffs.engine.access.sheet.sheets import PriceSheet
from tariffs.engine.rates import Scope


def _texts(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


class ScopedShape(serializers.Serializer):
    scope_path = "scope"

    def get_fields(self) -> dict[str, Any]:
        scope = {name: serializers.CharField(source=f"{self.scope_path}.{name}") for name in Scope._fields}
        return scope | super().get_fields()


class ElementCostShape(serializers.Serializer):
    name = serializers.CharField(help_text="As a bill's line has it.")
    unit = serializers.CharField()
    rate = Exact(allow_null=True)
    quantity = Exact(help_text="The units in one minute, call or query.")
    amount = Exact(allow_null=True)
    tariff = serializers.CharField()
    section = serializers.CharField()
    mirrors = serializers.CharField(help_text="What the state tariff says in place of a figure.")
    gap = serializers.CharField()


class CapShape(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    most = Exact()


class EarlierCostShape(serializers.Serializer):
    total = Exact(allow_null=True, help_text="Null with a gap, or where no interstate tariff was named to mirror.")
    gap = serializers.CharField(help_text="Why a bill with this traffic would be held.")
    over = CapShape(many=True, help_text="The caps that it is above.")
    elements = ElementCostShape(source="items", many=True)


class CostShape(ScopedShape, EarlierCostShape):
    per = serializers.CharField(help_text="`minute`, `call` or `query`.")
    changed = serializers.BooleanField()
    before = EarlierCostShape(allow_null=True, help_text="In a preview: the cost without the change.")


class AreaShape(serializers.Serializer):
    name = serializers.CharField()
    zones = _texts("Of those that the rates name.")
    end_offices = _texts("Empty for an area that has none on file, which is priced with a sample route.")
    routes = _texts("In words, where a rate depends on them.")
    spare = serializers.BooleanField(help_text="It stands for offices that are not on file. Its gaps are not counted.")
    costs = CostShape(many=True)


class RateChangeShape(ScopedShape):
    scope_path = "row.scope"

    element = serializers.CharField(source="row.element")
    unit = serializers.CharField(source="row.unit")
    zone = serializers.CharField(source="row.place.zone")
    segment = serializers.CharField(source="row.place.segment")
    over_miles = serializers.IntegerField(source="row.place.over_miles", allow_null=True)
    to_miles = serializers.IntegerField(source="row.place.to_miles", allow_null=True)
    before = serializers.CharField(source="written_before", allow_null=True, help_text="As a rate file has it.")
    after = serializers.CharField(source="written_after", allow_null=True)
    percent = Exact(allow_null=True)


class PriceSheetShape(serializers.Serializer):
    subject = serializers.CharField(help_text="The tariff's code or the account's BAN.")
    date = serializers.DateField(source="day")
    gaps = serializers.IntegerField(help_text="How many of its costs would hold a bill.")
    over_caps = serializers.IntegerField()
    holds = _texts("Why a bill would be held whatever its traffic costs.")
    notes = _texts("What else bears on its prices.")
    rates = RateChangeShape(many=True, help_text="In a preview: the rates that change.")
    areas = AreaShape(many=True, help_text="End offices that have the same prices are one area.")
    areas_left_out = serializers.IntegerField(help_text="A preview has only the areas that most need a look.")


class SheetQuery(serializers.Serializer):
    date = Day(required=False, help_text="Left out, it is today.")
    end_office = serializers.CharField(required=False, help_text="Only this one.")
    miles = serializers.IntegerField(
        default=SAMPLE_MILES, min_value=0, max_value=MOST_MILES, help_text="Of each segment of the sample route."
    )

    def validate_end_office(self, clli: str) -> str:
        validate_clli(clli.upper())
        return clli.upper()


class TariffSheetQuery(SheetQuery):
    interstate = TariffCode(required=False, help_text="The tariff that it mirrors. Left out, its accounts' usual one.")


class AccountPrices(ScopedViewSet):
    @extend_schema(parameters=[SheetQuery], responses=PriceSheetShape)
    @action(detail=True, url_path="price-sheet")
    def price_sheet(self, request: Request, ban: str) -> Response:
        """What a minute of each kind costs on a day, as its bill will price it, with its gaps and prices over a cap."""
        return Response(PriceSheetShape(self._sheet()).data)

    @gives_file(XLSX, parameters=[SheetQuery])
    @action(detail=True, url_path="price-sheet/xlsx")
    def price_sheet_xlsx(self, request: Request, ban: str) -> HttpResponse:
        """The same as a spreadsheet."""
        return attachment(*spreadsheet(self._sheet(), "xlsx"))

    def _sheet(self) -> PriceSheet:
        account, values = self.get_object(), self.given(SheetQuery)
        return account_sheet(account, values.pop("date", self.today), **values)


class TariffPrices(ScopedViewSet):
    @extend_schema(parameters=[TariffSheetQuery], responses=PriceSheetShape)
    @action(detail=True, url_path="price-sheet")
    def price_sheet(self, request: Request, code: str) -> Response:
        """What a minute of each kind costs on a day, with its gaps and its prices over a cap."""
        return Response(PriceSheetShape(self._sheet()).data)

    @gives_file(XLSX, parameters=[TariffSheetQuery])
    @action(detail=True, url_path="price-sheet/xlsx")
    def price_sheet_xlsx(self, request: Request, code: str) -> HttpResponse:
        """The same as a spreadsheet."""
        return attachment(*spreadsheet(self._sheet(), "xlsx"))

    def _sheet(self) -> PriceSheet:
        tariff, values = self.get_object(), self.given(TariffSheetQuery)
        return tariff_sheet(tariff, values.pop("date", self.today), **values)
