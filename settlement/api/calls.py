"""Files of call records, and the tables that help to read them."""

from django.http.response import HttpResponseBase
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.models import TrunkGroup, Upload
from settlement.api.frame.files import gives_file
from settlement.api.frame.filters import FilterSet, Whether, Whole, since, until
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import EditViewSet, ReadViewSet
from settlement.usage.models import AreaCode, CallFile, CallPart
from settlement.web.calls import rejects_download


class CallFileSerializer(RecordSerializer):
    name = serializers.CharField(source="upload.name", read_only=True)
    status = serializers.CharField(source="upload.status", read_only=True)

    class Meta:
        model = CallFile
        fields = [
            *("upload", "name", "status", "layout", "time_zone"),
            *("read", "accepted", "duplicate", "rejected", "suspended", "probable_repeats"),
        ]


class CallFileFilter(FilterSet):
    status = filters.ChoiceFilter("upload__status", choices=Upload.Status.choices)
    rejects = Whether(lambda rows, today: rows.filter(rejected__gt=0), help_text="Whether any record was rejected.")
    received_from = since("upload__received_at__date")
    received_through = until("upload__received_at__date")


class CallFiles(ReadViewSet):
    """Each file of calls, by its upload: read = accepted + duplicate + rejected + suspended."""

    queryset = CallFile.objects.select_related("upload")
    serializer_class = CallFileSerializer
    filterset_class = CallFileFilter
    search_fields = ["upload__name"]
    lookup_field = "upload"

    @gives_file("text/csv")
    @action(detail=True)
    def rejected(self, request: Request, upload: str) -> HttpResponseBase:
        """The rejected records after their reasons. Once mended, the file can be uploaded as it is."""
        return rejects_download(self.get_object())


class CallPartSerializer(RecordSerializer):
    upload = serializers.IntegerField(source="call_file.upload_id")
    stored_as = serializers.CharField(source="__str__")

    class Meta:
        model = CallPart
        fields = ["id", "upload", "stored_as", "calls", "removed"]


class CallPartFilter(FilterSet):
    upload = Whole("call_file__upload")


class CallParts(ReadViewSet):
    """The Parquet files in which the calls are kept."""

    queryset = CallPart.objects.select_related("call_file").defer("hours")
    serializer_class = CallPartSerializer
    filterset_class = CallPartFilter


class TrunkGroupSerializer(RecordSerializer):
    class Meta:
        model = TrunkGroup
        fields = ["id", "name", "end_office", "account", "cic", "direction", "routing"]


class TrunkGroups(EditViewSet):
    """What call records that name only a trunk group take from it."""

    queryset = TrunkGroup.objects.select_related("account")
    serializer_class = TrunkGroupSerializer
    search_fields = ["name", "end_office"]


class AreaCodeSerializer(RecordSerializer):
    class Meta:
        model = AreaCode
        fields = ["code", "place"]


class AreaCodes(EditViewSet):
    """Additions and corrections to the area codes that ship with the program."""

    queryset = AreaCode.objects.all()
    serializer_class = AreaCodeSerializer
    search_fields = ["code", "place"]
    lookup_field = "code"
