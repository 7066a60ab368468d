"""Usage rows, those in suspense, and the record of which were billed."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Count, Max, Min, QuerySet, Sum
from django.http import HttpRequest

from accounts.models import Account, Cic
from settlement.billing.models import BilledUsage
from settlement.billing.records import rows_behind
from settlement.documents.words import span
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.reports.attention import NOTICE_DAYS, near_limit, past_limit
from settlement.staff import cells
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel
from settlement.usage.models import UsageRow
from tariffs.engine.access.refs import read_usage_ref

GROUPS_SHOWN = 200


class State(ConditionFilter):
    title = parameter_name = "state"
    conditions = {
        "unbilled": ("Unbilled", lambda rows, today: rows.unbilled()),
        "suspense": ("In suspense", lambda rows, today: rows.suspended()),
        "near-limit": (
            f"Within {NOTICE_DAYS} days of the time limit",
            lambda rows, today: rows.unbilled().filter(near_limit(today)),
        ),
        "past-limit": ("Past the time limit", lambda rows, today: rows.unbilled().filter(past_limit(today))),
        "billed": ("Billed", lambda rows, today: rows.standing().exclude(invoice_number=None)),
        "retired": ("Replaced or withdrawn", lambda rows, today: rows.exclude(retired_by=None)),
    }


class Behind(admin.SimpleListFilter):
    """The rows behind one record. Only a link sets it."""

    source: Any
    rows_of: Callable[[Any], QuerySet[UsageRow]]

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        value = self.value() or ""
        self.record = self.source.objects.filter(pk=int(value)).first() if value.isdecimal() else None
        return [(value, str(self.record or "Not found"))] if value else []

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset & self.rows_of(self.record) if self.record else queryset.none()


class BehindLine(Behind):
    title, parameter_name, source = "invoice line", "line", InvoiceLine
    rows_of = staticmethod(rows_behind)


class BehindBilledUsage(Behind):
    title, parameter_name, source = "billed usage", "billed", BilledUsage
    rows_of = staticmethod(lambda entry: UsageRow.objects.filter(pk__among=entry.row_ids))


@admin.register(UsageRow)
class UsageRowAdmin(ReadOnlyAdmin):
    menu = Menu(Section.USAGE, "table_rows", 30, "Minutes of use")
    list_display = (
        "days",
        "whose",
        "end_office",
        "direction",
        "routing",
        "traffic",
        "jurisdiction",
        "minutes",
        "state",
    )
    list_filter = (
        *(State, "account", "through_date", "direction", "routing", "traffic", "jurisdiction"),
        *(BehindLine, BehindBilledUsage),
    )
    list_select_related = ("account",)
    search_fields = ("end_office", "ban", "cic", "trunk_group")
    search_help_text = "End office, BAN, CIC or trunk group"
    export_fields = ("from_date", "through_date", "trunk_group", "milliseconds", "calls", "queries", "upload", "row")
    fields = (
        *("state", "account", "ban", "cic", "days", "end_office", "direction", "routing", "traffic", "trunk_group"),
        *("jurisdiction", "minutes", "calls", "queries", "upload", "row", "retired_by"),
    )
    show_full_result_count = False

    @admin.display(description="days", ordering="through_date")
    def days(self, row: UsageRow) -> str:
        return span(row.from_date, row.through_date)

    @admin.display(description="account")
    def whose(self, row: UsageRow) -> str:
        return row.account.ban if row.account else row.ban or f"CIC {row.cic}"

    @admin.display(description="minutes", ordering="milliseconds")
    def minutes(self, row: UsageRow) -> Any:
        return cells.minutes(row.milliseconds)

    @admin.display(description="state")
    def state(self, row: UsageRow) -> Any:
        if row.retired_by_id:
            return cells.badge("Withdrawn" if row.retired_by_id == row.upload_id else "Replaced")
        if row.invoice_number:
            return cells.record_link(Invoice(number=row.invoice_number), f"On {row.invoice_number:06}")
        return cells.badge("Unbilled", "info") if row.account_id else cells.badge("In suspense", "warning")


@admin.register(BilledUsage)
class BilledUsageAdmin(ReadOnlyAdmin):
    list_display = ("invoice", "own_bill_date", "group", "is_reversal", "minutes", "queries", "usage_rows")
    list_filter = ("invoice__account", "own_bill_date", "is_reversal")
    search_fields = ("ref", "invoice__ban")
    fields = list_display
    show_full_result_count = False

    @admin.display(description="traffic")
    def group(self, entry: BilledUsage) -> str:
        return " ".join(read_usage_ref(entry.ref)[1:])

    @admin.display(description="minutes", ordering="milliseconds")
    def minutes(self, entry: BilledUsage) -> Any:
        return cells.minutes(entry.milliseconds)

    @admin.display(description="rows")
    def usage_rows(self, entry: BilledUsage) -> str:
        return cells.link(f"{len(entry.row_ids):,}", cells.list_url(UsageRow, billed=entry.pk))


@page("suspense/", "suspense")
class Suspense(StaffPage):
    template_name = "admin/panels.html"
    title = "Suspense"
    menu = Menu(Section.USAGE, "help", 40)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        waiting = UsageRow.objects.suspended().values_list("ban", "cic")
        sums = waiting.annotate(Min("from_date"), Max("through_date"), Count("pk"), time=Sum("milliseconds"))
        groups = list(sums.order_by("-time")[:GROUPS_SHOWN])
        owners: dict[str, list[Account]] = {}
        for cic in Cic.objects.filter(code__in=[group[1] for group in groups]).select_related("account"):
            owners.setdefault(cic.code, []).append(cic.account)
        named = Account.objects.in_bulk([group[0] for group in groups], field_name="ban")
        rows = [
            (
                cells.link(ban or f"CIC {cic}", cells.list_url(UsageRow, state="suspense", ban=ban, cic=cic)),
                span(first, last),
                cells.number(count),
                cells.minutes(time),
                _remedy(ban, ([named[ban]] if ban in named else []) if ban else owners.get(cic, []), first, last),
            )
            for ban, cic, first, last, count, time in groups
        ]
        table = Panel(
            "Usage with no account",
            text="It is kept, and becomes billable by itself once an account covers it.",
            header=("Given as", "Days", "Rows", "Minutes", "Why it waits"),
            rows=rows,
            empty="Nothing is in suspense.",
            links=[("Every row", cells.list_url(UsageRow, state="suspense"))] if rows else [],
        )
        return super().get_context_data(panels=[table], **kwargs)


def _remedy(ban: str, candidates: list[Account], first: date, last: date) -> Any:
    if len(candidates) == 1 and candidates[0].start_date <= first and last < (candidates[0].stop_date or date.max):
        return f"Another file has the same days for {candidates[0]}. Withdraw one, or withdraw this and add it again."
    if len(candidates) == 1:
        return cells.record_link(candidates[0], f"It is outside the dates of {candidates[0]}")
    if candidates:
        return f"{' and '.join(map(str, candidates))} share the CIC. Load the usage again with its BAN."
    if ban:
        return cells.link("No account has this BAN", cells.add_url(Account, ban=ban))
    return cells.link("No account has this CIC", cells.list_url(Account))
