"""The kinds of file with their blank templates, and source profiles for files that differ from those."""

from typing import Any

from django.http import Http404, HttpResponse
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.validators import UniqueValidator

from settlement.api.frame.files import gives_file
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet, ScopedViewSet
from settlement.documents.sheets import XLSX
from settlement.intake.downloads import blank_template, need_of, template_columns
from settlement.intake.kind import Kind
from settlement.intake.kinds import all_kinds
from settlement.intake.models import SourceProfile
from settlement.intake.profiles import checked_profile
from settlement.web.downloads import attachment


class ColumnShape(serializers.Serializer):
    name = serializers.CharField()
    needed = serializers.CharField()
    holds = serializers.CharField()
    note = serializers.CharField()


class KindShape(serializers.Serializer):
    kind = serializers.CharField()
    title = serializers.CharField()
    about = serializers.CharField()
    columns = ColumnShape(many=True)


class Templates(ScopedViewSet):
    """The kinds of spreadsheet that you may send, with their columns."""

    serializer_class = KindShape
    filter_backends = ()
    lookup_url_kwarg = "kind"
    carrier_actions = READ

    def list(self, request: Request) -> Response:
        kinds: Any = [self._described(kind) for _, kind in sorted(self._kinds().items())]
        return self.get_paginated_response(KindShape(self.paginate_queryset(kinds), many=True).data)

    @gives_file(XLSX, parameters=[OpenApiParameter("kind", str, OpenApiParameter.PATH)])
    def retrieve(self, request: Request, kind: str) -> HttpResponse:
        """A blank workbook to fill in."""
        if kind not in self._kinds():
            raise Http404("There is no such template.")
        content = blank_template(all_kinds()[kind], for_carrier=bool(self.user.carrier_id))
        return attachment(f"{kind}-template.xlsx", XLSX, content)

    def _kinds(self) -> dict[str, Kind]:
        tables = (kind for kind in all_kinds().values() if kind.columns)
        return {kind.name: kind for kind in tables if kind.carriers_date_column or not self.user.carrier_id}

    def _described(self, kind: Kind) -> dict[str, Any]:
        columns = [
            {"name": each.name, "needed": need_of(kind, each), "holds": each.type.expects, "note": each.help}
            for each in template_columns(kind, for_carrier=bool(self.user.carrier_id))
        ]
        return {"kind": kind.name, "title": kind.title, "about": kind.about, "columns": columns}


class ByText(serializers.DictField):
    """Its keys are checked as text is."""

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        key = serializers.CharField(max_length=1000)
        return {key.run_validation(name): value for name, value in super().to_internal_value(data).items()}


def _text() -> serializers.CharField:
    return serializers.CharField(allow_blank=True, max_length=1000)


def _pair(child: serializers.Field) -> serializers.ListField:
    return serializers.ListField(child=child, min_length=2, max_length=2)


class ProfileSerializer(RecordSerializer):
    name = serializers.CharField(
        max_length=100,
        validators=[UniqueValidator(SourceProfile.objects.all(), "Another profile has that name.", "iexact")],
    )
    columns = serializers.ListField(
        child=_pair(_text()),
        max_length=1000,
        required=False,
        help_text='Their heading and our column, or "" to leave it out, in order.',
    )
    values = ByText(child=ByText(child=_text()), required=False, help_text="By our column: their words, and ours.")
    constants = ByText(child=_text(), required=False, help_text="The columns that their files lack, but no date.")
    ignored = serializers.ListField(
        child=_text(), max_length=1000, required=False, help_text="Headings that are left out, whatever they hold."
    )
    labels = ByText(
        child=ByText(child=_text()),
        required=False,
        help_text="In a wide report, by heading: the direction, jurisdiction, routing or traffic of its figures.",
    )
    positions = ByText(
        child=_pair(serializers.IntegerField(min_value=1, max_value=99_999)),
        required=False,
        help_text="For a file of fixed width: each heading's first and last character.",
    )

    class Meta:
        model = SourceProfile
        fields = [
            *("id", "name", "kind", "columns", "values", "constants", "has_header", "positions"),
            *("layout", "timezone", "day_first", "decimal_comma", "ignored", "labels"),
        ]

    def cleaned(self, values: dict[str, Any]) -> SourceProfile:
        return checked_profile(super().cleaned(values), timezone.localdate())


class SourceProfiles(EditViewSet):
    """How a supplier's files differ from ours. A file that has a profile's headings is read with it."""

    queryset = SourceProfile.objects.all()
    serializer_class = ProfileSerializer
    filterset_fields = ["kind"]
    search_fields = ["name"]
