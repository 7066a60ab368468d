"""From a toll file's columns to calls on file."""

from collections.abc import Iterator
from datetime import date

import polars as pl
from django.conf import settings

from settlement.intake.kind import Job, Summary
from settlement.intake.reader.problems import MOST_PROBLEMS
from settlement.intake.reader.table import Table
from settlement.intake.rows import accounts_on_file
from settlement.intake.usage_rows import milliseconds, time_totals
from settlement.usage.operations.suspense import release_suspense
from settlement.usage.operations.toll import AddedCalls, add_calls
from tariffs.engine.durations import SECOND
from tariffs.engine.names import suggestion
from tariffs.engine.wording import first_few
from tariffs.queries import TariffShelf


def load_toll(table: Table, job: Job) -> Summary:
    table.check()
    calls = _with_accounts(pl.concat(map(_as_stored, table.frames())), table)
    table.check()
    job.progress("Storing", 0)
    release_suspense()
    added = add_calls(job.upload, calls, replace=job.options.replace, add=job.options.add)
    first, last = calls.select(pl.min("start_date"), last=pl.max("start_date")).row(0)
    summary = Summary(table.count, totals=time_totals(added.milliseconds))
    summary.notes = [f"Calls from {first} through {last}.", *_notes(added)]
    return summary


def _as_stored(frame: pl.DataFrame) -> pl.DataFrame:
    start_at = pl.col("start").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%:z", time_unit="us", time_zone="UTC")
    return frame.select(
        "row",
        "service",
        pl.col("calling", "called").fill_null(""),
        ban="account",
        start_at=start_at,
        start_date=start_at.dt.convert_time_zone(settings.TIME_ZONE).dt.date(),
        milliseconds=milliseconds("seconds", SECOND),
        # A fraction of a mile counts as a whole one (CBTS §3.3).
        miles=pl.col("miles").cast(pl.Decimal(38, 10)).ceil().cast(pl.Int64),
        payphone=pl.col("payphone") == "yes",
    )


def _with_accounts(calls: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A call with no account, or outside its account's life, waits in suspense."""
    register, shelf = accounts_on_file(), TariffShelf()
    accounts = {ban: account for ban in calls["ban"].unique() if (account := register.get(ban))}
    for ban, service, rows in calls.group_by("ban", "service").agg(pl.col("row").head(MOST_PROBLEMS)).iter_rows():
        if ban in accounts and len(table.problems) <= MOST_PROBLEMS:
            catalog = shelf[accounts[ban].tariff_id].plans
            if service not in catalog.service_codes:
                reason = f"is not a service of {catalog.tariff}. {suggestion(service, catalog.service_codes)}"
                for row in rows:
                    table.refuse(row, "service", service, reason)
    lives = pl.DataFrame(
        [(ban, each.ban, each.pk, each.start_date, each.stop_date or date.max) for ban, each in accounts.items()],
        {"ban": pl.String, "own_ban": pl.String, "id": pl.Int64, "first": pl.Date, "stop": pl.Date},
        orient="row",
    )
    living = pl.col("start_date").is_between("first", "stop", closed="left")
    joined = calls.join(lives, on="ban", how="left", maintain_order="left")
    named = joined.with_columns(ban=pl.coalesce("own_ban", "ban"), account_id=pl.when(living).then("id"))
    return named.drop("own_ban", "id", "first", "stop")


def _notes(added: AddedCalls) -> Iterator[str]:
    if added.repeated:
        yield f"Left out, as they repeat another row: {added.repeated:,}."
    if added.known:
        yield f"Left out, as they are already on file: {added.known:,}."
    for name, count in added.replaced.items():
        yield f"Calls from {name} that this replaces: {count:,}."
    if added.suspended:
        shown = first_few(sorted(added.suspended), 10)
        yield f"Calls in suspense, as no account on file covers them: {added.suspended.total():,} ({shown})."
