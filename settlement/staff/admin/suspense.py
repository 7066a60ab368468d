"""Usage that waits for an account, and what would release it."""

from typing import Any

from django.db.models import Count, Max, Min, Sum

from accounts.models import Account
from accounts.queries.directory import Directory
from settlement.documents.words import span
from settlement.staff import cells
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel
from settlement.usage.models import UsageRow
from tariffs.engine.calendar import Period

GROUPS_SHOWN = 200


@page("suspense/", "suspense")
class Suspense(StaffPage):
    template_name = "admin/panels.html"
    title = "Suspense"
    menu = Menu(Section.USAGE, "help", 40)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        waiting = UsageRow.objects.suspended().values_list("ban", "cic")
        sums = waiting.annotate(Min("from_date"), Max("through_date"), Count("pk"), time=Sum("milliseconds"))
        groups = list(sums.order_by("-time")[:GROUPS_SHOWN])
        directory, accounts = Directory(), Account.objects.in_bulk()
        rows = [
            (
                cells.link(ban or f"CIC {cic}", cells.list_url(UsageRow, state="suspense", ban=ban, cic=cic)),
                span(first, last),
                cells.number(count),
                cells.minutes(time),
                _remedy(directory, accounts, ban, cic, Period(first, last)),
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


def _remedy(directory: Directory, accounts: dict[int, Account], ban: str, cic: str, days: Period) -> Any:
    """A group's rows may wait for different reasons. Those of its two ends are looked at."""
    ends = [directory.holders(ban, cic, day, day) for day in (days.first, days.last)]
    if sharing := sorted(str(accounts[pk]) for pk in max(ends, key=len) if max(map(len, ends)) > 1):
        return f"{' and '.join(sharing)} share the CIC. Give it a stop date, or load the usage again with its BAN."
    if all(ends):
        holder = accounts[min(ends[1])]
        return f"Another file has the same days for {holder}. Withdraw one, or withdraw this and add it again."
    if ban in directory.by_ban:
        return cells.record_link(accounts[directory.by_ban[ban].account_id], f"It is outside the dates of {ban}")
    if not ban and (held := directory.cic_dates.get(cic)):
        holder = accounts[held[-1].account_id]
        return cells.record_link(holder, f"It is outside the dates of {holder} or of its CIC")
    if ban:
        return cells.link("No account has this BAN", cells.add_url(Account, ban=ban))
    return cells.link("No account has this CIC", cells.list_url(Account))
