"""Invoices that a change of price has put out of date, and the decisions about them."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Money
from settlement.api.frame.filters import FilterSet, by_carrier
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet
from settlement.billing import decisions
from settlement.billing.models import Difference
from settlement.billing.news import decided
from settlement.jobs.ledger.corrections import rebill_out_of_date


class DifferenceSerializer(RecordSerializer):
    difference = Money(source="amount", help_text="With its tax. It means nothing while `held` gives a reason.")

    class Meta:
        model = Difference
        fields = [
            *("id", "account", "invoice", "own_bill_date", "difference", "cause", "held", "status"),
            *("found_at", "decided_at", "decided_by", "reason", "billed_on"),
        ]


class DifferenceFilter(FilterSet):
    carrier = by_carrier()

    class Meta:
        model = Difference
        fields = ["account", "invoice", "status"]


class ChosenSerializer(serializers.Serializer):
    ids = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**62), allow_empty=False)


class ChosenWithReasonSerializer(ChosenSerializer):
    reason = serializers.CharField(max_length=4000)


class DecisionShape(serializers.Serializer):
    notes = serializers.ListField(child=serializers.CharField())


class Differences(ReadViewSet):
    """What each invoice would charge at the prices now on file, less what it did. None is billed until accepted."""

    queryset = Difference.objects.select_related("account", "invoice")
    serializer_class = DifferenceSerializer
    filterset_class = DifferenceFilter
    search_fields = ["account__ban", "account__carrier__name", "cause"]

    @extend_schema(request=ChosenSerializer, responses=DecisionShape)
    @action(detail=False, methods=["post"])
    def accept(self, request: Request) -> Response:
        """Put them on their accounts' next bills."""
        return Response({"notes": decided(decisions.accept(_open(self.given(ChosenSerializer)["ids"])), self.today)})

    @extend_schema(request=ChosenWithReasonSerializer, responses=DecisionShape)
    @action(detail=False, methods=["post"])
    def leave(self, request: Request) -> Response:
        """Let their invoices stand as they are."""
        given = self.given(ChosenWithReasonSerializer)
        return Response({"notes": decided(decisions.leave(_open(given["ids"]), given["reason"]), self.today)})

    @extend_schema(request=ChosenWithReasonSerializer, responses=DecisionShape)
    @action(detail=False, methods=["post"])
    def rebill(self, request: Request) -> Response:
        """Void their invoices, and issue each again. If one is refused, none is rebilled."""
        given = self.given(ChosenWithReasonSerializer)
        made = rebill_out_of_date(_open(given["ids"]), self.today, given["reason"])
        return Response({"notes": [f"Rebill {each} replaces {each.original}." for each in made]})

    @extend_schema(request=None, responses={204: None})
    @action(detail=True, methods=["post"])
    def reconsider(self, request: Request, pk: str) -> Response:
        """Take back a decision that no bill has acted on."""
        decisions.reconsider(self.get_object())
        return Response(status=204)


def _open(ids: list[int]) -> QuerySet[Difference]:
    chosen = Difference.objects.open().filter(pk__among=ids)
    if others := set(ids) - set(chosen.values_list("pk", flat=True)):
        raise Refusal(f"Difference {min(others)} does not wait for a decision.")
    return chosen
