"""Files of every kind, and what became of each."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.settings import api_settings

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.api.frame.files import document_field, gives_file
from settlement.api.frame.filters import FilterSet, by_carrier, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.api.price_sheets import PriceSheetShape
from settlement.billing.price_previews import from_stored
from settlement.documents.sheets import XLSX
from settlement.intake import downloads, loading
from settlement.intake.kind import Options
from settlement.jobs import uploads
from settlement.jobs.carriers.filings import send_file
from settlement.web.downloads import attachment, stored_attachment

HTTP_STATUS = {Upload.Status.LOADED.value: 201, Upload.Status.REFUSED.value: 400}


class ProgressShape(serializers.Serializer):
    stage = serializers.CharField()
    percent = serializers.IntegerField(help_text="Of this stage.")


class UploadSerializer(RecordSerializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null for a dry run, which leaves nothing on file.")
    progress = serializers.SerializerMethodField(help_text="Null unless it is pending and something is at work on it.")
    prices = serializers.SerializerMethodField(help_text="Of a checked rate or tariff file: sheets before and after.")

    class Meta:
        model = Upload
        fields = [
            *("id", "name", "kind", "status", "rows", "summary", "problems", "remedy"),
            *("size", "sha256", "channel", "sent_by", "carrier", "received_at", "progress", "replaced_by", "prices"),
        ]

    @extend_schema_field(ProgressShape(allow_null=True))
    def get_progress(self, upload: Upload) -> dict[str, Any] | None:
        now = uploads.progress_of(upload) if upload.status == Upload.Status.PENDING else None
        return {"stage": now[0], "percent": int(now[1] * 100)} if now else None

    @extend_schema_field(PriceSheetShape(many=True))
    def get_prices(self, upload: Upload) -> Any:
        return PriceSheetShape(from_stored(upload.prices), many=True).data if upload.prices else []


def _text(help_text: str, max_length: int = 100, **options: Any) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, max_length=max_length, help_text=help_text, **options
    )


class OptionsSerializer(serializers.Serializer):
    """The options are those of `settlement load`."""

    replace = serializers.BooleanField(default=False, help_text="Where it overlaps a file, it corrects that one.")
    add = serializers.BooleanField(default=False, help_text="Where it overlaps a file, it is further traffic.")
    instead_of = _text("The name or number of a loaded file, whose place it takes.", 255)
    set = serializers.ListField(
        child=serializers.RegexField(r"^[^=]+=", error_messages={"invalid": "Write it as COLUMN=VALUE."}),
        required=False,
        help_text="COLUMN=VALUE, for a column that the file lacks.",
    )
    ignore = serializers.ListField(
        child=serializers.CharField(max_length=1000),
        required=False,
        max_length=500,
        help_text="Headings of columns to leave out, whatever they hold. A problem that this would mend has `ignore`.",
    )
    kind = _text("Left out, it is told from the header.")
    sheet = _text("One sheet of a workbook, or one file of an archive.")
    profile = _text("A saved source profile.")
    layout = _text("A switch's own format for call records.")
    timezone = _text("The zone of times that have no offset.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["replace"] and attrs["add"]:
            raise serializers.ValidationError("Choose replace or add, not both.")
        if "set" in attrs:
            attrs["constants"] = dict(pair.split("=", 1) for pair in attrs.pop("set"))
        return attrs


class SendSerializer(OptionsSerializer):
    file = serializers.FileField(allow_empty_file=True)
    dry_run = serializers.BooleanField(default=False, help_text="Only check it.")
    background = serializers.BooleanField(
        default=False, help_text="For staff: answer at once with 202, and keep the file even for a dry run."
    )
    basis = _text("For a carrier's factors: how they were worked out.", 4000)
    document = document_field()


class WithdrawSerializer(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False, help_text="Say what it would do, and change nothing.")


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

    @extend_schema(request=SendSerializer, responses=dict.fromkeys((200, 201, 202, 400), UploadSerializer))
    def create(self, request: Request) -> Response:
        """Load a file, whole or not at all. 201: loaded. 200: a dry run that passed, or a repeat. 400: refused."""
        values = self.given(SendSerializer)
        file, basis, document = values.pop("file"), values.pop("basis", ""), values.pop("document", None)
        if values.pop("background"):
            if self.user.carrier_id:
                raise Refusal("A carrier's file is read while it waits. Send it without `background`.")
            return self._accepted(uploads.begin(file, Options(**values), Upload.Channel.API))
        loader = loading.Loader(today=self.today, channel=Upload.Channel.API, carrier=self.user.carrier)
        upload = send_file(loader, file, Options(**values), basis, document)
        return self.answer(upload, HTTP_STATUS.get(upload.status, 200))

    @extend_schema(request=OptionsSerializer, responses={202: UploadSerializer})
    @action(detail=True, methods=["post"], parser_classes=api_settings.DEFAULT_PARSER_CLASSES)
    def check(self, request: Request, pk: str) -> Response:
        """Check a file that is not loaded once more. It keeps the options that are not given, but replace and add."""
        upload = self.get_object()
        uploads.check(upload, **self.given(OptionsSerializer))
        return self._accepted(upload)

    @extend_schema(request=None, responses={202: UploadSerializer})
    @action(detail=True, methods=["post"])
    def load(self, request: Request, pk: str) -> Response:
        """Load a file that has been checked."""
        upload = self.get_object()
        uploads.load(upload)
        return self._accepted(upload)

    @extend_schema(request=WithdrawSerializer, responses=UploadSerializer)
    @action(detail=True, methods=["post"], parser_classes=api_settings.DEFAULT_PARSER_CLASSES)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Leave what would be on file had it never come. The end of its `summary` says what that does."""
        upload = self.get_object()
        # In the query too: to pass over it there would withdraw a file that was only to be looked at.
        query = WithdrawSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        if self.given(WithdrawSerializer)["dry_run"] or query.validated_data["dry_run"]:
            upload.summary += f"\nWithdrawing it would do this.\n{loading.withdrawal_preview(upload, self.today)}"
        else:
            loading.withdraw(upload, self.today)
        return self.answer(upload)

    @gives_file()
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """The file as it was sent."""
        upload = self.get_object()
        return stored_attachment(upload.name, upload.file)

    @gives_file(XLSX)
    @action(detail=True, url_path="faulty-rows")
    def faulty_rows(self, request: Request, pk: str) -> HttpResponseBase:
        """The rows that it was refused for, with the reasons beside them."""
        upload = self.get_object()
        if not upload.faulty_rows:
            raise Http404("It has no faulty rows.")
        return attachment(f"{upload.name}.faulty.xlsx", XLSX, downloads.faulty_rows(upload))

    def _accepted(self, upload: Upload) -> Response:
        """Ask for its `Location` until it is no longer pending. A small file has been read already."""
        upload.refresh_from_db()
        location = reverse("api:upload-detail", [upload.pk], request=self.request)
        return Response(self.get_serializer(upload).data, 202, headers={"Location": location})
