"""Usage that is billed as it stands, but that staff should look at first."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Exists, Min, OuterRef, QuerySet

from accounts.models import Account, Upload
from recordkeeping.prepared import prepared
from settlement.usage.models import UsageRow


def idle_replacements(rows: QuerySet[UsageRow]) -> Iterator[tuple[int, int, str]]:
    """Replacements among these rows that retire none of an account's, though it has other usage there on those days.

    Gives the upload, the account and a sentence.
    """
    mine = rows.filter(account__isnull=False, upload__options__replace=True).order_by()
    for upload_id, account_id, first in list(mine.values_list("upload_id", "account_id").annotate(Min("from_date"))):
        others = UsageRow.objects.filter(account=account_id, through_date__gte=first).exclude(upload=upload_id)
        if others.filter(retired_by=upload_id).exists():
            continue
        days = {"from_date__lte": OuterRef("through_date"), "through_date__gte": OuterRef("from_date")}
        own = UsageRow.objects.standing().filter(
            account=account_id, upload=upload_id, end_office=OuterRef("end_office")
        )
        beside = others.standing().filter(Exists(own.filter(**days))).select_related("upload", "account")
        if other := beside.order_by("pk").first():
            name = mine.filter(upload=upload_id).values_list("upload__name", flat=True)[0]
            sentence = (
                f"{name} was loaded as a replacement, but replaces nothing for {other.account}. {other.upload} has "
                f"other usage at {other.end_office} on those days, and both are billed. To take that file's place, "
                "withdraw this one and load it instead of that (--instead-of)."
            )
            yield upload_id, account_id, sentence


def idle_replacements_of(account: Account, before: date) -> Iterator[tuple[int, int, str]]:
    """Among the account's unbilled rows. Most come from no replacement, which one query can tell."""
    if _replacing(account.pk, before):
        yield from idle_replacements(_unbilled(account.pk, before))


def _unbilled(account_id: int, before: date) -> QuerySet[UsageRow]:
    return UsageRow.objects.unbilled().filter(account=account_id, through_date__lt=before)


@prepared
def _replacing(account_id: int, before: date) -> QuerySet[Upload, int]:
    files = Upload.objects.filter(pk__in=_unbilled(account_id, before).values("upload"), options__replace=True)
    return files.order_by().values_list("pk", flat=True)


def reaching_back(account: Account, before: date) -> list[tuple[int, str, date]]:
    """The files with unbilled rows that begin before the account's start, and the first day of those rows."""
    return _reaching_back(account.pk, account.start_date, before)


@prepared
def _reaching_back(account_id: int, start: date, before: date) -> QuerySet[UsageRow, Any]:
    rows = UsageRow.objects.unbilled().filter(account=account_id, from_date__lt=start)
    billable = rows.filter(through_date__gte=start, through_date__lt=before).order_by("upload_id")
    return billable.values_list("upload_id", "upload__name").annotate(Min("from_date"))
