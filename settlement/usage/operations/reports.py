"""Putting a file's usage on file, and taking it off again. Rows are retired, never deleted."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl
from django.db import connection, transaction

from accounts.models import Upload
from accounts.operations.locks import lock_accounts
from accounts.queries.directory import Directory
from recordkeeping.errors import Refusal
from recordkeeping.frames import frame_inserter
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import UsageRow
from settlement.usage.operations.overlaps import NAME, SAME_TRAFFIC, overlapped
from settlement.usage.operations.suspense import release_waiting
from tariffs.engine.calendar import Period

WHOSE = ["ban", "cic", "from_date", "through_date"]
# The columns that `add_usage` takes. Text is never null, and only `calls` may be.
COLUMNS = ["row", *WHOSE, *SAME_TRAFFIC, "jurisdiction", "milliseconds", "calls", "queries"]
STORED = ["upload_id", "account_id", *COLUMNS]
EXAMPLES = 5
MANY_ROWS = 100_000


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

    `adds_to_own_kind` is for call records, which find their own duplicates and so overlap only with reports.
    `progress` must not use the database.
    """
    lock(INTAKE)
    release_waiting()
    directory, added = Directory(), Added()
    parts = [_with_accounts(part.select(COLUMNS), directory) for part in parts]
    if parts and not add:
        except_kind = upload.kind if adds_to_own_kind else ""
        added.replaced, added.replaced_beyond = _make_way(upload, parts, replace, except_kind)
    with frame_inserter(UsageRow, STORED) as insert:
        for done, part in enumerate(parts, 1):
            rows = part.collect().sort("account_id", "through_date", maintain_order=True)
            insert(rows.with_columns(upload_id=upload.pk).select(STORED))
            added.count(rows)
            progress(done / len(parts))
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
    upload: Upload, parts: Sequence[pl.LazyFrame], replace: bool, except_kind: str
) -> tuple[Counter[str], list[str]]:
    """Retire the rows that the new ones replace, or refuse. A row goes whole: nobody knows how its days shared it."""
    counts: Counter[int] = Counter()
    accounts: set[int] = set()
    ids, to_name = [], []
    for rows in overlapped(parts, except_kind):
        counts.update(dict(rows["upload_id"].value_counts().iter_rows()))
        ids.append(rows["id"])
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


@transaction.atomic
def withdraw_usage(upload: Upload) -> str:
    """Retire an upload's rows, and say what follows from that."""
    lock(INTAKE)
    rows = UsageRow.objects.standing().filter(upload=upload)
    lock_accounts(rows.exclude(account=None).values_list("account_id", flat=True).distinct())
    notes = ["The next bill takes back what was billed."] if rows.exclude(invoice_number=None).exists() else []
    rows.update(retired_by=upload)
    replaced = upload.retired_rows.exclude(upload=upload).values_list("upload__name", flat=True).distinct()
    notes += [
        f"The rows that it replaced in {name} stay replaced, until that is loaded again as a replacement."
        for name in replaced
    ]
    return " ".join(notes)
