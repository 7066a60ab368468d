"""Billing runs, what became of each account, and approvals. All are for staff only."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.history import current_actor
from settlement.api.frame.fields import Ban, Day
from settlement.api.frame.filters import FilterSet, Whether
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ReadViewSet
from settlement.billing.models import Approval
from settlement.jobs.models import AccountOutcome, Run, RunTask, RunWarning, UploadTask
from settlement.jobs.runs import work
from settlement.jobs.runs.dates import date_warnings
from settlement.jobs.runs.start import approve_and_issue, start_run
from settlement.web.needs import STOPPED, is_dismissed


class RunDateQuery(serializers.Serializer):
    date = Day(required=False, help_text="Run as on this day. Left out, it is today.")
    accounts = Ban(many=True, required=False, help_text="Left out, every account.")


class DateWarningsShape(serializers.Serializer):
    warnings = serializers.ListField(child=serializers.CharField(), help_text="About a date other than today.")


class StartSerializer(RunDateQuery):
    ahead = serializers.BooleanField(default=False, help_text="Needed for a date that has not come yet.")
    nightly = serializers.BooleanField(default=False, help_text="Also load the inbox, do the chores and tell staff.")


class RunSerializer(RecordSerializer):
    date = serializers.DateField(source="run_date")
    accounts = serializers.ListField(source="bans", child=serializers.CharField(), help_text="Empty for all.")
    state = serializers.CharField(help_text="running, finished or stopped.")
    tasks = serializers.IntegerField(source="task_count", help_text="Grows as the run finds files and carriers.")
    tasks_ended = serializers.IntegerField()
    tasks_failed = serializers.IntegerField()

    class Meta:
        model = Run
        fields = [
            *("id", "kind", "date", "accounts", "state", "tasks", "tasks_ended", "tasks_failed", "stop_reason"),
            *("approved_only", "started_by", "started_at", "finished_at"),
        ]


class StartedRunShape(DateWarningsShape, RunSerializer):
    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "warnings"]


class Runs(ReadViewSet):
    """Billing runs. Start one, then ask for it until its `state` is no longer `running`."""

    queryset = Run.objects.with_task_counts().order_by("-id")
    serializer_class = RunSerializer
    filterset_fields = ["kind"]

    @extend_schema(request=StartSerializer, responses={202: StartedRunShape})
    def create(self, request: Request) -> Response:
        given = self.given(StartSerializer)
        bans = [account.ban for account in given.get("accounts", ())]
        kind = Run.Kind.NIGHTLY if given["nightly"] else Run.Kind.BILL
        warnings = self._warnings(given)
        answer = _accepted(start_run(self.today, bans, as_on=given.get("date"), kind=kind, warned=given["ahead"]))
        answer.data["warnings"] = warnings
        return answer

    @extend_schema(parameters=[RunDateQuery], responses=DateWarningsShape)
    @action(detail=False, url_path="check-date")
    def check_date(self, request: Request) -> Response:
        """What to know before a run as on that date, such as the bills that would be overdue already."""
        return Response({"warnings": self._warnings(self.given(RunDateQuery))})

    def _warnings(self, given: dict[str, Any]) -> list[str]:
        bans = [account.ban for account in given.get("accounts", ())]
        return date_warnings(given.get("date", self.today), self.today, bans)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def stop(self, request: Request, pk: str) -> Response:
        """Begin no more of its tasks. What is left stays due."""
        work.stop(self.get_object(), f"{current_actor()} stopped it.")
        return self.answer(self.get_object())


class RunTaskSerializer(RecordSerializer):
    class Meta:
        model = RunTask
        fields = ["id", "run", "kind", "subject", "status", "attempts", "result", "upload", "started_at", "finished_at"]


class RunTasks(ReadViewSet):
    """The pieces of a run: a file, a carrier or a nightly chore."""

    queryset = RunTask.objects.order_by("id")
    serializer_class = RunTaskSerializer
    filterset_fields = ["run", "kind", "status"]
    search_fields = ["subject"]


class UploadTaskSerializer(RecordSerializer):
    class Meta:
        model = UploadTask
        fields = ["id", "upload", "queued_at", "attempts"]


class UploadTasks(ReadViewSet):
    """When each upload that is read in the background was last queued, and how often it has been begun."""

    queryset = UploadTask.objects.all()
    serializer_class = UploadTaskSerializer
    filterset_fields = ["upload"]


class OutcomeSerializer(RecordSerializer):
    class Meta:
        model = AccountOutcome
        fields = ["id", "run", "account", "bill_date", "status", "invoice", "total", "reason", "milliseconds"]


class OutcomeFilter(FilterSet):
    outstanding = Whether(
        lambda rows, today: rows.outstanding(), help_text="Whether it is still held, failed or waiting."
    )
    held = Whether(
        lambda rows, today: rows.outstanding().filter(status__in=STOPPED),
        help_text="Whether it is still held or failed.",
    )

    class Meta:
        model = AccountOutcome
        fields = ["run", "account", "status"]


class Outcomes(ReadViewSet):
    """What a run did about each bill. `?outstanding=true` lists the held bills."""

    queryset = AccountOutcome.objects.select_related("account")
    serializer_class = OutcomeSerializer
    filterset_class = OutcomeFilter
    search_fields = ["account__ban", "account__carrier__name"]


class RunWarningSerializer(RecordSerializer):
    class Meta:
        model = RunWarning
        fields = ["id", "run", "account", "key", "message"]


class RunWarningFilter(FilterSet):
    dismissed = Whether(lambda rows, today: rows.filter(is_dismissed()))

    class Meta:
        model = RunWarning
        fields = ["run", "account"]


class RunWarnings(ReadViewSet):
    """What a run found that did not stop a bill."""

    queryset = RunWarning.objects.select_related("account")
    serializer_class = RunWarningSerializer
    filterset_class = RunWarningFilter
    search_fields = ["account__ban", "message"]


class ApprovalSerializer(RecordSerializer):
    class Meta:
        model = Approval
        fields = [
            *("id", "account", "bill_date", "total", "status", "held_back"),
            *("requested_at", "approved_by", "approved_at"),
        ]


class ApprovalFilter(FilterSet):
    waiting = Whether(lambda rows, today: rows.waiting(), help_text="Whether it can still be approved.")

    class Meta:
        model = Approval
        fields = ["account", "status"]


class Approvals(ReadViewSet):
    """Figures that are put to staff. A bill that changes gets a new one."""

    queryset = Approval.objects.select_related("account")
    serializer_class = ApprovalSerializer
    filterset_class = ApprovalFilter
    search_fields = ["account__ban", "account__carrier__name"]

    @extend_schema(request=None, responses={202: RunSerializer})
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Approve the figure. Answers with the run that issues the bill, if it is unchanged."""
        return _accepted(approve_and_issue(self.get_object(), self.today))


def _accepted(run: Run) -> Response:
    return Response(RunSerializer(Run.objects.with_task_counts().get(pk=run.pk)).data, status.HTTP_202_ACCEPTED)
