"""Reconciliation, simulation, audit and warnings."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet, ScopedViewSet
from settlement.billing.models import Dismissal
from settlement.billing.review import dismiss
from settlement.jobs.checks.audit import audit
from settlement.jobs.checks.dismissals import warning_named
from settlement.jobs.checks.simulation import simulate
from settlement.reports.reconciliation import reconcile
from settlement.reports.warnings import upcoming_warnings
from settlement.web.downloads import attachment


class AsOf(serializers.Serializer):
    date = serializers.DateField(required=False, help_text="Left out, it is today.")


class Proposal(serializers.Serializer):
    file = serializers.ListField(child=serializers.FileField(), default=list, help_text="Rates, factors or purchases.")
    tariff = serializers.CharField(required=False, max_length=40, help_text="Cut every usage rate of this tariff...")
    percent = serializers.DecimalField(7, 4, required=False, min_value=0, max_value=100, help_text="...by this much.")
    bill_date_from = serializers.DateField(required=False)
    bill_date_through = serializers.DateField(required=False)


class TheirBill(serializers.Serializer):
    file = serializers.FileField(help_text="Invoices as JSON or CSV, in the shape of ours.")


class WarningShape(serializers.Serializer):
    bill_date = serializers.DateField()
    key = serializers.CharField()
    message = serializers.CharField()


class WarningsShape(serializers.Serializer):
    warnings = WarningShape(many=True)


class OneAccount(serializers.Serializer):
    account = serializers.SlugRelatedField("ban", queryset=Account.objects.all())


class Checks(ScopedViewSet):
    """Each gives what its command prints with `--format json`, and stores nothing."""

    parser_classes = [parsers.MultiPartParser]

    @extend_schema(parameters=[AsOf], responses=OpenApiTypes.OBJECT)
    @action(detail=False)
    def reconcile(self, request: Request) -> Response:
        """Where every second received has gone, and any `gaps` between the records."""
        return Response(reconcile(self.given(AsOf).get("date", self.today), self.today).data())

    @extend_schema(request=Proposal, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def simulate(self, request: Request) -> Response:
        """What past access bills would have been."""
        given = self.given(Proposal)
        if ("tariff" in given) != ("percent" in given):
            raise Refusal("A cut needs both a tariff and a percent.")
        cuts = {given["tariff"].upper(): given["percent"]} if "tariff" in given else {}
        dates = given.get("bill_date_from"), given.get("bill_date_through")
        return Response(simulate(given["file"], cuts, *dates, self.today).data())

    @extend_schema(request=TheirBill, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def audit(self, request: Request) -> Response:
        """How a bill made elsewhere differs from what is on file."""
        return Response(audit(self.given(TheirBill)["file"], self.today).data())

    @extend_schema(request=TheirBill, responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=False, methods=["post"])
    def claim(self, request: Request) -> HttpResponse:
        """The dispute claim that an audit of the bill supports."""
        from settlement.jobs.checks.claims import claim_pdf

        content = claim_pdf(audit(self.given(TheirBill)["file"], self.today), self.today)
        return attachment(f"claim-{self.today}.pdf", "application/pdf", content)

    @extend_schema(parameters=[OneAccount], responses=WarningsShape)
    @action(detail=False)
    def warnings(self, request: Request) -> Response:
        """The warnings on an account's bills that have not gone out yet."""
        found = list(upcoming_warnings([self.given(OneAccount)["account"]], self.today))
        return Response(WarningsShape({"warnings": found}).data)


class DismissalSerializer(RecordSerializer):
    class Meta:
        model = Dismissal
        fields = ["id", "account", "key", "message", "note", "dismissed_by", "dismissed_at"]
        read_only_fields = ["account", "key", "message", "dismissed_by", "dismissed_at"]


class Dismissing(OneAccount):
    key = serializers.CharField(max_length=200)
    note = serializers.CharField(max_length=1000)


class Dismissals(mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Warnings that need no action. Deleting one brings its warning back."""

    queryset = Dismissal.objects.select_related("account")
    serializer_class = DismissalSerializer
    filterset_fields = ["account"]
    search_fields = ["account__ban", "message", "note"]

    @extend_schema(request=Dismissing, responses={201: DismissalSerializer})
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        given = self.given(Dismissing)
        warning = warning_named(given["account"], given["key"], self.today)
        return self.answer(dismiss(given["account"], warning, given["note"]), 201)
