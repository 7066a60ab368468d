"""A tariff's new filing: many rates from one day, all or none."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.entering import validate_printable
from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Day, Percent
from settlement.api.frame.views import ScopedViewSet
from settlement.api.price_sheets import PriceSheetShape
from settlement.billing.new_filings import make_filing
from settlement.web.filings import read_figure, source_of
from tariffs.engine.new_filing import MOST_PLACES, Figure, NewFiling, Slot
from tariffs.models import Tariff
from tariffs.queries import TariffBook


class NewFigureSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of the rate that it follows, as `in-effect/` gives it.")
    rate = serializers.CharField(max_length=120, help_text="Dollars, or `interstate: NAME`, or `interstate: all`.")

    def validate_rate(self, text: str) -> Figure:
        return read_figure(text)


class DryRunQuery(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False, help_text="Show what it would do, and save nothing.")


class NewFilingSerializer(DryRunQuery):
    effective = Day()
    rates = serializers.ListField(child=NewFigureSerializer(), default=list, max_length=10_000)
    raise_by = Percent(required=False, help_text="A percentage, for each figure that `rates` does not name.")
    lower_by = Percent(required=False)
    only = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="The ids of the rates that take the percentage."
    )
    places = serializers.IntegerField(
        required=False, min_value=4, max_value=MOST_PLACES, help_text="Left out, 6, or as many as the rate had."
    )
    replace = serializers.BooleanField(
        default=False, help_text="Write over the rates that already start on this day, even if they have been billed."
    )
    reference = serializers.CharField(
        default="", allow_blank=True, max_length=100, validators=[validate_printable], help_text="Kept as their source."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "raise_by" in attrs and "lower_by" in attrs:
            raise serializers.ValidationError("Give raise_by or lower_by, not both.")
        return attrs


class FiledShape(serializers.Serializer):
    saved = serializers.BooleanField()
    notes = serializers.ListField(child=serializers.CharField())
    prices = PriceSheetShape(many=True, help_text="Its price sheet before and after, then those that follow from it.")


class NewFilings(ScopedViewSet):
    @extend_schema(request=NewFilingSerializer, responses={200: FiledShape, 201: FiledShape})
    @action(detail=True, methods=["post"])
    def filings(self, request: Request, code: str) -> Response:
        """Change its rates from a day, by figures or by a percentage. All are saved or none. 200 is a dry run."""
        tariff, values = self.get_object(), self.given(NewFilingSerializer)
        # In the query too: to pass over it there would save a filing that was only to be looked at.
        query = DryRunQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        dry_run = values["dry_run"] or query.validated_data["dry_run"]
        filed = make_filing(tariff, _filing(tariff, values), source_of("API", values["reference"]), dry_run=dry_run)
        return Response(FiledShape(vars(filed) | {"saved": not dry_run}).data, 200 if dry_run else 201)


def _filing(tariff: Tariff, values: dict[str, Any]) -> NewFiling:
    slots = {rate.id: rate.slot for rate in TariffBook(tariff).rates.rates}

    def slot(pk: int) -> Slot:
        if pk not in slots:
            raise Refusal(f"{tariff} has no rate with the id {pk}.")
        return slots[pk]

    figures: dict[Slot, Figure] = {}
    for each in values["rates"]:
        if figures.setdefault(slot(each["id"]), each["rate"]) != each["rate"]:
            raise Refusal(f"Rate {each['id']} ({slot(each['id'])[0]}) is given two figures.")
    return NewFiling(
        effective=values["effective"],
        figures=figures,
        percent=-values["lower_by"] if "lower_by" in values else values.get("raise_by"),
        percent_of=set(map(slot, values["only"])) if "only" in values else None,
        places=values.get("places"),
        replace=values["replace"],
    )
