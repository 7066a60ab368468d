"""Rebuttals of a PVU."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Rebuttal
from settlement.api.frame.fields import Day, Percent
from settlement.api.frame.files import document_field
from settlement.api.frame.filters import FilterSet, by_carrier
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.jobs.carriers import rebuttals


class RebuttalSerializer(RecordSerializer):
    percent = Percent(help_text="The proposed PVU.")
    document = document_field()
    document_id = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = Rebuttal
        fields = [
            *("id", "account", "filed", "percent", "reason", "adjust_from", "document", "document_id"),
            *("status", "decided", "decision", "agreed"),
        ]
        read_only_fields = ["filed"]


class AgreementSerializer(serializers.Serializer):
    percent = Percent(required=False, help_text="The agreed PVU, if it is not the proposed one.")
    adjust_from = Day(source="adjust_from_date", required=False, help_text="Adjust the bills dated from this day.")
    decision = serializers.CharField(max_length=4000, required=False, allow_blank=True)


class RejectionSerializer(serializers.Serializer):
    decision = serializers.CharField(max_length=4000)


class RebuttalFilter(FilterSet):
    carrier = by_carrier()

    class Meta:
        model = Rebuttal
        fields = ["account", "status"]


class Rebuttals(mixins.CreateModelMixin, ReadViewSet):
    """A carrier's case for another PVU, which staff accept or reject."""

    queryset = Rebuttal.objects.select_related("account")
    serializer_class = RebuttalSerializer
    filterset_class = RebuttalFilter
    search_fields = ["account__ban", "account__carrier__name"]
    carrier_actions = (*READ, "create")

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = rebuttals.file(today=self.today, **serializer.validated_data)

    @extend_schema(request=AgreementSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Agree a PVU from the next bill on. Any adjustment of earlier bills goes on that bill."""
        rebuttals.accept(self.get_object(), self.today, **self.given(AgreementSerializer))
        return self.answer(self.get_object())

    @extend_schema(request=RejectionSerializer)
    @action(detail=True, methods=["post"])
    def reject(self, request: Request, pk: str) -> Response:
        """Leave the PVU as it is, and tell the carrier why."""
        rebuttals.reject(self.get_object(), self.today, **self.given(RejectionSerializer))
        return self.answer(self.get_object())
