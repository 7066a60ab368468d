"""Putting a file's usage on file, and taking it off again. Rows are retired, never deleted."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl
from django.db import connection, transaction
from django.db.models import Q, QuerySet

from accounts.models import Upload
from accounts.operations.locks import lock_accounts
from accounts.queries.directory import Directory
from recordkeeping.errors import Refusal
from recordkeeping.frames import frame_inserter
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import UsageRow
from settlement.usage.operations.files import Files
from settlement.usage.operations.overlaps import NAME, SAME_TRAFFIC, WHOSE, overlapped
from settlement.usage.operations.standing import Changes, Scope, settle
from settlement.usage.operations.suspense import place_rows
from tariffs.engine.calendar import Period

# The columns that `add_usage` takes. Text is never null, and only `calls` may be.
COLUMNS = ["row", *WHOSE, *SAME_TRAFFIC, "jurisdiction", "milliseconds", "calls", "queries"]
STORED = ["upload_id", "account_id", *COLUMNS]
EXAMPLES = 5
MANY_ROWS = 100_000
TAKES_BACK = "The next bill takes back what was billed."


class Overlap(Refusal):
    """The sender has to say whether a file corrects an earlier one or adds to it."""


@dataclass
class Added:
    rows: int = 0
    milliseconds: int = 0
    first_date: date | None = None
    last_date: date | None = None
    # Counts of rows: those left in suspense by the BAN or CIC they give, and those replaced by their file's name.
    suspended: Counter[str] = field(default_factory=Counter)
    replaced: Counter[str] = field(default_factory=Counter)
    # Some of the replaced rows that have days which the new ones lack.
    replaced_beyond: list[str] = field(default_factory=list)
    # What it did to the rows of other files.
    changes: Changes = field(default_factory=Changes)

    def count(self, rows: pl.DataFrame) -> None:
        first, last = rows.select(pl.min("from_date"), pl.max("through_date")).row(0)
        self.first_date, self.last_date = min(first, self.first_date or first), max(last, self.last_date or last)
        self.rows += rows.height
        self.milliseconds += int(rows["milliseconds"].cast(pl.Int128).sum())
        self.suspended.update(dict(rows.filter(pl.col("account_id").is_null()).group_by(NAME).len().iter_rows()))


@transaction.atomic
def add_usage(
    upload: Upload,
    parts: Sequence[pl.LazyFrame],
    *,
    replace: bool = False,
    add: bool = False,
    adds_to_own_kind: bool = False,
    progress: Callable[[float], None] = lambda share: None,
) -> Added:
    """Store an upload's rows, which come in parts that are not empty and each fit in memory.

    This is the last step of the rule in `replay`, made quick for a file that comes after all the others.
    `adds_to_own_kind` is for call records, which find their own duplicates and so overlap only with reports.
    `progress` must not use the database.
    """
    lock(INTAKE)
    directory, added = Directory(), Added()
    place_rows(directory, Changes())
    parts = [_with_accounts(part.select(COLUMNS), directory) for part in parts]
    if parts and not add:
        except_kind = upload.kind if adds_to_own_kind else ""
        added.replaced, added.replaced_beyond = _make_way(upload, parts, replace, except_kind, added.changes)
    with frame_inserter(UsageRow, STORED) as insert:
        for done, part in enumerate(parts, 1):
            rows = part.collect().sort("account_id", "through_date", maintain_order=True)
            insert(rows.with_columns(upload_id=upload.pk).select(STORED))
            added.count(rows)
            progress(done / len(parts))
    if added.replaced:
        place_rows(directory, added.changes)
    if added.rows >= MANY_ROWS:
        _refresh_statistics()
    upload.milliseconds = added.milliseconds
    upload.save(update_fields=["milliseconds"])
    return added


def _with_accounts(part: pl.LazyFrame, directory: Directory) -> pl.LazyFrame:
    rows = part.select(WHOSE).collect()
    different = rows.unique()
    found = pl.Series("account_id", [directory.account_id(*each) for each in different.iter_rows()], pl.Int64)
    accounts = rows.join(different.with_columns(found), on=WHOSE, how="left", maintain_order="left")
    return part.with_columns(accounts["account_id"])


def _make_way(
    upload: Upload, parts: Sequence[pl.LazyFrame], replace: bool, except_kind: str, changes: Changes
) -> tuple[Counter[str], list[str]]:
    """Retire the rows that the new ones replace, or refuse. A row goes whole: nobody knows how its days shared it."""
    counts: Counter[int] = Counter()
    accounts: set[int] = set()
    ids, to_name = [], []
    for rows in overlapped(parts, except_kind):
        counts.update(dict(rows["upload_id"].value_counts().iter_rows()))
        ids.append(rows["id"])
        changes.before.update(rows.select("id", "account_id").iter_rows() if replace else ())
        accounts.update(rows["account_id"].drop_nulls().unique())
        to_name += (rows.filter(~pl.col("covered")) if replace else rows).head(EXAMPLES).to_dicts()
    names = dict(Upload.objects.filter(pk__among=counts).values_list("pk", "name"))
    examples = [f"Row {row['row']} of {names[row['upload_id']]} has {_traffic(row)}." for row in to_name[:EXAMPLES]]
    if to_name and not replace:
        raise _overlap(counts, names, examples)
    # So that no row is retired between the planning of its bill and the issue.
    lock_accounts(accounts)
    for block in ids:
        UsageRow.objects.filter(pk__among=block.to_list()).update(retired_by=upload)
    changes.after.update(dict.fromkeys(changes.before))
    return sum((Counter({names[pk]: count}) for pk, count in counts.items()), Counter()), examples


def _traffic(row: dict[str, Any]) -> str:
    words = " ".join(filter(None, (row[name] for name in SAME_TRAFFIC)))
    return f"{row['ban'] or 'CIC ' + row['cic']}, {words}, {Period(row['from_date'], row['through_date'])}"


def _overlap(counts: Counter[int], names: dict[int, str], examples: list[str]) -> Overlap:
    files = ", ".join(f"{names[pk]} ({count:,} of its rows)" for pk, count in sorted(counts.items()))
    advice = "Load it as a correction of those rows (--replace), or as further traffic (--add)."
    return Overlap("\n".join([f"The file has the same days and traffic as {files}.", *examples, advice]))


def _refresh_statistics() -> None:
    """A bill run may follow at once, before PostgreSQL has noticed by itself that the table has grown."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {UsageRow._meta.db_table}")


def settle_files(upload_ids: Collection[int], changes: Changes) -> None:
    """These uploads have come or gone. The caller holds the intake lock."""
    directory = Directory()
    touched = UsageRow.objects.filter(Q(upload__in=upload_ids) | Q(retired_by__in=upload_ids))
    rows = UsageRow.objects.filter(pk__among=list(touched.values_list("pk", flat=True)))
    settle(Scope.around(rows, directory), directory, changes, Files(upload_ids))


def mark_withdrawn(upload: Upload, standing: QuerySet) -> str:
    lock(INTAKE)
    Upload.objects.filter(pk=upload.pk).update(status=Upload.Status.WITHDRAWN)
    return TAKES_BACK if standing.exclude(invoice_number=None).exists() else ""


@transaction.atomic
def withdraw_usage(upload: Upload) -> str:
    """Retire an upload's rows and restore those that it replaced. `intake.loading.withdraw` does this and more."""
    billed = mark_withdrawn(upload, upload.usage_rows.standing())
    settle_files([upload.pk], Changes())
    return billed
