"""Starter tariffs, which are copied and then given their figures."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.validators import check_state
from settlement.api.frame.fields import Day
from settlement.api.frame.views import ScopedViewSet
from settlement.api.tariffs import TariffSerializer
from tariffs.engine.starters import Purpose, Starter
from tariffs.operations.starters import copy_starter, starters


class StarterShape(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    about = serializers.CharField()
    has_zones = serializers.BooleanField()
    elements = serializers.SerializerMethodField(help_text="Their names, for each tariff that a copy can have.")

    def get_elements(self, starter: Starter) -> dict[str, list[str]]:
        return {purpose.value: [each.name for each in tariff.elements] for purpose, tariff in starter.tariffs.items()}


def _code(of_what: str) -> serializers.CharField:
    return serializers.CharField(
        max_length=40, required=False, allow_blank=True, help_text=f"The code of the new {of_what}, if one is wanted."
    )


class CopySerializer(serializers.Serializer):
    effective = Day(help_text="On or before the first day that will be billed.")
    state = serializers.RegexField(r"^[A-Za-z]{2}\Z", help_text="Its two-letter code.")
    intrastate = _code("state tariff")
    interstate = _code("interstate tariff")
    local = _code("agreement for local and transit minutes")
    zones = serializers.CharField(
        max_length=1000, default="", allow_blank=True, help_text="Names with ; between them, where it `has_zones`."
    )

    def validate_state(self, state: str) -> str:
        check_state(state.upper())
        return state.upper()


class Starters(ScopedViewSet):
    """The usual elements of a kind of company, with no figures."""

    serializer_class = StarterShape
    lookup_field = "key"
    filter_backends: Any = []

    def list(self, request: Request) -> Response:
        page = self.paginate_queryset([*starters().values()])
        return self.get_paginated_response(StarterShape(page, many=True).data)

    @extend_schema(
        parameters=[OpenApiParameter("key", str, "path")],
        request=CopySerializer,
        responses={201: TariffSerializer(many=True)},
    )
    @action(detail=True, methods=["post"], pagination_class=None)
    def copy(self, request: Request, key: str) -> Response:
        """Start the tariffs that are given a code. Their `unpriced` rates hold a bill until they have figures."""
        if key not in starters():
            raise NotFound(f"There is no such starter. Choose {' or '.join(starters())}.")
        values = self.given(CopySerializer)
        codes = {purpose: values.get(purpose, "") for purpose in Purpose}
        copies = copy_starter(key, codes, values["effective"], state=values["state"], zones=values["zones"])
        return Response(TariffSerializer(copies.values(), many=True).data, 201)
