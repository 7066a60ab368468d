"""Requests to verify a factor, in both directions."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Reply, Verification
from settlement.api.frame.fields import Day
from settlement.api.frame.files import document_field
from settlement.api.frame.filters import Condition, FilterSet, by_carrier
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.jobs.carriers import verifications


class ReplySerializer(RecordSerializer):
    document_id = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = Reply
        fields = ["sent", "from_carrier", "text", "document_id"]


class VerificationSerializer(RecordSerializer):
    status = serializers.ChoiceField(Verification.Status.values, read_only=True)
    replies = ReplySerializer(many=True, read_only=True)

    class Meta:
        model = Verification
        fields = [
            *("id", "account", "factor", "reason", "after_deviation", "status"),
            *("requested", "due", "answered", "satisfied", "replies"),
        ]
        read_only_fields = ["requested", "due", "answered", "satisfied"]
        extra_kwargs = {"factor": {"source": "kind"}}


class WordsSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=4000)


class AnswerSerializer(WordsSerializer):
    document = document_field()


class SufficientSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=4000, required=False, allow_blank=True)
    provided = Day(source="provided_date", required=False, help_text="The day the records came, if not in an answer.")


class VerificationFilter(FilterSet):
    carrier = by_carrier()
    factor = filters.CharFilter("kind", "iexact")
    open = filters.BooleanFilter("satisfied_date", "isnull", help_text="Not yet satisfied.")
    next = Condition(
        {
            "staff": lambda rows, today: rows.for_staff(),
            "carrier": lambda rows, today: rows.for_carrier_to_answer(),
            "overdue": lambda rows, today: rows.overdue(today),
        },
        help_text="Who has to act.",
    )

    class Meta:
        model = Verification
        fields = ["account"]


class Verifications(mixins.CreateModelMixin, ReadViewSet):
    """Staff ask about a PVU-C or a PIU, and a carrier about the PVU-P, within the tariff's yearly limits."""

    queryset = Verification.objects.select_related("account").prefetch_related("replies")
    serializer_class = VerificationSerializer
    filterset_class = VerificationFilter
    search_fields = ["account__ban", "account__carrier__name"]
    carrier_actions = (*READ, "create", "reply")

    def perform_create(self, serializer: Any) -> None:
        values = serializer.validated_data
        account, kind, reason = values["account"], values["kind"], values.get("reason", "")
        if self.user.carrier_id:
            serializer.instance = verifications.ask_as_carrier(account, self.today, reason, kind)
        else:
            deviation = values.get("after_deviation", False)
            serializer.instance = verifications.ask(account, kind, self.today, reason, after_deviation=deviation)

    @extend_schema(request=AnswerSerializer)
    @action(detail=True, methods=["post"], url_path="answer")
    def reply(self, request: Request, pk: str) -> Response:
        """Answer a request that the other side made."""
        answer = verifications.answer_as_carrier if self.user.carrier_id else verifications.answer_as_company
        answer(self.get_object(), self.today, **self.given(AnswerSerializer))
        return self.answer(self.get_object())

    @extend_schema(request=SufficientSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Find the carrier's records sufficient."""
        verifications.accept_answer(self.get_object(), self.today, **self.given(SufficientSerializer))
        return self.answer(self.get_object())

    @extend_schema(request=WordsSerializer)
    @action(detail=True, methods=["post"], url_path="ask-for-more")
    def ask_for_more(self, request: Request, pk: str) -> Response:
        """Tell the carrier what its answer lacks."""
        verifications.ask_for_more(self.get_object(), self.today, **self.given(WordsSerializer))
        return self.answer(self.get_object())
