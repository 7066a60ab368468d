"""From a report's columns to usage rows, a block at a time."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from accounts.models import Account, Cic
from settlement.intake.kind import Job, Summary
from settlement.intake.reader.numbers import MOST_PLACES, rounded_to
from settlement.intake.reader.problems import MOST_PROBLEMS
from settlement.intake.reader.table import Table
from settlement.intake.replays import count_as_new, dollars_of
from settlement.intake.rows import briefly
from settlement.usage.operations.reports import Added, add_usage
from settlement.usage.queries.doubts import idle_replacements
from tariffs.engine.durations import MINUTE, SECOND, seconds_of
from tariffs.engine.money import figure
from tariffs.engine.names import did_you_mean
from tariffs.engine.traffic import Direction, Traffic

LONGEST_ROW_DAYS = 366
MOST_NAMES = 10


def load_report(table: Table, job: Job) -> Summary:
    for part, frame in zip(table.parts, table.frames(), strict=True):
        rows = _with_days_and_time(frame)
        _check(rows, table)
        _as_stored(rows).write_ipc(part.with_suffix(".rows"))
    table.check()
    added = add_usage(
        job.upload,
        [pl.scan_ipc(part.with_suffix(".rows")) for part in table.parts],
        replace=job.options.replace,
        add=job.options.add or bool(job.instead_of),
        progress=lambda share: job.progress("Storing", share),
    )
    return Summary(
        table.count, totals=time_totals(added.milliseconds), notes=[*usage_notes(added), *replacement_notes(added, job)]
    )


def time_totals(milliseconds: int) -> list[str]:
    seconds = seconds_of(milliseconds)
    return [f"{figure(seconds)} seconds", f"{figure(rounded_to(seconds / 60, 2))} minutes"]


def usage_notes(added: Added) -> Iterator[str]:
    if added.first_date:
        yield f"Usage from {added.first_date} through {added.last_date}."
    for name, count in added.replaced.items():
        yield f"Rows of {name} that this replaces: {count:,}."
    if added.replaced_beyond:
        yield "This file does not cover every day of some rows that it replaces. Load any usage of their other days."
        yield from added.replaced_beyond
    if added.suspended:
        yield from _suspense_notes(added.suspended)


def replacement_notes(added: Added, job: Job) -> Iterator[str]:
    if not job.options.replace or job.instead_of:
        return
    yield from briefly([sentence for _, _, sentence in idle_replacements(job.upload.usage_rows.all())])
    if added.replaced:
        count_as_new(job.upload, added.changes)
        yield from dollars_of(added.changes, job.today)


def _suspense_notes(counts: Counter[str]) -> Iterator[str]:
    bans = list(Account.objects.values_list("ban", flat=True))
    cics = [f"CIC {code}" for code in Cic.objects.values_list("code", flat=True)]
    yield f"Rows that wait in suspense for their account: {counts.total():,}."
    for name in sorted(counts)[:MOST_NAMES]:
        if name in bans:
            yield f"{name} has usage dated before its start or after its stop."
        elif name in cics:
            yield f"{name} belongs to no account on those days, or to more than one."
        else:
            yield f"{name} is not on file.{did_you_mean(name, bans, cutoff=0.8)}"
    if len(counts) > MOST_NAMES:
        yield f"And {len(counts) - MOST_NAMES:,} more BANs or CICs."


def _first_day(name: str) -> pl.Expr:
    return (pl.col(name) + "-01").str.head(10).str.to_date("%Y-%m-%d")


def _last_day(name: str) -> pl.Expr:
    return pl.when(pl.col(name).str.len_bytes() == 10).then(_first_day(name)).otherwise(_first_day(name).dt.month_end())


def milliseconds(name: str, each: int) -> pl.Expr:
    """To the nearest millisecond, halves up."""
    scale = pl.lit(10**MOST_PLACES, pl.Int128)
    return ((pl.col(name).cast(pl.Decimal(38, MOST_PLACES)).to_physical() * each + scale // 2) // scale).cast(pl.Int64)


def _with_days_and_time(frame: pl.DataFrame) -> pl.DataFrame:
    """Where a row gives its days in more than one way, the narrowest counts."""
    given = [name for name in ("date", "month", "from", "through") if frame[name].count()]
    return (
        frame.lazy()
        .with_columns(
            from_date=pl.max_horizontal(_first_day(name) for name in given if name != "through" or given == [name]),
            through_date=pl.min_horizontal(_last_day(name) for name in given if name != "from" or given == [name]),
            of_minutes=milliseconds("minutes", MINUTE),
            of_seconds=milliseconds("seconds", SECOND),
        )
        .collect()
    )


def _check(rows: pl.DataFrame, table: Table) -> None:
    days = (pl.col("through_date") - pl.col("from_date")).dt.total_days() + 1
    ranged = pl.col("from").is_not_null() & pl.col("through").is_not_null()
    outside_range = (_last_day("through") != pl.col("through_date")) | (_first_day("from") != pl.col("from_date"))
    mixed = ranged & outside_range & pl.col("date").is_null() & (days > 0)
    rules = [
        ("through", ranged & (days < 1), "is before the row's first day."),
        ("date", ~ranged & (days < 1), "is not in the row's month."),
        ("month", mixed & (_first_day("from") < _first_day("month")), "starts after the row's from date."),
        ("month", mixed & (_last_day("through") > _last_day("month")), "ends before the row's through date."),
        ("through", days > LONGEST_ROW_DAYS, "is more than a year after the row's first day."),
        ("minutes", (pl.col("of_minutes") - pl.col("of_seconds")).abs() >= MINUTE, "does not match the row's seconds."),
    ]
    for column, broken, reason in rules:
        if rows[column].count() and len(table.problems) <= MOST_PROBLEMS:
            for row, value in rows.filter(broken).select("row", column).head(MOST_PROBLEMS).iter_rows():
                table.refuse(row, column, value, reason)


def _as_stored(rows: pl.DataFrame) -> pl.DataFrame:
    calls = pl.col("calls").cast(pl.Int64)
    looked_up = (pl.col("direction") == Direction.ORIGINATING.value) & (pl.col("traffic") == Traffic.TOLL_FREE.value)
    return rows.select(
        *("row", "from_date", "through_date", "end_office", "direction", "routing", "traffic"),
        pl.col("cic", "trunk_group", "jurisdiction").fill_null(""),
        ban=pl.col("account").fill_null(""),
        milliseconds=pl.coalesce("of_seconds", "of_minutes"),
        calls=calls,
        queries=pl.coalesce(pl.col("queries").cast(pl.Int64), pl.when(looked_up).then(calls), 0),
    )
