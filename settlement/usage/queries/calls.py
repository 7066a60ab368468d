"""Reading stored call detail."""

import shutil
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from django.core.files.storage import FileSystemStorage, default_storage
from django.db.models import QuerySet

from accounts.models import Upload
from recordkeeping.errors import Refusal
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


def require_stored(parts: Iterable[CallPart]) -> None:
    for part in parts:
        if not default_storage.exists(str(part)):
            raise Refusal(f"The calls of {part.call_file} are missing from the file store. Restore {part} from a backup.")


def on_local_disk(part: CallPart, scratch: Path) -> Path:
    if isinstance(default_storage, FileSystemStorage):
        return Path(part.file.path)
    path = scratch / f"stored-{part.pk}.parquet"
    with part.file.open("rb") as stored, path.open("wb") as out:
        shutil.copyfileobj(stored, out, 2**20)
    return path


def sum_keys(rows: QuerySet[UsageRow]) -> "pl.DataFrame":
    """What picks out each row's calls from its file's detail, and the jurisdiction that the row gave them."""
    import polars as pl

    from settlement.usage.call_detail import SUM_KEY

    fields = {"account": "ban", "date": "through_date", "span": "call_sum__span"}
    names = [*SUM_KEY, "jurisdiction"]
    values = rows.filter(call_sum__isnull=False).values_list(*(fields.get(name, name) for name in names))
    return pl.DataFrame(list(values), dict.fromkeys(names, pl.String) | {"date": pl.Date}, orient="row")
