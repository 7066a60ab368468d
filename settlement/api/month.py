"""The month's steps, the review of what is due, and delivery. All are for staff only."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import Ban, Day, Exact, InvoiceNumber, Money
from settlement.api.frame.files import gives_file
from settlement.api.frame.views import ScopedViewSet
from settlement.api.runs import RunDateQuery, RunSerializer
from settlement.billing.waiting import Shown
from settlement.jobs.mail import delivery
from settlement.jobs.models import Run
from settlement.jobs.runs import review
from settlement.jobs.runs.start import MOST_DAYS_AHEAD, approve_many
from settlement.ledger.models import Invoice
from settlement.web.downloads import bundle
from settlement.web.month import Month, State


class StepShape(serializers.Serializer):
    name = serializers.CharField(help_text="usage, review, issue, deliver, cash or close.")
    title = serializers.CharField()
    state = serializers.CharField(help_text=", ".join(State))
    summary = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())


class MonthStepsShape(serializers.Serializer):
    steps = StepShape(many=True)


class MonthSteps(ScopedViewSet):
    """The six steps of a month's work, each with its state."""

    serializer_class = MonthStepsShape
    lookup_url_kwarg = "month"
    lookup_value_regex = r"\d{4}-\d\d"

    @extend_schema(parameters=[OpenApiParameter("month", str, OpenApiParameter.PATH, description="YYYY-MM")])
    def retrieve(self, request: Request, month: str) -> Response:
        first = Day(input_formats=["%Y-%m"]).run_validation(month)
        return Response(MonthStepsShape({"steps": Month(first, self.today).steps()}).data)


class BillWarningShape(serializers.Serializer):
    key = serializers.CharField()
    message = serializers.CharField()


class DueBillShape(serializers.Serializer):
    account = serializers.CharField(source="account.ban")
    carrier = serializers.CharField(source="account.carrier.name")
    bill_date = serializers.DateField()
    state = serializers.CharField(help_text=", ".join(review.State))
    reason = serializers.CharField()
    unusual = serializers.BooleanField(source="is_unusual")
    minutes = Exact(source="figures.minutes", allow_null=True)
    total = Money(source="figures.total", allow_null=True)
    last_bill_date = serializers.DateField(source="figures.last_bill_date", allow_null=True)
    last_minutes = Exact(source="figures.last_minutes", allow_null=True)
    last_total = Money(source="figures.last_total", allow_null=True)
    change = Money(source="figures.change", allow_null=True)
    percent = Exact(source="figures.percent", allow_null=True)
    causes = serializers.DictField(
        source="figures.causes", child=Money(), allow_null=True, help_text="They add up to the change."
    )
    warnings = BillWarningShape(many=True)
    digest = serializers.CharField(help_text="Stands for the bill's lines. Send it back to approve them.")


class DueBillsShape(serializers.Serializer):
    results = DueBillShape(many=True)


class ShownSerializer(serializers.Serializer):
    account = Ban()
    bill_date = Day()
    total = Money()
    digest = serializers.RegexField("^[0-9a-f]{64}$")


class ApproveManySerializer(serializers.Serializer):
    bills = ShownSerializer(many=True, allow_empty=False)
    hold_others = serializers.BooleanField(default=False, help_text="Every other due bill then waits for approval.")


class Review(ScopedViewSet):
    @extend_schema(parameters=[RunDateQuery], responses=DueBillsShape)
    @action(detail=False)
    def bills(self, request: Request) -> Response:
        """Every bill that is due beside the last one, the most unusual first. `accounts` makes a long list quicker."""
        given = self.given(RunDateQuery)
        if ((day := given.get("date", self.today)) - self.today).days > MOST_DAYS_AHEAD:
            raise serializers.ValidationError({"date": "Give a day within a year from today."})
        found = review.review(day, [account.ban for account in given.get("accounts", ())])
        return Response(DueBillsShape({"results": found.bills}).data)

    @extend_schema(request=ApproveManySerializer, responses={202: RunSerializer})
    @action(detail=False, methods=["post"])
    def approve(self, request: Request) -> Response:
        """Approve bills as `review/bills/` gave them. Answers with the one run that issues those that are unchanged."""
        given = self.given(ApproveManySerializer)
        run = approve_many([Shown(**each) for each in given["bills"]], self.today, hold_others=given["hold_others"])
        return Response(RunSerializer(Run.objects.with_task_counts().get(pk=run.pk)).data, status.HTTP_202_ACCEPTED)


class DeliveryQuery(serializers.Serializer):
    run = serializers.PrimaryKeyRelatedField(
        queryset=Run.objects.all(), pk_field=serializers.IntegerField(min_value=1, max_value=10**9), required=False
    )
    month = serializers.RegexField(
        r"^\d{4}-\d\d$", required=False, help_text="Of the bill date. The default is today's."
    )
    undelivered = serializers.BooleanField(default=False, help_text="Only those that are left to staff.")

    def validate_month(self, month: str) -> Any:
        return Day(input_formats=["%Y-%m"]).run_validation(month)


class PrintQuery(DeliveryQuery):
    two_sided = serializers.BooleanField(default=False, help_text="Start each invoice on a new sheet.")


class DispatchShape(serializers.Serializer):
    invoice = serializers.CharField()
    account = serializers.CharField(source="invoice.ban")
    carrier = serializers.CharField(source="invoice.carrier_name")
    state = serializers.CharField(source="way", help_text=", ".join(delivery.Way))
    delivered = serializers.BooleanField(source="is_delivered")
    mail = serializers.IntegerField(source="mail.pk", allow_null=True, help_text="Its message in the outbox.")


class DispatchesShape(serializers.Serializer):
    results = DispatchShape(many=True)


class MarkDeliveredSerializer(serializers.Serializer):
    invoices = InvoiceNumber(many=True, allow_empty=False)
    delivered = serializers.BooleanField(default=True, help_text="False takes the mark off.")


class Delivery(ScopedViewSet):
    @extend_schema(parameters=[DeliveryQuery], responses=DispatchesShape)
    @action(detail=False)
    def invoices(self, request: Request) -> Response:
        """Whether each invoice of a run or a month has reached its carrier."""
        return _listed(self._chosen(self.given(DeliveryQuery))[0])

    @gives_file("application/pdf", parameters=[PrintQuery])
    @action(detail=False)
    def pdf(self, request: Request) -> HttpResponse:
        """The invoices as one PDF."""
        given = self.given(PrintQuery)
        return bundle(*self._chosen(given), "pdf", two_sided=given["two_sided"])

    @gives_file("application/zip", parameters=[DeliveryQuery])
    @action(detail=False)
    def zip(self, request: Request) -> HttpResponse:
        """The invoices as a ZIP of PDFs."""
        return bundle(*self._chosen(self.given(DeliveryQuery)), "zip")

    @extend_schema(request=MarkDeliveredSerializer, responses=DispatchesShape)
    @action(detail=False, methods=["post"])
    def mark(self, request: Request) -> Response:
        """Note that invoices went out some other way, such as on paper."""
        given = self.given(MarkDeliveredSerializer)
        delivery.mark_delivered(given["invoices"], given["delivered"])
        return _listed(Invoice.objects.filter(pk__among=[each.pk for each in given["invoices"]]))

    def _chosen(self, given: dict[str, Any]) -> tuple[QuerySet[Invoice], str]:
        run = given.get("run")
        month = given.get("month", None if run else self.today)
        found = delivery.invoices_of(month, run)
        name = f"run-{run.pk}" if run else f"{month:%Y-%m}"
        return delivery.left_to_staff(found) if given["undelivered"] else found, name


def _listed(invoices: QuerySet[Invoice]) -> Response:
    return Response(DispatchesShape({"results": delivery.dispatches(invoices)}).data)
