"""Tariffs, their provisions and their usage rates. A whole tariff comes as a YAML file, through `uploads/`."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, IntegerField, OuterRef, QuerySet
from django.db.models.functions import Coalesce
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Day, Exact, Percent
from settlement.api.frame.filters import FilterSet
from settlement.api.frame.routing import ByAnyName
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet, ReadViewSet
from settlement.api.new_filings import NewFilings
from settlement.api.plans import Plans
from settlement.api.price_sheets import TariffPrices
from tariffs.engine.filing import PARTS
from tariffs.engine.rates import Place, Scope
from tariffs.models import BAND, RATE_KEY, Provision, Rate, Tariff
from tariffs.operations.filings import amend_provision, clauses_as_text
from tariffs.operations.rates import check_rates, end_rate, enter_rate, supersede_rate
from tariffs.operations.starters import cite_sections, discard_copy, drop_elements, is_unbilled_copy
from tariffs.operations.terms import MOST_DAILY_FACTOR, MOST_DAYS, set_first_terms
from tariffs.queries import TariffBook

SOURCE = "API"


class TariffSerializer(RecordSerializer):
    class Meta:
        model = Tariff
        fields = ["code", "name", "issuer", "state", "filing", "extends"]


class AsOfQuery(serializers.Serializer):
    date = Day(required=False, help_text="Left out, it is today.")


class RateInEffectShape(serializers.Serializer):
    id = serializers.IntegerField()
    tariff = serializers.CharField(help_text="This one, or one that it extends.")
    element = serializers.CharField()
    unit = serializers.CharField()
    rate = Exact(source="figure", allow_null=True, help_text="Null where the interstate rates apply.")
    mirrors = serializers.CharField()
    unpriced = serializers.BooleanField(help_text="It came from a starter and waits for its figure, so `rate` is null.")
    effective = serializers.DateField()
    until = serializers.DateField(allow_null=True)
    section = serializers.CharField()
    zone = serializers.CharField(source="place.zone")
    segment = serializers.CharField(source="place.segment")
    over_miles = serializers.IntegerField(source="place.over_miles", allow_null=True)
    to_miles = serializers.IntegerField(source="place.to_miles", allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: serializers.CharField(source=f"scope.{name}") for name in Scope._fields}


class InEffectShape(serializers.Serializer):
    date = serializers.DateField()
    rates = RateInEffectShape(many=True)
    provisions = serializers.DictField(help_text="By key, as a tariff file has them.")


def _days(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(required=False, min_value=1, max_value=MOST_DAYS, help_text=help_text)


class TermsSerializer(serializers.Serializer):
    effective = Day(source="effective_date", help_text="On or before the first bill date that they should govern.")
    due = _days("Days to pay. Left out, a bill is due on the next bill date.")
    late_percent = serializers.DecimalField(7, 4, required=False, min_value=0, max_value=100, help_text="A month.")
    late_daily_factor = Exact(
        required=False, min_value=Decimal(0), max_value=MOST_DAILY_FACTOR, help_text="In place of `late_percent`."
    )
    compounded = serializers.BooleanField(required=False, help_text="Whether the daily factor is compounded.")
    billing_limit = _days("Days in which usage must be billed.")
    dispute_limit = _days("Days in which a bill may be disputed.")
    piu = Percent(help_text="For a carrier whose PIU is neither reported nor measured.")
    pvu = serializers.BooleanField(help_text="Whether the PVU moves intrastate VoIP minutes to the interstate rates.")
    pvu_terminating = serializers.BooleanField(required=False, help_text="Whether it splits terminating minutes too.")
    unknown_floor = Percent(
        required=False, help_text="Terminating minutes of unknown jurisdiction beyond this share are intrastate."
    )


class DropSerializer(serializers.Serializer):
    elements = serializers.ListField(child=serializers.CharField(max_length=100), min_length=1, max_length=200)


class SectionsSerializer(serializers.Serializer):
    sections = serializers.DictField(
        child=serializers.CharField(max_length=40), write_only=True, help_text="By element."
    )
    cited = serializers.IntegerField(read_only=True, help_text="How many rates took one.")


class Tariffs(ByAnyName, Plans, TariffPrices, NewFilings, EditViewSet):
    """Tariffs, by code."""

    queryset = Tariff.objects.select_related("extends")
    serializer_class = TariffSerializer
    search_fields = ["code", "name", "issuer"]
    lookup_field = "code"

    def perform_destroy(self, instance: Tariff) -> None:
        if is_unbilled_copy(instance):
            discard_copy(instance)
        else:
            instance.delete()

    @extend_schema(parameters=[AsOfQuery], responses=InEffectShape)
    @action(detail=True, url_path="in-effect")
    def in_effect(self, request: Request, code: str) -> Response:
        """The rates and provisions on a day, with those that it takes from the tariff it extends."""
        return Response(_in_effect(self.get_object(), self.given(AsOfQuery).get("date", self.today)))

    @extend_schema(request=TermsSerializer, responses={201: InEffectShape})
    @action(detail=True, methods=["post"])
    def terms(self, request: Request, code: str) -> Response:
        """Set the first terms of a tariff that has none. Later versions are amendments of its provisions."""
        tariff, values = self.get_object(), self.given(TermsSerializer)
        set_first_terms(tariff, SOURCE, **values)
        return Response(_in_effect(tariff, values["effective_date"]), 201)

    @extend_schema(request=DropSerializer, responses=DropSerializer)
    @action(detail=True, methods=["post"], url_path="drop-elements")
    def drop_elements(self, request: Request, code: str) -> Response:
        """Remove all the rates of elements that have never been billed."""
        return Response({"elements": drop_elements(self.get_object(), self.given(DropSerializer)["elements"])})

    @extend_schema(request=SectionsSerializer, responses=SectionsSerializer)
    @action(detail=True, methods=["post"])
    def sections(self, request: Request, code: str) -> Response:
        """Give a section to each of an element's rates that has none."""
        return Response({"cited": cite_sections(self.get_object(), self.given(SectionsSerializer)["sections"])})


def _in_effect(tariff: Tariff, day: date) -> Any:
    book = TariffBook(tariff)
    parts = filter(None, (book.part(kind, day) for kind in PARTS.values()))
    provisions = {each.key: each.as_filed() for each in parts}
    return InEffectShape({"date": day, "rates": book.rates_on(day), "provisions": provisions}).data


class ProvisionSerializer(RecordSerializer):
    class Meta:
        model = Provision
        fields = ["id", "tariff", "key", "effective", "content", "source"]


class AmendmentSerializer(serializers.Serializer):
    effective = Day(help_text="Bills dated before this day keep the version that they had.")
    content = serializers.DictField(help_text="The whole of the provision's `content`, as it is to be.")

    def validate_content(self, content: dict[str, Any]) -> str:
        try:
            return clauses_as_text(content)
        except RecursionError:
            raise serializers.ValidationError("It is nested too deeply.") from None


class Provisions(ReadViewSet):
    """The dated parts of tariff files, such as payment terms and discount tiers."""

    queryset = Provision.objects.select_related("tariff")
    serializer_class = ProvisionSerializer
    filterset_fields = ["tariff", "key"]
    search_fields = ["key", "tariff__code"]

    @extend_schema(request=AmendmentSerializer, responses={201: ProvisionSerializer})
    @action(detail=True, methods=["post"])
    def amend(self, request: Request, pk: str) -> Response:
        """Add a version, or write over the one from the same day."""
        provision, values = self.get_object(), self.given(AmendmentSerializer)
        return self.answer(amend_provision(provision, values["effective"], values["content"], SOURCE), 201)


class RateSerializer(RecordSerializer):
    replace = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="If it is wider than older rates: give its price to all that the element already charges. "
        "The answer is the first of the rates that it becomes.",
    )
    add = serializers.BooleanField(
        write_only=True, required=False, help_text="If it is wider than older rates: let it stand behind them."
    )

    class Meta:
        model = Rate
        fields = [
            *("id", "tariff", "element", "unit", *Scope._fields, "rate", "effective", "section"),
            *(*Place._fields, "until", "mirrors", "unpriced", "replace", "add", "source", "billed", "superseded_at"),
        ]
        # Null has a meaning, so it has to be said.
        extra_kwargs = {"rate": {"required": True, "help_text": "Null where the interstate rates apply."}}

    def create(self, validated_data: dict[str, Any]) -> Rate:
        # The operation says more about a twin than the constraint would.
        wider = {name: validated_data.pop(name, False) for name in ("replace", "add")}
        if all(wider.values()):
            raise Refusal("Choose replace or add, not both.")
        return enter_rate(self.changed(validated_data), SOURCE, **wider)[0]


class CorrectionSerializer(serializers.Serializer):
    rate = Exact(allow_null=True, min_value=Decimal(0), help_text="Null where the interstate rates apply.")
    mirrors = serializers.CharField(
        max_length=100, required=False, allow_blank=True, help_text="An interstate element's name, or `all`."
    )


class LastDaySerializer(serializers.Serializer):
    until = Day(allow_null=True, help_text="Null takes away its end.")


class RateFilter(FilterSet):
    as_of = filters.DateFilter(method="in_effect", help_text="Only the rates in effect on this day.")

    class Meta:
        model = Rate
        fields = ["tariff", "element", "unit", *Scope._fields, "zone", "billed", "unpriced"]

    def in_effect(self, rates: QuerySet[Rate], name: str, day: date) -> QuerySet[Rate]:
        begun = {"superseded_at": None, "effective_date__lte": day}
        band = {f"{each}_key": Coalesce(each, -1, output_field=IntegerField()) for each in BAND}
        same = {each: OuterRef(each) for each in (*RATE_KEY, *band) if each not in (*BAND, "effective_date")}
        later = Rate.objects.annotate(**band).filter(effective_date__gt=OuterRef("effective_date"), **same, **begun)
        return rates.annotate(**band).filter(**begun).exclude(Exists(later)).exclude(until_date__lt=day)


class Rates(EditViewSet):
    """Usage rates with their history. One that has been billed is superseded, never edited or deleted."""

    queryset = Rate.objects.select_related("tariff")
    serializer_class = RateSerializer
    filterset_class = RateFilter
    search_fields = ["element", "tariff__code", "section"]

    def perform_update(self, serializer: Any) -> None:
        if serializer.instance.billed:
            raise Refusal("A rate that has been billed is superseded, never edited.")
        serializer.save()

    @extend_schema(request=CorrectionSerializer, responses={201: RateSerializer})
    @action(detail=True, methods=["post"])
    def supersede(self, request: Request, pk: str) -> Response:
        """Put the right figure in place of a wrong one, from the same date. Issued invoices do not change."""
        rate, values = self.get_object(), self.given(CorrectionSerializer)
        return self.answer(supersede_rate(rate, values["rate"], SOURCE, values.get("mirrors", "")), 201)

    @extend_schema(request=LastDaySerializer, responses=RateSerializer)
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: str) -> Response:
        """Give a rate its last day, even one that has been billed."""
        rate = self.get_object()
        end_rate(rate, self.given(LastDaySerializer)["until"], SOURCE)
        return self.answer(rate)

    @transaction.atomic
    def perform_destroy(self, instance: Rate) -> None:
        instance.delete()
        check_rates(instance.tariff)
