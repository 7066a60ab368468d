"""Call records that were set aside, and so are missing from a bill."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from accounts.models import Account, Upload
from recordkeeping.prepared import prepared
from settlement.usage.models import CallFile, UsageRow
from settlement.usage.models.rows import MarkedRows
from tariffs.engine.calendar import Period


def rejected_in(account: Account, days: Period) -> tuple[int, list[Upload]]:
    """How many records that may be the account's, of these days, have not been sent again; and their files."""
    files = _with_rejections(account.pk, days.first, days.last)
    counts = {each.upload: count for each in files if (count := _count(each, account, days, has_rows=each.has_rows))}
    if not counts:
        return 0, []
    rows = _rows(account.pk, days.first, days.last)
    resent = rows.standing().filter(upload__call_file__resent=True, upload__gt=min(each.pk for each in counts))
    waiting = sum(counts.values()) - resent.aggregate(calls=Sum("calls", default=0))["calls"]
    return (waiting, list(counts)) if waiting > 0 else (0, [])


def _rows(account_id: int, first: date, last: date) -> MarkedRows[UsageRow]:
    return UsageRow.objects.filter(account=account_id, through_date__range=(first, last))


@prepared
def _with_rejections(account_id: int, first: date, last: date) -> QuerySet[Any]:
    loaded = CallFile.objects.filter(upload__status=Upload.Status.LOADED)
    # A file that is sent again whole answers for its own rejections.
    whole_again = loaded.filter(
        repeats=OuterRef("pk"), read__gte=OuterRef("read"), duplicate__gte=OuterRef("accepted") + OuterRef("suspended")
    )
    return (
        loaded.filter(rejected__gt=0, resent=False)
        .annotate(has_rows=Exists(_rows(account_id, first, last).filter(upload=OuterRef("pk"))))
        .filter(Q(rejected_through__gte=first) | Q(rejected_through=None, has_rows=True))
        .exclude(Exists(whole_again))
        .select_related("upload")
        .order_by("pk")
    )


def _count(call_file: CallFile, account: Account, days: Period, *, has_rows: bool) -> int:
    """A record that names nobody may be of any account that its file has calls for."""
    if call_file.rejected_through is None:
        return call_file.rejected
    cics = {each.code for each in account.cics.all()}
    return sum(
        count
        for ban, cic, first, last, count in call_file.rejected_days
        if first <= str(days.last) and last >= str(days.first)
        if (ban.casefold() == account.ban.casefold() if ban else cic in cics if cic else has_rows)
    )
