"""Mail, for staff only."""

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet
from settlement.jobs.mail import outbox
from settlement.jobs.models import Mail


class MailSerializer(RecordSerializer):
    class Meta:
        model = Mail
        fields = [
            *("id", "recipients", "subject", "account", "invoice", "status", "attempts", "error"),
            *("queued_at", "sent_at"),
        ]


class Outbox(ReadViewSet):
    """Mail, and whether it has gone."""

    queryset = Mail.objects.select_related("account")
    serializer_class = MailSerializer
    filterset_fields = ["status", "account", "invoice"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="try-again")
    def try_again(self, request: Request, pk: str) -> Response:
        outbox.try_again(self.get_object())
        return self.answer(self.get_object())
