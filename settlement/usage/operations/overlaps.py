"""Which rows on file cover the same days and traffic as a new file's."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

import polars as pl
from django.db.models import Q

from accounts.queries.directory import Directory
from settlement.usage.models import UsageRow
from tariffs.engine.traffic import TrafficKey

WHOSE = ["ban", "cic", "from_date", "through_date"]
SAME_TRAFFIC = [*TrafficKey._fields, "trunk_group"]
# Rows that differ in one of these still overlap if either leaves it blank.
NARROWING = ["trunk_group", "cic"]
SAME_KIND = ["owner", *TrafficKey._fields]
KEY = [*SAME_KIND, *NARROWING]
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
    runs, directory = None, Directory()
    for old in _candidates(new, except_kind, directory):
        runs = _runs_of_days(new) if runs is None else runs
        pairs = _with_owners(old, directory).join(runs, on=SAME_KIND, suffix="_new", maintain_order="left")
        sides = [(pl.col(name), pl.col(f"{name}_new")) for name in NARROWING]
        alike = [(one == other) | (one == "") | (other == "") for one, other in sides]
        pairs = pairs.filter(*alike, pl.col("first") <= pl.col("through_date"), pl.col("last") >= pl.col("from_date"))
        whole = (pl.col("first") <= pl.col("from_date")) & (pl.col("last") >= pl.col("through_date"))
        yield pairs.with_columns(covered=whole.any().over("id")).unique("id", maintain_order=True)


def _with_owners(rows: pl.DataFrame, directory: Directory) -> pl.DataFrame:
    """A row comes twice if it is not with the holder of its name: it waits for a decision, or stays as billed."""
    named = rows.select(WHOSE).unique()
    holders = pl.Series("holder", [directory.account_id(*each) for each in named.iter_rows()], pl.Int64)
    rows = rows.join(named.with_columns(holders), on=WHOSE, maintain_order="left")
    by_name = (pl.col("ban") == "") | pl.col("account_id").is_null()
    elsewhere = rows.filter(by_name, pl.col("holder").ne_missing(pl.col("account_id")))
    holder = pl.coalesce(pl.col("holder").cast(pl.String), "?" + NAME)
    return pl.concat([rows.with_columns(OWNER), elsewhere.with_columns(owner=holder)])


def _candidates(new: Sequence[pl.LazyFrame], except_kind: str, directory: Directory) -> Iterator[pl.DataFrame]:
    """Rows of the same accounts, offices and stretch of time. For most files there are none."""
    accounts: set[int | None] = set()
    offices: set[str] = set()
    cics: set[str] = set()
    days: set[date] = set()
    for part in new:
        frame = part.select("account_id", "end_office", *WHOSE).collect()
        accounts.update(frame["account_id"].unique())
        offices.update(frame["end_office"].unique())
        cics.update(frame.filter(pl.col("ban") == "")["cic"].unique())
        days.update(frame.select(pl.min("from_date"), pl.max("through_date")).row(0))
    cics.update(code for code, lives in directory.by_cic.items() if any(it.account_id in accounts for it in lives))
    whose = Q(account__among=accounts - {None}) | Q(account=None)
    if cics:
        whose |= Q(account__among=directory.by_id, ban="", cic__in=cics)
    rows = UsageRow.objects.standing().filter(whose, through_date__gte=min(days), from_date__lte=max(days))
    if len(offices) < 500:
        rows = rows.filter(end_office__in=offices)
    if except_kind:
        rows = rows.exclude(upload__kind=except_kind)
    values = rows.values_list(*ON_FILE).iterator(BLOCK_ROWS)
    while block := list(islice(values, BLOCK_ROWS)):
        yield pl.DataFrame(block, ON_FILE, orient="row")


def _runs_of_days(new: Sequence[pl.LazyFrame]) -> pl.DataFrame:
    """For each kind of traffic, the `first` and `last` of each unbroken run of days that the new rows cover."""
    spans = pl.concat(new).select(OWNER, *KEY[1:], first="from_date", last="through_date").unique()
    reach = pl.col("last").cum_max().shift().over(KEY)
    starts_run = (pl.col("first") > reach + pl.duration(days=1)).fill_null(True)
    runs = (
        spans.sort("first")
        .with_columns(starts_run=starts_run)
        .with_columns(run=pl.col("starts_run").cum_sum().over(KEY))
    )
    return runs.group_by(*KEY, "run").agg(pl.min("first"), pl.max("last")).drop("run").collect()
