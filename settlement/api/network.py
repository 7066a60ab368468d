"""End offices and transport routes."""

from rest_framework import serializers

from accounts.models import EndOffice, Route
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet


class EndOfficeSerializer(RecordSerializer):
    class Meta:
        model = EndOffice
        fields = ["clli", "name", "v", "h"]


class EndOffices(EditViewSet):
    """End offices, tandems and other wire centers, by CLLI."""

    queryset = EndOffice.objects.all()
    serializer_class = EndOfficeSerializer
    search_fields = ["clli", "name"]
    lookup_field = "clli"


class RouteSerializer(RecordSerializer):
    billed_miles = serializers.IntegerField(source="whole_miles", read_only=True, allow_null=True)

    class Meta:
        model = Route
        fields = [
            *("id", "end_office", "routing", "account", "far_end"),
            *("miles", "billed_miles", "billing_percent", "effective"),
        ]


class Routes(EditViewSet):
    """The transport that per-mile rates charge for."""

    queryset = Route.objects.select_related("end_office", "far_end", "account")
    serializer_class = RouteSerializer
    filterset_fields = ["end_office", "routing", "account"]
    search_fields = ["end_office__clli", "far_end__clli", "account__ban"]
