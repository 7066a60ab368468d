"""Files of every kind, and what became of each."""

from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Upload
from settlement.api.frame.files import document_field, gives_file
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.intake import loading
from settlement.intake.kind import Options
from settlement.jobs.carriers.filings import send_file
from settlement.web.downloads import stored_attachment

HTTP_STATUS = {Upload.Status.LOADED.value: 201, Upload.Status.REFUSED.value: 400}


class UploadSerializer(RecordSerializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null for a dry run, which leaves nothing on file.")

    class Meta:
        model = Upload
        fields = [
            *("id", "name", "kind", "status", "rows", "summary", "problems", "remedy"),
            *("size", "sha256", "channel", "sent_by", "carrier", "received_at"),
        ]


def _text(help_text: str, max_length: int = 100, **options: Any) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, max_length=max_length, help_text=help_text, **options
    )


class SendSerializer(serializers.Serializer):
    """The options are those of `settlement load`."""

    file = serializers.FileField(allow_empty_file=True)
    dry_run = serializers.BooleanField(default=False, help_text="Only check it.")
    replace = serializers.BooleanField(default=False, help_text="Where it overlaps a file, it corrects that one.")
    add = serializers.BooleanField(default=False, help_text="Where it overlaps a file, it is further traffic.")
    set = serializers.ListField(
        child=serializers.RegexField(r"^[^=]+=", error_messages={"invalid": "Write it as COLUMN=VALUE."}),
        default=list,
        help_text="COLUMN=VALUE, for a column that the file lacks.",
    )
    kind = _text("Left out, it is told from the header.")
    sheet = _text("One sheet of a workbook, or one file of an archive.")
    profile = _text("A saved source profile.")
    layout = _text("A switch's own format for call records.")
    timezone = _text("The zone of times that have no offset.")
    basis = _text("For a carrier's factors: how they were worked out.", 4000)
    document = document_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["replace"] and attrs["add"]:
            raise serializers.ValidationError("Choose replace or add, not both.")
        return attrs


class UploadFilter(FilterSet):
    carrier = by_carrier("carrier")
    received_from = since("received_at__date")
    received_through = until("received_at__date")

    class Meta:
        model = Upload
        fields = ["kind", "status", "channel"]


class Uploads(ReadViewSet):
    """Files that were sent in, newest first. A carrier sees those that it sent."""

    queryset = Upload.objects.select_related("carrier").defer("faulty_rows")
    serializer_class = UploadSerializer
    filterset_class = UploadFilter
    search_fields = ["name"]
    parser_classes = [parsers.MultiPartParser]
    carrier_actions = (*READ, "create", "file")
    carrier_path = "carrier"

    @extend_schema(request=SendSerializer, responses=dict.fromkeys((200, 201, 400), UploadSerializer))
    def create(self, request: Request) -> Response:
        """Load a file, whole or not at all. 201: loaded. 200: a dry run that passed, or a repeat. 400: refused."""
        values = self.given(SendSerializer)
        file, basis, document = values.pop("file"), values.pop("basis", ""), values.pop("document", None)
        constants = dict(pair.split("=", 1) for pair in values.pop("set"))
        loader = loading.Loader(today=self.today, channel=Upload.Channel.API, carrier=self.user.carrier)
        upload = send_file(loader, file, Options(constants=constants, **values), basis, document)
        return self.answer(upload, HTTP_STATUS.get(upload.status, 200))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take back what a file put on file. The next bill reverses whatever of it was billed."""
        upload = self.get_object()
        loading.withdraw(upload, self.today)
        return self.answer(upload)

    @gives_file()
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """The file as it was sent."""
        upload = self.get_object()
        return stored_attachment(upload.name, upload.file)
