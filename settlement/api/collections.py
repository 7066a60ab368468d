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
from settlement.api.frame.fields import Ban, Day, Money, PastDay
from settlement.api.frame.files import gives_file
from settlement.api.frame.filters import FilterSet, by_carrier
from settlement.api.frame.routing import ByAnyName
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.api.outbox import MailSerializer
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


class StatementSerializer(serializers.Serializer):
    date_from = PastDay(source="first", required=False, help_text="Left out, it is from the start.")
    date_through = PastDay(source="through", default=timezone.localdate, help_text="Left out, it is today.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("first", date.min) > attrs["through"]:
            raise serializers.ValidationError({"date_from": ["A statement cannot start after it ends."]})
        return attrs


class RefundSerializer(serializers.Serializer):
    issued = Day(source="day", help_text="The day of the check or transfer.")
    amount = Money()
    reference = serializers.CharField()


class BalanceFilter(FilterSet):
    carrier = by_carrier("carrier")


@extend_schema_view(
    list=extend_schema(parameters=[BalanceDaySerializer]), retrieve=extend_schema(parameters=[BalanceDaySerializer])
)
class Balances(ByAnyName, ReadViewSet):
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

    @extend_schema(request=StatementSerializer, responses={202: MailSerializer})
    @action(detail=True, methods=["post"], url_path="mail-statement")
    def mail_statement(self, request: Request, ban: str) -> Response:
        """Mail a statement to the account's addresses. Answers with the message in the outbox."""
        mail = letters.send_statement(self.get_object(), **self.given(StatementSerializer))
        return Response(MailSerializer(mail).data, status.HTTP_202_ACCEPTED)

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


class RemindersSerializer(serializers.Serializer):
    days = serializers.IntegerField(min_value=0, max_value=3650, help_text="Overdue by more than so many days.")


class WrittenShape(serializers.Serializer):
    notices = NoticeSerializer(many=True)


class Notices(ReadViewSet):
    """Reminders and notices of discontinuance."""

    queryset = Notice.objects.select_related("account")
    serializer_class = NoticeSerializer
    filterset_fields = ["account", "kind"]
    search_fields = ["account__ban", "account__carrier__name"]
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

    @extend_schema(request=RemindersSerializer, responses=WrittenShape)
    @action(detail=False, methods=["post"], url_path="remind-all")
    def remind_all(self, request: Request) -> Response:
        """Send a reminder to each account that is behind and has had no letter lately."""
        sent = letters.send_reminders(self.today, self.given(RemindersSerializer)["days"])
        return Response(WrittenShape({"notices": sent}).data)

    @gives_file("application/pdf")
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The letter as it was sent."""
        from settlement.documents.pdf.letters import notice_pdf

        return attachment(*notice_pdf(self.get_object()))
