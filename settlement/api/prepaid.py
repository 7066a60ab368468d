"""What a prepaid switch calls: the balance, leave to connect a call, and the finished call."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account
from settlement.api.frame.fields import Ban, Money
from settlement.api.frame.routing import ByAnyName
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet, ScopedViewSet
from settlement.billing import prepaid
from settlement.ledger.operations.payments import REFERENCE_LENGTH
from settlement.usage.models import Authorization
from tariffs.engine.toll.values import LONGEST_CALL_SECONDS


class PurseSerializer(serializers.Serializer):
    account = serializers.CharField(source="account.ban")
    plan = serializers.CharField(source="offer.code")
    balance = Money(help_text="Payments, less all calls, fees and taxes, whether billed yet or not.")
    set_aside = Money(help_text="What the calls under way could still cost.")
    available = Money()
    usable_through = serializers.DateField(allow_null=True, help_text="Unless there is another call by then.")


class PayInSerializer(serializers.Serializer):
    amount = Money()
    reference = serializers.CharField(max_length=REFERENCE_LENGTH)
    fee = serializers.CharField(required=False, help_text="The fee for this way of paying, such as payment-automated.")


class PrepaidBalances(ByAnyName, ScopedViewSet):
    """A prepaid account's balance at this moment."""

    queryset = Account.objects.select_related("tariff")
    serializer_class = PurseSerializer
    lookup_field = "ban"
    carrier_actions = READ
    carrier_path = "carrier"

    def retrieve(self, request: Request, ban: str) -> Response:
        return Response(PurseSerializer(prepaid.Purse(self.get_object(), timezone.now())).data)

    @extend_schema(request=PayInSerializer)
    @action(detail=True, methods=["post"], url_path="top-up")
    def top_up(self, request: Request, ban: str) -> Response:
        """Take a payment today, with the fee for the way it was made."""
        prepaid.pay_in(self.get_object(), now=timezone.now(), **self.given(PayInSerializer))
        return self.retrieve(request, ban)


class AttemptSerializer(serializers.Serializer):
    account = Ban()
    called = serializers.CharField(max_length=24, help_text="The number as it was dialed.")
    calling = serializers.CharField(max_length=24, required=False)
    service = serializers.CharField(max_length=50, required=False, help_text="Such as debit or collect.")
    payphone = serializers.BooleanField(required=False)
    minutes = serializers.IntegerField(
        required=False, min_value=1, max_value=prepaid.LONGEST_CALL_MINUTES, help_text="The facility's own limit."
    )


class FinishSerializer(serializers.Serializer):
    seconds = serializers.IntegerField(
        min_value=0, max_value=LONGEST_CALL_SECONDS, help_text="From acceptance. 0 if the call was not accepted."
    )


class AuthorizationSerializer(RecordSerializer):
    charged_seconds = serializers.SerializerMethodField(help_text="Never more than the balance paid for.")

    class Meta:
        model = Authorization
        fields = [
            *("id", "account", "service", "calling", "called", "payphone", "minutes", "amount"),
            *("granted_at", "expires_at", "seconds", "charged_seconds"),
        ]

    def get_charged_seconds(self, leave: Authorization) -> int | None:
        return leave.call.milliseconds // 1000 if leave.call else None


class PrepaidCalls(ReadViewSet):
    """Prepaid calls that a switch has asked to connect."""

    queryset = Authorization.objects.select_related("account", "call")
    serializer_class = AuthorizationSerializer
    filterset_fields = ["account"]
    search_fields = ["account__ban", "=called"]
    carrier_actions = READ

    @extend_schema(request=AttemptSerializer, responses={201: AuthorizationSerializer})
    def create(self, request: Request) -> Response:
        """Say how many minutes the balance allows, and set their cost aside. A blocked number or no money is a 400."""
        values = self.given(AttemptSerializer)
        return self.answer(prepaid.authorize(values.pop("account"), prepaid.Attempt(**values), timezone.now()), 201)

    @extend_schema(request=FinishSerializer)
    @action(detail=True, methods=["post"])
    def finish(self, request: Request, **_: Any) -> Response:
        """Post the finished call, and free what it did not use. Safe to repeat."""
        return self.answer(prepaid.finish(self.get_object(), self.given(FinishSerializer)["seconds"], timezone.now()))
