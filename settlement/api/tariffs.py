"""Tariffs and their usage rates. Terms, tiers and plans come in a tariff's YAML file, through `uploads/`."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers

from settlement.api.frame.filters import FilterSet
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet, ReadViewSet
from settlement.intake.reader.values import squeeze
from tariffs.engine.rates import Scope
from tariffs.models import RATE_KEY, Provision, Rate, Tariff
from tariffs.operations.rates import check_rates, record_rate


class TariffSerializer(RecordSerializer):
    class Meta:
        model = Tariff
        fields = ["code", "name", "issuer", "state", "filing", "extends"]


class Tariffs(EditViewSet):
    """Tariffs, by code."""

    queryset = Tariff.objects.select_related("extends")
    serializer_class = TariffSerializer
    search_fields = ["code", "name", "issuer"]
    lookup_field = "code"


class ProvisionSerializer(RecordSerializer):
    class Meta:
        model = Provision
        fields = ["id", "tariff", "key", "effective", "content", "source"]


class Provisions(ReadViewSet):
    """The dated parts of tariff files, such as payment terms and discount tiers."""

    queryset = Provision.objects.select_related("tariff")
    serializer_class = ProvisionSerializer
    filterset_fields = ["tariff", "key"]


class RateSerializer(RecordSerializer):
    replace = serializers.BooleanField(
        default=False, write_only=True, help_text="Supersede a billed rate for the same traffic and date."
    )

    class Meta:
        model = Rate
        fields = [
            *("id", "tariff", "element", "unit", *Scope._fields, "rate", "effective", "section"),
            *("source", "billed", "superseded_at", "replace"),
        ]
        # Null has a meaning, so it has to be said.
        extra_kwargs = {"rate": {"required": True, "help_text": "Null where the interstate rates apply."}}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # Every element that matches is charged, so a second spelling of one would bill its minutes twice.
        known = Rate.objects.filter(tariff__in=attrs["tariff"].lineage()).values_list("element", flat=True)
        element = next((name for name in known if squeeze(name) == squeeze(attrs["element"])), attrs["element"])
        return {**attrs, "element": element}

    @transaction.atomic
    def create(self, validated_data: dict[str, Any]) -> Rate:
        replace = validated_data.pop("replace")
        rate = Rate(**validated_data)
        record_rate(rate.tariff, rate.frozen(rate.tariff.code), "API", replace=replace)
        check_rates(rate.tariff)
        return Rate.objects.get(superseded_at=None, **{name: getattr(rate, name) for name in RATE_KEY})


class RateFilter(FilterSet):
    as_of = filters.DateFilter(method="in_effect", help_text="Only the rates in effect on this day.")

    class Meta:
        model = Rate
        fields = ["tariff", "element", "unit", *Scope._fields, "billed"]

    def in_effect(self, rates: QuerySet[Rate], name: str, day: date) -> QuerySet[Rate]:
        begun = {"superseded_at": None, "effective_date__lte": day}
        same = {each: OuterRef(each) for each in RATE_KEY if each != "effective_date"}
        later = Rate.objects.filter(effective_date__gt=OuterRef("effective_date"), **same, **begun)
        return rates.filter(**begun).exclude(Exists(later))


class Rates(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Usage rates with their history. Posting one for the same traffic and date as another corrects that one."""

    queryset = Rate.objects.select_related("tariff")
    serializer_class = RateSerializer
    filterset_class = RateFilter

    @transaction.atomic
    def perform_destroy(self, instance: Rate) -> None:
        instance.delete()
        check_rates(instance.tariff)
