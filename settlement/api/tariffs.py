"""Tariffs and their usage rates. Terms, tiers and plans come in a tariff's YAML file, through `uploads/`."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Exact
from settlement.api.frame.filters import FilterSet
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet, ReadViewSet
from tariffs.engine.rates import Scope
from tariffs.models import RATE_KEY, Provision, Rate, Tariff
from tariffs.operations.rates import check_rates, enter_rate, supersede_rate

SOURCE = "API"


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
    class Meta:
        model = Rate
        fields = [
            *("id", "tariff", "element", "unit", *Scope._fields, "rate", "effective", "section"),
            *("source", "billed", "superseded_at"),
        ]
        # Null has a meaning, so it has to be said.
        extra_kwargs = {"rate": {"required": True, "help_text": "Null where the interstate rates apply."}}

    def create(self, validated_data: dict[str, Any]) -> Rate:
        # The operation says more about a twin than the constraint would.
        rate = self.changed(validated_data)
        enter_rate(rate, SOURCE)
        return rate


class CorrectionSerializer(serializers.Serializer):
    rate = Exact(allow_null=True, min_value=Decimal(0), help_text="Null where the interstate rates apply.")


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


class Rates(EditViewSet):
    """Usage rates with their history. One that has been billed is superseded, never edited or deleted."""

    queryset = Rate.objects.select_related("tariff")
    serializer_class = RateSerializer
    filterset_class = RateFilter

    def perform_update(self, serializer: Any) -> None:
        if serializer.instance.billed:
            raise Refusal("A rate that has been billed is superseded, never edited.")
        serializer.save()

    @extend_schema(request=CorrectionSerializer, responses={201: RateSerializer})
    @action(detail=True, methods=["post"])
    def supersede(self, request: Request, pk: str) -> Response:
        """Put the right figure in place of a wrong one, from the same date. Issued invoices do not change."""
        return self.answer(supersede_rate(self.get_object(), self.given(CorrectionSerializer)["rate"], SOURCE), 201)

    @transaction.atomic
    def perform_destroy(self, instance: Rate) -> None:
        instance.delete()
        check_rates(instance.tariff)
