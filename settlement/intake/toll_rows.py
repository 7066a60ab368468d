"""From a toll file's columns to calls on file."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import polars as pl
from django.conf import settings

from accounts.models import Account
from settlement.billing.charges.toll import toll_effect
from settlement.intake.kind import Job, Summary
from settlement.intake.reader.problems import MOST_PROBLEMS
from settlement.intake.reader.table import Table
from settlement.intake.rows import Register, accounts_on_file
from settlement.intake.usage_rows import milliseconds, time_totals
from settlement.usage.operations.suspense import release_suspense
from settlement.usage.operations.toll import AddedCalls, add_calls
from tariffs.engine.durations import MINUTE, SECOND
from tariffs.engine.names import suggestion
from tariffs.engine.wording import first_few
from tariffs.queries import TariffShelf

CALLS_A_BATCH = 50_000
# The starts that are looked at for each batch, to find where to cut.
SAMPLES_A_BATCH = 100
START_AT = pl.col("start").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%:z", time_unit="us", time_zone="UTC")


def load_toll(table: Table, job: Job) -> Summary:
    table.check()
    batches = _park_in_batches(table)
    table.check()
    release_suspense()
    add = job.options.add or bool(job.instead_of)
    added = add_calls(job.upload, _read(batches, job), replace=job.options.replace, add=add)
    ends = (pl.scan_ipc(parts).select("start_date").collect().to_series() for parts in (batches[0], batches[-1]))
    summary = Summary(table.count, totals=time_totals(added.milliseconds))
    summary.notes = [f"Calls from {next(ends).min()!s} through {next(ends).max()!s}.", *_notes(added)]
    if added.replaced:
        summary.notes += toll_effect(
            set(job.upload.toll_calls.values_list("pk", flat=True)), added.replaced_ids, job.today
        )
    return summary


def _park_in_batches(table: Table) -> list[list[Path]]:
    """Share the calls out on disk by their start, earliest first. Only calls that start together can be the same."""
    step = -(-CALLS_A_BATCH // SAMPLES_A_BATCH)
    sample = pl.concat(frame.gather_every(step).select(START_AT) for frame in table.frames()).to_series().sort()
    cuts = sample.gather_every(SAMPLES_A_BATCH, offset=SAMPLES_A_BATCH)
    register, shelf = accounts_on_file(), TariffShelf()
    batches: defaultdict[int, list[Path]] = defaultdict(list)
    for part, frame in zip(table.parts, table.frames(), strict=True):
        calls = _with_accounts(_as_stored(frame), table, register, shelf)
        for (number,), share in calls.group_by(cuts.search_sorted(calls["start_at"]).alias("batch")):
            batches[number].append(part.with_suffix(f".{number}.arrow"))
            share.write_ipc(batches[number][-1])
    return [batches[number] for number in sorted(batches)]


def _read(batches: list[list[Path]], job: Job) -> Iterator[pl.DataFrame]:
    for number, parts in enumerate(batches):
        job.progress("Storing", number / len(batches))
        yield pl.concat(map(pl.read_ipc, parts))


def _as_stored(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(
        "row",
        "service",
        pl.col("calling", "called").fill_null(""),
        ban="account",
        start_at=START_AT,
        start_date=START_AT.dt.convert_time_zone(settings.TIME_ZONE).dt.date(),
        milliseconds=pl.when(pl.col("answered") == "no")
        .then(0)
        .otherwise(pl.coalesce(milliseconds("seconds", SECOND), milliseconds("minutes", MINUTE))),
        # A fraction of a mile counts as a whole one (CBTS §3.3).
        miles=pl.col("miles").cast(pl.Decimal(38, 10)).ceil().cast(pl.Int64),
        payphone=pl.col("payphone") == "yes",
    )


def _with_accounts(calls: pl.DataFrame, table: Table, register: Register[Account], shelf: TariffShelf) -> pl.DataFrame:
    """A call with no account, or outside its account's life, waits in suspense."""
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
