"""Call records that were set aside, and so are missing from a bill."""

from django.db.models import Exists, OuterRef, Q, Sum

from accounts.models import Account, Upload
from settlement.usage.models import CallFile, UsageRow
from tariffs.engine.calendar import Period


def rejected_in(account: Account, days: Period) -> tuple[int, list[Upload]]:
    """How many records that may be the account's, of these days, have not been sent again; and their files."""
    rows = UsageRow.objects.filter(account=account, through_date__range=(days.first, days.last))
    loaded = CallFile.objects.filter(upload__status=Upload.Status.LOADED)
    # A file that is sent again whole answers for its own rejections.
    whole_again = loaded.filter(
        repeats=OuterRef("pk"), read__gte=OuterRef("read"), duplicate__gte=OuterRef("accepted") + OuterRef("suspended")
    )
    files = (
        loaded.filter(rejected__gt=0, resent=False)
        .annotate(has_rows=Exists(rows.filter(upload=OuterRef("pk"))))
        .filter(Q(rejected_through__gte=days.first) | Q(rejected_through=None, has_rows=True))
        .exclude(Exists(whole_again))
        .select_related("upload")
        .order_by("pk")
    )
    counts = {each.upload: count for each in files if (count := _count(each, account, days, has_rows=each.has_rows))}
    if not counts:
        return 0, []
    resent = rows.standing().filter(upload__call_file__resent=True, upload__gt=min(each.pk for each in counts))
    waiting = sum(counts.values()) - resent.aggregate(calls=Sum("calls", default=0))["calls"]
    return (waiting, list(counts)) if waiting > 0 else (0, [])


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
