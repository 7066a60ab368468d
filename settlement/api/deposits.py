"""Deposits."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import Ban, Day, Money, Percent
from settlement.api.frame.files import gives_file
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.jobs.ledger import deposits
from settlement.ledger.models import Deposit, DepositPayout
from settlement.ledger.operations.deposits import return_deposit
from settlement.web.downloads import attachment


class PayoutSerializer(RecordSerializer):
    class Meta:
        model = DepositPayout
        fields = ["way", "paid", "principal", "interest"]


class DepositSerializer(RecordSerializer):
    payouts = PayoutSerializer(many=True)

    class Meta:
        model = Deposit
        fields = ["id", "account", "received", "amount", "reference", "yearly_percent", "long_percent", "payouts"]


class NewDepositSerializer(serializers.Serializer):
    account = Ban()
    received = Day(source="received_date")
    amount = Money()
    reference = serializers.CharField()
    yearly_percent = Percent()
    long_percent = Percent(required=False, help_text="The rate if it is held over a year, where the tariff has one.")
    estimated_monthly = Money(required=False, help_text="Caps the deposit, in place of the last three bills' average.")


class DepositReturnSerializer(serializers.Serializer):
    returned = Day(source="day")
    way = serializers.ChoiceField(DepositPayout.Way.choices)
    reason = serializers.CharField(max_length=2000)


class Deposits(ReadViewSet):
    """Security held against an account's bills."""

    queryset = Deposit.objects.select_related("account").prefetch_related("payouts")
    serializer_class = DepositSerializer
    filterset_fields = ["account"]
    search_fields = ["account__ban", "account__carrier__name", "reference"]
    carrier_actions = (*READ, "receipt")

    @extend_schema(request=NewDepositSerializer)
    def create(self, request: Request) -> Response:
        """Take a deposit, and mail its receipt."""
        return self.answer(
            deposits.receive(**self.given(NewDepositSerializer), today=self.today), status.HTTP_201_CREATED
        )

    @extend_schema(request=DepositReturnSerializer)
    @action(detail=True, methods=["post"], url_path="return")
    def give_back(self, request: Request, pk: str) -> Response:
        """Return it with its interest."""
        return_deposit(self.get_object(), **self.given(DepositReturnSerializer), today=self.today)
        return self.answer(self.get_object())

    @gives_file("application/pdf")
    @action(detail=True)
    def receipt(self, request: Request, pk: str) -> HttpResponse:
        """Its receipt."""
        from settlement.documents.pdf.letters import deposit_receipt_pdf

        return attachment(*deposit_receipt_pdf(self.get_object()))
