"""Usage that waits for an account, and what would release it."""

from datetime import date
from typing import Any

from django.db.models import Count, Max, Min, Sum

from accounts.models import Account, Cic
from settlement.documents.words import span
from settlement.staff import cells
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel
from settlement.usage.models import UsageRow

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
