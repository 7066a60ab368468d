"""Usage that is billed as it stands, but that staff should look at first."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, Min, OuterRef, QuerySet

from accounts.models import Account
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


def reaching_back(account: Account, before: date) -> list[tuple[int, str, date]]:
    """The files with unbilled rows that begin before the account's start, and the first day of those rows."""
    rows = UsageRow.objects.unbilled().filter(account=account, from_date__lt=account.start_date)
    billable = rows.filter(through_date__gte=account.start_date, through_date__lt=before).order_by("upload_id")
    return list(billable.values_list("upload_id", "upload__name").annotate(Min("from_date")))
