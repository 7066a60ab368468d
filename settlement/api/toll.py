"""Subscriptions, and toll calls as they are on file and as invoices list them."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import Subscription
from settlement.api.frame.filters import FilterSet, Whether, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet, ReadViewSet
from settlement.billing.models import ItemisedCall
from settlement.usage.models import TollCall
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import plain


class SubscriptionSerializer(RecordSerializer):
    class Meta:
        model = Subscription
        fields = [
            "id",
            "account",
            "plan",
            "start",
            "stop",
            "lines",
            "number",
            "term_months",
            "adp",
            "existing_customer",
        ]


class SubscriptionFilter(FilterSet):
    carrier = by_carrier()

    class Meta:
        model = Subscription
        fields = ["account", "plan", "number"]


class Subscriptions(EditViewSet):
    """The toll, WATS and prepaid plans that accounts take. An edit corrects a subscription from its start."""

    queryset = Subscription.objects.select_related("account")
    serializer_class = SubscriptionSerializer
    filterset_class = SubscriptionFilter
    search_fields = ["account__ban", "account__carrier__name", "plan", "number"]
    carrier_actions = READ


class TollCallSerializer(RecordSerializer):
    account = serializers.CharField(source="ban")
    start = serializers.DateTimeField(source="start_at")
    seconds = serializers.SerializerMethodField()

    class Meta:
        model = TollCall
        fields = ["id", "account", "start", "seconds", "service", "calling", "called", "miles", "payphone"]

    @extend_schema_field(str)
    def get_seconds(self, call: TollCall) -> str:
        return plain(seconds_of(call.milliseconds))


class TollCallFilter(FilterSet):
    date_from = since("start_date")
    date_through = until("start_date")
    suspended = Whether(lambda rows, today: rows.suspended(), help_text="Whether it waits for an account.")

    class Meta:
        model = TollCall
        fields = ["account", "service"]


class TollCalls(ReadViewSet):
    """The toll calls on file, billed or not. They come in a `toll` file, or from a prepaid switch."""

    queryset = TollCall.objects.standing().order_by("id")
    serializer_class = TollCallSerializer
    filterset_class = TollCallFilter
    search_fields = ["=ban", "=calling", "=called"]
    carrier_actions = READ


class ItemisedCallSerializer(RecordSerializer):
    call = TollCallSerializer()

    class Meta:
        model = ItemisedCall
        fields = ["id", "invoice", "call", "plan", "billed_seconds", "included_seconds", "amount", "pooled"]


class ItemisedCalls(ReadViewSet):
    """The calls that each invoice lists, with what each cost."""

    queryset = ItemisedCall.objects.select_related("call")
    serializer_class = ItemisedCallSerializer
    filterset_fields = ["invoice"]
    carrier_actions = READ
    carrier_path = "invoice__account__carrier"
