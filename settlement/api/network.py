"""End offices, transport routes and exchanges."""

from typing import Any

from django.db import transaction
from rest_framework import serializers

from accounts.models import EndOffice, Exchange, Route
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet
from settlement.intake.exchanges import follow_exchanges


class EndOfficeSerializer(RecordSerializer):
    class Meta:
        model = EndOffice
        fields = ["clli", "name", "v", "h", "zone"]


class EndOffices(EditViewSet):
    """End offices, tandems and other wire centers, by CLLI."""

    queryset = EndOffice.objects.all()
    serializer_class = EndOfficeSerializer
    search_fields = ["clli", "name", "zone"]
    lookup_field = "clli"


class RouteSerializer(RecordSerializer):
    billed_miles = serializers.IntegerField(source="whole_miles", read_only=True, allow_null=True)
    billed_terminations = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = Route
        fields = [
            *("id", "end_office", "routing", "account", "far_end"),
            *("miles", "billed_miles", "billing_percent", "effective"),
            *("segment", "terminations", "billed_terminations"),
        ]


class Routes(EditViewSet):
    """The transport that per-mile rates charge for."""

    queryset = Route.objects.select_related("end_office", "far_end", "account")
    serializer_class = RouteSerializer
    filterset_fields = ["end_office", "routing", "account"]
    search_fields = ["end_office__clli", "far_end__clli", "account__ban"]


class ExchangeSerializer(RecordSerializer):
    class Meta:
        model = Exchange
        fields = ["id", "npa", "nxx", "local_area", "effective"]


class Exchanges(EditViewSet):
    """The exchanges of each local calling area."""

    queryset = Exchange.objects.all()
    serializer_class = ExchangeSerializer
    filterset_fields = ["npa", "nxx"]
    search_fields = ["local_area"]

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        serializer.save()
        follow_exchanges()

    perform_update = perform_create

    @transaction.atomic
    def perform_destroy(self, instance: Exchange) -> None:
        instance.delete()
        follow_exchanges()
