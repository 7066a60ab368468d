"""Putting a file's toll calls on file, and taking them off again. Calls are retired, never deleted."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import polars as pl
from django.db import transaction

from accounts.models import Upload
from accounts.operations.locks import lock_accounts
from recordkeeping.frames import insert_frame
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import TollCall, TollRepeat
from settlement.usage.operations.reports import EXAMPLES, Overlap, mark_withdrawn
from settlement.usage.operations.toll_replay import FIGURES, SAME_CALL, settle_calls

FACTS = [*SAME_CALL, *FIGURES]
ON_FILE: dict[str, Any] = {
    **{"id": pl.Int64, "upload_id": pl.Int64, "account_id": pl.Int64, "ban": pl.String},
    **{"start_at": pl.Datetime("us", "UTC"), "calling": pl.String, "called": pl.String},
    **{"milliseconds": pl.Int64, "service": pl.String, "miles": pl.Int64, "payphone": pl.Boolean},
}
ROWS_AT_ONCE = 10_000


@dataclass
class AddedCalls:
    milliseconds: int
    # Left out: equal to another row of the file, or to a call on file.
    repeated: int
    known: int
    # Counts of calls: those left in suspense by their BAN, and those replaced by their file's name.
    suspended: Counter[str] = field(default_factory=Counter)
    replaced: Counter[str] = field(default_factory=Counter)
    replaced_ids: list[int] = field(default_factory=list)


@transaction.atomic
def add_calls(
    upload: Upload, calls: pl.DataFrame | Iterable[pl.DataFrame], *, replace: bool = False, add: bool = False
) -> AddedCalls:
    """`calls` has `row`, `account_id`, `start_date` and the FACTS. Only `account_id` and `miles` may be null.

    They may come in batches, so long as calls with the same start are in the same one.
    """
    lock(INTAKE)
    result, clashes = AddedCalls(0, 0, 0), []
    for batch in [calls] if isinstance(calls, pl.DataFrame) else calls:
        new, known, clashing = _sift(batch, result)
        if not add and clashing.height:
            clashes.append(clashing)
        # A file that is going to be refused is read on only to count its clashes.
        if replace or not clashes:
            _insert(upload, new)
            if known.height:
                insert_frame(TollRepeat, known.with_columns(upload_id=upload.pk))
    if clashes:
        result.replaced = _make_way(upload, pl.concat(clashes), replace)
        result.replaced_ids = pl.concat(clashes)["id"].to_list()
    upload.milliseconds = result.milliseconds
    upload.save(update_fields=["milliseconds"])
    return result


def _sift(calls: pl.DataFrame, result: AddedCalls) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The calls that are new, those that are on file, and those on file with other figures. Adds to the counts."""
    # Without both numbers, two equal rows may well be two calls on different lines.
    numbered = (pl.col("calling") != "") & (pl.col("called") != "")
    distinct = _counted(calls).filter(~numbered | (pl.col("nth") == 0))
    earlier = _counted(_on_file(distinct))
    new = distinct.join(earlier, on=[*FACTS, "nth"], how="anti", nulls_equal=True, maintain_order="left")
    result.milliseconds += int(new["milliseconds"].sum())
    result.repeated += calls.height - distinct.height
    result.known += distinct.height - new.height
    result.suspended.update(new.filter(pl.col("account_id").is_null())["ban"])
    differing = earlier.join(distinct, on=[*FACTS, "nth"], how="anti", nulls_equal=True)
    clashing = differing.join(new.group_by(SAME_CALL).agg(pl.min("row")), on=SAME_CALL)
    known = distinct.join(earlier, on=[*FACTS, "nth"], nulls_equal=True).select("row", call_id="id")
    return new.drop("nth"), known, clashing.select("id", "row", "upload_id", "account_id")


def _insert(upload: Upload, calls: pl.DataFrame) -> None:
    calls = calls.sort("account_id", "start_at", "row").with_columns(upload_id=upload.pk)
    for some in calls.iter_slices(ROWS_AT_ONCE):
        insert_frame(TollCall, some)


def _counted(calls: pl.DataFrame) -> pl.DataFrame:
    """Number the equal calls, so that each on file answers for one in the file and no more."""
    return calls.with_columns(nth=pl.int_range(pl.len()).over(FACTS))


def _on_file(calls: pl.DataFrame) -> pl.DataFrame:
    """Those with the account, start and numbers of one of these calls."""
    spans = {f"{name}__range": (calls[name].min(), calls[name].max()) for name in ("start_date", "start_at")}
    standing = TollCall.objects.standing().filter(**spans)
    owned = standing.filter(account__among=calls["account_id"].drop_nulls().unique().to_list())
    found = owned.values_list(*ON_FILE).union(standing.filter(account=None).values_list(*ON_FILE), all=True)
    rows, alike = found.iterator(ROWS_AT_ONCE), [pl.DataFrame(schema=ON_FILE)]
    while some := list(islice(rows, ROWS_AT_ONCE)):
        alike.append(pl.DataFrame(some, ON_FILE, orient="row").join(calls, on=SAME_CALL, how="semi"))
    return pl.concat(alike).sort("id")


def _make_way(upload: Upload, clashes: pl.DataFrame, replace: bool) -> Counter[str]:
    """Retire the calls that the file gives again with other figures, or refuse."""
    clashes = clashes.sort("row")
    names = dict(Upload.objects.filter(pk__among=clashes["upload_id"].drop_nulls().unique()).values_list("pk", "name"))
    sources = Counter(names.get(pk, "the switch") for pk in clashes["upload_id"])
    if not replace:
        rows = ", ".join(map(str, clashes["row"].unique(maintain_order=True).head(EXAMPLES)))
        raise Overlap(
            f"Calls on file from {', '.join(sources)} have the same account, start and numbers as calls in this file, "
            f"but other figures: {sources.total():,}. See row {rows}.\n"
            "Load it as a correction of those calls (--replace), or as further calls (--add)."
        )
    lock_accounts(clashes["account_id"].drop_nulls().unique())
    for some in clashes.iter_slices(ROWS_AT_ONCE):
        TollCall.objects.filter(pk__among=some["id"].to_list()).update(retired_by=upload)
    return sources


@transaction.atomic
def withdraw_calls(upload: Upload) -> str:
    """Retire an upload's calls and restore those that it replaced. `intake.loading.withdraw` does this and more."""
    billed = mark_withdrawn(upload, upload.toll_calls.standing())
    settle_calls([upload.pk])
    return billed
