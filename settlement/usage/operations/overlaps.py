"""Which rows on file cover the same days and traffic as a new file's."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

import polars as pl
from django.db.models import Q

from settlement.usage.models import UsageRow

SAME_TRAFFIC = ["end_office", "direction", "routing", "traffic", "trunk_group"]
KEY = ["owner", *SAME_TRAFFIC]
ON_FILE = pl.Schema(
    {
        **dict.fromkeys(["id", "upload_id", "row", "account_id"], pl.Int64),
        **dict.fromkeys(["ban", "cic", *SAME_TRAFFIC], pl.String),
        **dict.fromkeys(["from_date", "through_date"], pl.Date),
    }
)
BLOCK_ROWS = 50_000
# What a row calls its account.
NAME = pl.when(pl.col("ban") != "").then(pl.col("ban")).otherwise("CIC " + pl.col("cic"))
# Rows in suspense have no account yet, and overlap when they name the same one.
OWNER = pl.coalesce(pl.col("account_id").cast(pl.String), "?" + NAME).alias("owner")


def overlapped(new: Sequence[pl.LazyFrame], except_kind: str = "") -> Iterator[pl.DataFrame]:
    """Standing rows that share a day with the new ones. `covered` says whether they share all their days."""
    runs = None
    for old in _candidates(new, except_kind):
        runs = _runs_of_days(new) if runs is None else runs
        pairs = old.with_columns(OWNER).join(runs, on=KEY, maintain_order="left")
        yield (
            pairs.filter(pl.col("first") <= pl.col("through_date"), pl.col("last") >= pl.col("from_date"))
            .with_columns(covered=(pl.col("first") <= pl.col("from_date")) & (pl.col("last") >= pl.col("through_date")))
            .unique("id", maintain_order=True)
        )


def _candidates(new: Sequence[pl.LazyFrame], except_kind: str) -> Iterator[pl.DataFrame]:
    """Rows of the same accounts, offices and stretch of time. For most files there are none."""
    accounts: set[int | None] = set()
    offices: set[str] = set()
    days: set[date] = set()
    for part in new:
        frame = part.select("account_id", "end_office", "from_date", "through_date").collect()
        accounts.update(frame["account_id"].unique())
        offices.update(frame["end_office"].unique())
        days.update(frame.select(pl.min("from_date"), pl.max("through_date")).row(0))
    whose = Q(account__among=accounts - {None})
    rows = UsageRow.objects.standing().filter(whose | Q(account=None) if None in accounts else whose)
    rows = rows.filter(through_date__gte=min(days), from_date__lte=max(days))
    if len(offices) < 500:
        rows = rows.filter(end_office__in=offices)
    if except_kind:
        rows = rows.exclude(upload__kind=except_kind)
    values = rows.values_list(*ON_FILE).iterator(BLOCK_ROWS)
    while block := list(islice(values, BLOCK_ROWS)):
        yield pl.DataFrame(block, ON_FILE, orient="row")


def _runs_of_days(new: Sequence[pl.LazyFrame]) -> pl.DataFrame:
    """For each kind of traffic, the `first` and `last` of each unbroken run of days that the new rows cover."""
    spans = pl.concat(new).select(OWNER, *SAME_TRAFFIC, first="from_date", last="through_date").unique()
    reach = pl.col("last").cum_max().shift().over(KEY)
    starts_run = (pl.col("first") > reach + pl.duration(days=1)).fill_null(True)
    runs = (
        spans.sort("first")
        .with_columns(starts_run=starts_run)
        .with_columns(run=pl.col("starts_run").cum_sum().over(KEY))
    )
    return runs.group_by(*KEY, "run").agg(pl.min("first"), pl.max("last")).drop("run").collect()
