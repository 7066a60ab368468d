"""Usage rows, and the record of which were billed."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from settlement.billing.models import BilledUsage
from settlement.billing.records import rows_behind
from settlement.documents.words import span
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.reports.attention import NOTICE_DAYS, near_limit, past_limit
from settlement.staff import cells
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.usage.models import UsageRow
from tariffs.engine.access.refs import read_usage_ref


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
