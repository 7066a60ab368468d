"""The staff's first page: what needs someone today, and the figures of its charts."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from settlement.api.frame.fields import Money
from settlement.api.frame.views import ScopedViewSet
from settlement.jobs.nightly.watch import last_night
from settlement.reports import billed
from settlement.web import needs

# Each need, with the list and the query that give the rows it counts.
ROWS: dict[Callable[[date], needs.Need | None], tuple[str, str]] = {
    needs.held_bills: ("accountoutcome", "held=true"),
    needs.bills_due: ("account", "standing=bill-due"),
    needs.bills_to_approve: ("approval", "waiting=true"),
    needs.out_of_date: ("difference", "status=open"),
    needs.failed_last_night: ("runtask", "run={run}&status=failed"),
    needs.night_overdue: ("run", ""),
    needs.last_runs_warnings: ("runwarning", "run={run}&dismissed=false"),
    needs.mail_not_sent: ("mail", "in_trouble=true"),
    needs.suspense: ("usagerow", "state=suspense"),
    needs.nearing_the_limit: ("usagerow", "state=near-limit"),
    needs.reports_not_in: ("account", "standing=no-report"),
    needs.rejected_calls: ("callfile", "rejects=true&status=loaded&received_from={first_of_week}"),
    needs.toll_calls_in_suspense: ("tollcall", "suspended=true"),
    needs.factors_overdue: ("account", "standing=factors-overdue"),
    needs.rebuttals_to_decide: ("rebuttal", "status=open"),
    needs.verifications_for_staff: ("verification", "next=staff"),
    needs.verifications_overdue: ("verification", "next=overdue"),
    needs.open_disputes: ("dispute", "open=true"),
    needs.open_orders: ("order", "status=requested"),
    needs.overdue_orders: ("order", "overdue=true"),
}


class NeedShape(serializers.Serializer):
    name = serializers.CharField(help_text="For programs. The title may be reworded.")
    title = serializers.CharField()
    count = serializers.IntegerField(help_text="0 if this is in order.")
    detail = serializers.CharField()
    urgency = serializers.ChoiceField(["danger", "warning", "info"], source="tone")
    rows = serializers.URLField(help_text="The list of what is counted.")


class TodayShape(serializers.Serializer):
    date = serializers.DateField()
    last_night_ended_at = serializers.DateTimeField(allow_null=True)
    notices = NeedShape(many=True)


class BilledShape(serializers.Serializer):
    minutes = serializers.CharField()
    amount = Money()


class BilledMonthShape(BilledShape):
    month = serializers.DateField(help_text="The first day of the month of the bill date.")
    jurisdiction = serializers.CharField(help_text="Empty for charges that have none.")


class BilledCarrierShape(BilledShape):
    carrier = serializers.CharField(source="name")


class ChartsShape(serializers.Serializer):
    months = serializers.ListField(child=serializers.DateField())
    by_month = BilledMonthShape(many=True)
    by_carrier = BilledCarrierShape(many=True)


class Dashboard(ScopedViewSet):
    @extend_schema(responses=TodayShape)
    @action(detail=False)
    def notices(self, request: Request) -> Response:
        """What needs someone today, the most urgent first."""
        found = [self._notice(maker, need) for maker in ROWS if (need := maker(self.today))]
        found.sort(key=lambda each: (not each["count"], needs.URGENCY.index(each["tone"]), each["title"]))
        ended_at = last_night(timezone.now()).ended_at
        return Response(TodayShape({"date": self.today, "last_night_ended_at": ended_at, "notices": found}).data)

    @extend_schema(responses=ChartsShape)
    @action(detail=False)
    def charts(self, request: Request) -> Response:
        """Minutes and revenue over the last twelve months of bills. `subtotals/` has the rows behind them."""
        months = billed.recent_months(self.today)
        by_month = [
            {"month": month, "jurisdiction": jurisdiction, **figures._asdict()}
            for (month, jurisdiction), figures in sorted(billed.by_month_and_jurisdiction(months).items())
        ]
        by_carrier = sorted(billed.by_carrier(months), key=lambda each: (-each.amount, each.name))
        return Response(ChartsShape({"months": months, "by_month": by_month, "by_carrier": by_carrier}).data)

    def _notice(self, maker: Callable[[date], needs.Need | None], need: needs.Need) -> dict[str, Any]:
        listing, query = ROWS[maker]
        query = query.format(run=need.run and need.run.pk, first_of_week=needs.first_of_week(self.today))
        rows = f"{reverse(f'api:{listing}-list', request=self.request)}?{query}"
        return vars(need) | {"name": maker.__name__, "rows": rows, "detail": need.detail if need.count else ""}
