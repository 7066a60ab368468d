"""Reading stored call detail."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from django.db.models import QuerySet

from accounts.models import Upload
from settlement.usage.models import CallPart, UsageRow

if TYPE_CHECKING:
    import polars as pl


def standing_parts() -> QuerySet[CallPart]:
    return CallPart.objects.exclude(call_file__upload__status=Upload.Status.WITHDRAWN)


def parts_sharing(hours: Collection[int]) -> list[CallPart]:
    """The only parts that can hold a duplicate of a call that starts in these hours."""
    wanted = set(hours)
    near = standing_parts().filter(last_hour__gte=min(wanted), first_hour__lte=max(wanted), removed_date=None)
    return [part for part in near.select_related("call_file__upload") if not wanted.isdisjoint(part.hours)]


def closed_hours() -> list[int]:
    """The hours that have had detail removed."""
    removed = standing_parts().exclude(removed_date=None).values_list("hours", flat=True)
    return sorted({hour for hours in removed for hour in hours})


def sum_keys(rows: QuerySet[UsageRow], jurisdiction: str = "jurisdiction") -> "pl.DataFrame":
    """What picks out each row's calls from its file's detail, and the jurisdiction that the row gave them."""
    import polars as pl

    from settlement.usage.call_detail import SUM_KEY

    fields = {"account": "ban", "date": "through_date", "span": "call_sum__span", "jurisdiction": jurisdiction}
    names = [*SUM_KEY, "jurisdiction"]
    values = rows.filter(call_sum__isnull=False).values_list(*(fields.get(name, name) for name in names))
    return pl.DataFrame(list(values), dict.fromkeys(names, pl.String) | {"date": pl.Date}, orient="row")
