"""Balances with their ageing, statements, refunds and collection letters."""

from datetime import date
from functools import cached_property
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Ban, Day, Money
from settlement.api.frame.files import gives_file
from settlement.api.frame.filters import FilterSet, by_carrier
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.billing import refunds
from settlement.jobs.ledger import letters
from settlement.ledger.models import Notice
from settlement.ledger.queries.history import positions_on
from settlement.ledger.queries.statements import statement
from settlement.web.downloads import attachment
from tariffs.engine.receivables.ageing import HEADINGS, Ageing, age


class AccountBalanceShape(serializers.Serializer):
    account = serializers.CharField()
    carrier = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: Money(help_text=title) for name, title in HEADINGS.items()}


class BalanceDaySerializer(serializers.Serializer):
    date = Day(required=False, help_text="As of the end of this day. Left out, it is today.")


class RefundSerializer(serializers.Serializer):
    issued = Day(source="day", help_text="The day of the check or transfer.")
    amount = Money()
    reference = serializers.CharField()


class BalanceFilter(FilterSet):
    carrier = by_carrier("carrier")


@extend_schema_view(
    list=extend_schema(parameters=[BalanceDaySerializer]), retrieve=extend_schema(parameters=[BalanceDaySerializer])
)
class Balances(ReadViewSet):
    """What each account owes, by days overdue."""

    queryset = Account.objects.select_related("carrier")
    serializer_class = AccountBalanceShape
    filterset_class = BalanceFilter
    lookup_field = "ban"
    carrier_actions = (*READ, "statement")
    carrier_path = "carrier"

    @cached_property
    def day(self) -> date:
        return self.given(BalanceDaySerializer).get("date", self.today)

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        accounts = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response(self._aged(accounts, self.day))

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self._aged([self.get_object()], self.day)[0])

    @gives_file("application/pdf", parameters=[BalanceDaySerializer])
    @action(detail=True)
    def statement(self, request: Request, ban: str) -> HttpResponse:
        """The statement of account."""
        from settlement.documents.pdf.letters import statement_pdf

        return attachment(*statement_pdf(statement(self.get_object(), self.day)))

    @extend_schema(request=RefundSerializer)
    @action(detail=True, methods=["post"])
    def refund(self, request: Request, ban: str) -> Response:
        """Record that a credit balance was paid back."""
        entry = refunds.refund(self.get_object(), now=timezone.now(), **self.given(RefundSerializer))
        return Response(self._aged([entry.account], max(self.today, entry.entry_date))[0])

    def _aged(self, accounts: Any, day: date) -> Any:
        aged = {pk: age(position, day) for pk, position in positions_on([each.pk for each in accounts], day)}
        rows = [
            {"account": each.ban, "carrier": each.carrier.name}
            | dict(zip(HEADINGS, aged.get(each.pk, Ageing()).figures, strict=True))
            for each in accounts
        ]
        return AccountBalanceShape(rows, many=True).data


class NoticeSerializer(RecordSerializer):
    class Meta:
        model = Notice
        fields = ["id", "account", "kind", "sent", "overdue", "discontinue"]


class NewNoticeSerializer(serializers.Serializer):
    account = Ban()
    kind = serializers.ChoiceField(Notice.Kind.choices)
    discontinue = Day(required=False, help_text="For a notice of discontinuance: the day that service may end.")


class Notices(ReadViewSet):
    """Reminders and notices of discontinuance."""

    queryset = Notice.objects.select_related("account")
    serializer_class = NoticeSerializer
    filterset_fields = ["account", "kind"]
    carrier_actions = (*READ, "pdf")

    @extend_schema(request=NewNoticeSerializer)
    def create(self, request: Request) -> Response:
        """Write a letter and mail it."""
        values = self.given(NewNoticeSerializer)
        if values["kind"] == Notice.Kind.REMINDER:
            sent = letters.send_reminder(values["account"], self.today)
        elif "discontinue" in values:
            sent = letters.send_discontinuance(values["account"], self.today, values["discontinue"])
        else:
            raise Refusal("Give the day that service may end, as `discontinue`.")
        return self.answer(sent, status.HTTP_201_CREATED)

    @gives_file("application/pdf")
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The letter as it was sent."""
        from settlement.documents.pdf.letters import notice_pdf

        return attachment(*notice_pdf(self.get_object()))
