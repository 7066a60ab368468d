"""Mail, for staff only."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.files import gives_file
from settlement.api.frame.filters import FilterSet, Whether
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet
from settlement.jobs.mail import outbox
from settlement.jobs.models import Attachment, Mail
from settlement.web.downloads import attachment


class DeliveryShape(serializers.Serializer):
    address = serializers.CharField()
    status = serializers.ChoiceField(Mail.Status.values)
    reply = serializers.CharField(help_text="What the mail server said, if it refused this address.")


class MailSerializer(RecordSerializer):
    deliveries = DeliveryShape(many=True, read_only=True)

    class Meta:
        model = Mail
        fields = [
            *("id", "recipients", "subject", "account", "invoice", "status", "attempts", "error"),
            *("queued_at", "sent_at", "body", "deliveries", "as_link"),
        ]


class MailFilter(FilterSet):
    in_trouble = Whether(lambda rows, today: rows.in_trouble(), help_text="Tried, and not sent.")

    class Meta:
        model = Mail
        fields = ["status", "account", "invoice"]


class Outbox(ReadViewSet):
    """Mail, and whether it has gone."""

    queryset = Mail.objects.select_related("account")
    serializer_class = MailSerializer
    filterset_class = MailFilter
    search_fields = ["subject", "recipients"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="try-again")
    def try_again(self, request: Request, pk: str) -> Response:
        outbox.try_again(self.get_object())
        return self.answer(self.get_object())

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Give up on a message that has not gone."""
        outbox.cancel(self.get_object())
        return self.answer(self.get_object())


class AttachmentSerializer(RecordSerializer):
    class Meta:
        model = Attachment
        fields = ["id", "mail", "name", "content_type"]


class Attachments(ReadViewSet):
    """What goes with the messages in the outbox. An invoice's PDF is drawn as it is sent, and is not among them."""

    queryset = Attachment.objects.defer("content")
    serializer_class = AttachmentSerializer
    filterset_fields = ["mail"]

    @gives_file()
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The attachment itself."""
        attached = self.get_object()
        return attachment(attached.name, attached.content_type, bytes(attached.content))
