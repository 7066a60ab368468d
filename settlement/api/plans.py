"""The routes under a tariff for its calling plans."""

from decimal import Decimal
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Day, Exact, Money
from settlement.api.frame.views import ScopedViewSet
from settlement.reports.call_prices import MOST_MILES, price_a_call
from tariffs.engine.toll.values import LONGEST_CALL_SECONDS
from tariffs.operations.plans import REPEATS, add_holiday, set_tiers, tiered_plans, yearly_holiday
from tariffs.queries import TariffBook


class PlanShape(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField(source="plan.name")
    section = serializers.CharField(source="plan.section")
    monthly = Money(source="plan.monthly.amount", allow_null=True)
    existing_customers_only = serializers.BooleanField(source="plan.existing_customers_only")
    services = serializers.ListField(child=serializers.CharField())


class PlansShape(serializers.Serializer):
    plans = PlanShape(many=True)


class CallQuery(serializers.Serializer):
    plan = serializers.CharField()
    seconds = serializers.IntegerField(min_value=0, max_value=LONGEST_CALL_SECONDS)
    start = serializers.DateTimeField(required=False, help_text="With no offset, in the company's zone. Left out, now.")
    service = serializers.CharField(required=False, help_text="Left out, the plan's main one.")
    miles = serializers.IntegerField(required=False, min_value=0, max_value=MOST_MILES)
    adp = serializers.IntegerField(required=False, min_value=0, help_text="A jail's average daily population.")
    payphone = serializers.BooleanField(default=False)


class CallPriceShape(serializers.Serializer):
    service = serializers.CharField()
    start = serializers.DateTimeField()
    amount = Money(help_text="Taxes are not included.")
    section = serializers.CharField()
    steps = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(child=serializers.CharField(), help_text="The plan's rules for a whole month.")


class TierSerializer(serializers.Serializer):
    up_to = serializers.IntegerField(
        required=False, min_value=1, max_value=10**12, help_text="The most minutes that it covers. Not for the last."
    )
    rate = Exact(min_value=Decimal(0))


class TiersSerializer(serializers.Serializer):
    plan = serializers.CharField()
    effective = Day(help_text="On or before the last day of the first period that should use them.")
    tiers = serializers.ListField(child=TierSerializer(), min_length=1, max_length=100)


class HolidaySerializer(serializers.Serializer):
    name = serializers.CharField(max_length=60)
    date = Day(source="day", help_text="The first day on which it falls. Earlier calls are not affected.")
    repeats = serializers.ChoiceField(REPEATS)


class Plans(ScopedViewSet):
    @extend_schema(responses=PlansShape)
    @action(detail=True)
    def plans(self, request: Request, code: str) -> Response:
        """Its calling plans, each in its latest version."""
        offers = TariffBook(self.get_object()).plans.latest
        return Response(PlansShape({"plans": [offers[each] for each in sorted(offers)]}).data)

    @extend_schema(parameters=[CallQuery], responses=CallPriceShape)
    @action(detail=True, url_path="price-a-call")
    def price_a_call(self, request: Request, code: str) -> Response:
        """What one call would cost under a plan, with the working."""
        catalog = TariffBook(self.get_object()).plans
        call, quoted = price_a_call(catalog, **{"start": timezone.now(), **self.given(CallQuery)})
        return Response(CallPriceShape(vars(quoted) | {"service": call.service, "start": call.start}).data)

    @extend_schema(request=TiersSerializer, responses={201: TiersSerializer})
    @action(detail=True, methods=["post"])
    def tiers(self, request: Request, code: str) -> Response:
        """Enter all of a plan's usage tiers. The tier that a month reaches prices all its minutes."""
        tariff, values = self.get_object(), self.given(TiersSerializer)
        if values["plan"] not in tiered_plans(tariff):
            raise Refusal(f"{tariff} has no plan {values['plan']} with usage tiers.")
        sent: Any = TiersSerializer(values).data
        tiers = [{name: str(figure) for name, figure in each.items()} for each in sent["tiers"]]
        set_tiers(tariff, values["plan"], values["effective"], tiers)
        return Response(sent, 201)

    @extend_schema(request=HolidaySerializer, responses={201: HolidaySerializer})
    @action(detail=True, methods=["post"])
    def holidays(self, request: Request, code: str) -> Response:
        """Add a rate holiday, on which a minute costs the lower of its own rate and the holiday period's."""
        tariff, values = self.get_object(), self.given(HolidaySerializer)
        add_holiday(tariff, yearly_holiday(**values), values["day"])
        return Response(HolidaySerializer(values).data, 201)
