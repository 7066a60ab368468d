"""Puts a file of calls on file: the detail in the file store, and the daily sums in the database.

The detail is stored first and named in the same transaction as the sums. Until that commits, nothing reads it.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

import polars as pl
from django.db import transaction
from django.db.models import Sum

from accounts.models import TrunkGroup, Upload
from recordkeeping.errors import Refusal
from settlement.intake.calls.area_codes import area_codes
from settlement.intake.calls.duplicates import drop_duplicates
from settlement.intake.calls.labels import Labels
from settlement.intake.calls.layout import Layout
from settlement.intake.calls.parts import Part
from settlement.intake.calls.pipeline import Batch, Tables, read_calls, with_rejected
from settlement.intake.calls.recount import local_areas_on_file, recount_after
from settlement.intake.calls.rejects import write_rejects
from settlement.intake.calls.sources import sheet_and_layout
from settlement.intake.calls.stored import daily_sums, keep_parts, keep_spares, new_calls, note_sums, sift_calls
from settlement.intake.kind import Job, Kind, Source, Summary
from settlement.intake.reader.formats import known_format
from settlement.intake.reader.problems import MOST_PROBLEMS, BadFile, Problem, bad_file, listed
from settlement.intake.reader.sheet import Sheet
from settlement.intake.reader.titles import zone_of
from settlement.intake.usage_rows import replacement_notes, time_totals, usage_notes
from settlement.usage.call_store import put, writable_store
from settlement.usage.models import CallFile, UsageRow
from settlement.usage.operations.calls import settle_jurisdiction
from settlement.usage.operations.reports import Added, Overlap, add_usage, withdraw_usage
from settlement.usage.operations.standing import Changes
from settlement.usage.queries.calls import closed_hours
from tariffs.engine.names import squeeze
from tariffs.engine.wording import counted, first_few

REASONS_SHOWN = 10
ALIKE = "id, account, end office, direction, numbers, length and starting minute"


@dataclass(frozen=True)
class Reading:
    source: Source
    sheet: Sheet
    layout: Layout
    batch: Batch
    fingerprint: str
    exchanges_mark: str = ""

    def reasons(self, most: int) -> list[Problem]:
        """The first reasons for rejection, each with the first row that has it."""
        found = pl.scan_parquet(self.batch.rejects, glob=False).group_by("reason").agg(pl.min("row"), pl.len())
        return [
            Problem(reason + ("" if reason.endswith("?") else ".") + _likewise(count - 1), row)
            for reason, row, count in found.sort("row").head(most).collect().iter_rows()
        ]


def _likewise(rows: int) -> str:
    return f" The same goes for {rows:,} more." if rows else ""


def read_file(source: Source, job: Job, kind: Kind) -> Reading:
    """The long part of a load. It holds no lock, so several files can be read at once."""
    if source.grid.resent and job.options.replace:
        raise Refusal("Rejected records add to their day's calls and cannot replace them. Load them without --replace.")
    sheet, layout = sheet_and_layout(source, job, kind)
    closed = [] if job.options.add or job.options.replace else closed_hours()
    areas = local_areas_on_file()
    tables = Tables(area_codes(), list(_trunk_groups()), closed, areas)
    batch = read_calls(sheet, layout, source.style, tables, source.folder, lambda share: job.progress("Reading", share))
    reading = Reading(source, sheet, layout, batch, _fingerprint(source, job, batch), areas.mark)
    if not batch.read:
        raise bad_file("The file has no call records.")
    if not batch.parts:
        other = known_format(source.grid.start(), besides=job.options.layout) if job.options.layout else ""
        raise BadFile([Problem(f"Every record is faulty. {other}".strip()), *reading.reasons(MOST_PROBLEMS)])
    return reading


def _trunk_groups() -> Iterator[Labels]:
    for group in TrunkGroup.objects.select_related("account"):
        ban = group.account.ban if group.account else ""
        yield Labels(ban, group.cic, group.end_office, group.direction, group.routing, group.name)


def _fingerprint(source: Source, job: Job, batch: Batch) -> str:
    """The same bytes, read the same way. If a mended table lets in more of its records, the file loads again."""
    way = _way(job.upload, str(source.style.zone))
    # So does one whose probable repeats are now wanted.
    if job.options.add or job.options.replace:
        twins = CallFile.objects.filter(upload__sha256=job.upload.sha256, upload__status=Upload.Status.LOADED)
        way += ("with its repeats",) if twins.filter(probable_repeats__gt=0) else ()
    return sha256(repr((job.upload.sha256, job.options.sheet, way, batch.rejected)).encode()).hexdigest()


def _way(upload: Upload, zone: str) -> tuple[object, ...]:
    constants, ignored = sorted(upload.options.get("constants", {}).items()), upload.options.get("ignore", ())
    return zone, upload.options.get("layout", "").lower(), constants, *sorted(map(squeeze, ignored))


def load_calls(reading: Reading, job: Job) -> Summary:
    """Runs under the intake lock, so of two files that share calls, the second sees the first."""
    batch, options = reading.batch, job.options
    doubting, probable = not (options.add or options.replace or job.instead_of), pl.DataFrame()
    if not options.add:
        _refuse_second_way(reading, job)
    job.progress("Looking for duplicates in", 1)
    if options.replace:
        parts, _ = drop_duplicates(batch.parts, [], reading.source.folder)
        sums, added = _add_sums(parts, job)
        if not job.instead_of:
            _refuse_unreplaced(parts, reading.source.folder, job.upload)
        repeats: list[CallFile] = []
    else:
        parts, repeats, probable = sift_calls(batch.parts, reading.source.folder, job.upload, doubting=doubting)
        reading = _set_aside(probable, reading, all_there_is=not parts) if probable.height else reading
        sums, added = _add_sums(parts, job)
    kept = sum(part.calls for part in parts)
    suspended = job.upload.usage_rows.filter(account=None).aggregate(calls=Sum("calls", default=0))["calls"]
    call_file = CallFile(
        upload=job.upload,
        layout=options.layout[-255:],
        time_zone=str(reading.source.style.zone),
        read=batch.read,
        accepted=kept - suspended,
        duplicate=batch.read - batch.rejected - probable.height - kept,
        rejected=batch.rejected + probable.height,
        rejected_days=(days := _rejected_days(reading)),
        rejected_through=max((last for *_, last, _ in days), default=None),
        resent=reading.source.grid.resent,
        doubts_repeats=doubting,
        probable_repeats=probable.height,
        suspended=suspended,
        exchanges_mark=reading.exchanges_mark,
    )
    _keep(call_file, parts, reading, job, spare=bool(repeats))
    call_file.repeats.set(repeats)
    totals = [f"{sums['answered'].sum():,} answered", *time_totals(added.milliseconds)]
    notes = [*_notes(call_file, repeats, added, reading, options.dry_run), *replacement_notes(added, job)]
    return Summary(batch.read, totals=totals, notes=notes)


def _set_aside(probable: pl.DataFrame, reading: Reading, *, all_there_is: bool) -> Reading:
    """The reading with these probable repeats among its rejected records."""
    if all_there_is:
        raise Overlap(
            f"The file has no new call. {counted(probable.height, 'record')} of it would probably repeat calls in "
            f"{first_few(sorted(probable['file'].unique()))}, having their {ALIKE}.\n"
            "Load it as a correction (--replace), or if they are other calls, as further traffic (--add)."
        )
    calls = probable.with_columns(
        reason=pl.format(f"probably repeats a call in {{}} that has the same {ALIKE}", "file")
    )
    rejects = with_rejected(reading.batch, calls, reading.sheet, reading.layout, reading.source.folder)
    return replace(reading, batch=replace(reading.batch, rejects=rejects))


def _rejected_days(reading: Reading) -> list[tuple[str, str, str, str, int]]:
    """A record whose start cannot be read may be of any of the file's days."""
    if not reading.batch.rejects:
        return []
    days = pl.concat(part.sums["date"] for part in reading.batch.parts)
    whose = [pl.col(name).fill_null("") for name in ("account", "cic")]
    ends = [pl.col("date").fill_null(day).alias(name) for name, day in (("first", days.min()), ("last", days.max()))]
    counts = pl.scan_parquet(reading.batch.rejects, glob=False).group_by(*whose, *ends).len()
    return counts.cast({pl.Date: pl.String}).sort(pl.all()).collect().rows()


def _refuse_second_way(reading: Reading, job: Job) -> None:
    """In another zone or for another account the same records would not be duplicates, and would be billed twice."""
    upload = job.upload
    twins = CallFile.objects.filter(upload__sha256=upload.sha256, upload__status=Upload.Status.LOADED)
    for twin in twins.select_related("upload"):
        same_sheet = twin.upload.options.get("sheet", "") == job.options.sheet
        if same_sheet and _way(twin.upload, twin.time_zone) != _way(upload, str(reading.source.style.zone)):
            raise Refusal(
                f"These records are on file as {twin} (upload {twin.pk}), with another layout, time zone, or supplied "
                "or ignored column. Withdraw that upload first, or load this as further traffic (--add)."
            )


def _refuse_unreplaced(parts: list[Part], scratch: Path, upload: Upload) -> None:
    """A change to a trunk group moves its calls to other rows, which leaves the old rows standing."""
    if repeats := new_calls(parts, scratch, upload)[1]:
        raise Refusal(
            f"Some of these calls are in {_names(repeats)} under another account, end office, direction, routing or "
            "traffic, where this file would not replace them. Withdraw that first."
        )


def _add_sums(parts: list[Part], job: Job) -> tuple[pl.DataFrame, Added]:
    if not parts:
        return pl.DataFrame({"answered": [0]}), Added()
    sums, replacing, add = daily_sums(parts), job.options.replace, job.options.add or bool(job.instead_of)
    added = add_usage(job.upload, [sums.lazy()], replace=replacing, add=add, adds_to_own_kind=not replacing)
    note_sums(job.upload.usage_rows.all(), sums)
    settle_jurisdiction(UsageRow.objects.filter(upload=job.upload))
    return sums, added


def _keep(call_file: CallFile, parts: list[Part], reading: Reading, job: Job, *, spare: bool) -> None:
    job.progress("Storing", 1)
    storage, folder = writable_store(), f"{job.upload.pk}-{uuid4().hex[:12]}"
    if reading.batch.rejects:
        path = reading.source.folder / "rejected.csv"
        headings = reading.sheet.header.line.cells if reading.layout.columns else []
        write_rejects(
            map(pl.read_parquet, reading.batch.rejects),
            headings,
            reading.layout.delimiter,
            path,
            _zone_title(reading.sheet),
        )
        call_file.rejects = put(storage, path, f"{folder}/rejected.csv")
    if spare:
        call_file.spares = keep_spares(reading.batch.parts, parts, folder)
    call_file.save(force_insert=True)
    keep_parts(call_file, parts, folder)


def _zone_title(sheet: Sheet) -> str:
    """The rejected records need the zone that their file's title gave them."""
    zone = zone_of(sheet.header.title_texts)
    return f"Time zone: {zone}" if zone else ""


def _notes(
    call_file: CallFile, repeats: list[CallFile], added: Added, reading: Reading, dry_run: bool
) -> Iterator[str]:
    counts = (f"{getattr(call_file, name):,} {name}" for name in ("accepted", "duplicate", "rejected", "suspended"))
    yield f"{call_file.read:,} read = {' + '.join(counts)}."
    if not call_file.accepted + call_file.suspended:
        yield f"These calls were already loaded in {_names(repeats)}, so nothing changes."
    elif repeats:
        yield f"Some of its calls were already in {_names(repeats)}."
    yield from usage_notes(replace(added, suspended=Counter()))
    if added.suspended:
        names = first_few(sorted(added.suspended), 10)
        yield f"Calls wait in suspense until one account on file covers them: {names}."
    stateless = call_file.upload.usage_rows.filter(account__state="").values_list("account__ban", flat=True)
    for ban in stateless.distinct()[:REASONS_SHOWN]:
        yield f"Account {ban} has no state, so none of its calls can be intrastate. Give it one before it is billed."
    if call_file.probable_repeats:
        yield (
            f"Rejected as probable repeats: {call_file.probable_repeats:,}. If they are other calls, load the rejected "
            "records as further traffic (--add)."
        )
    if call_file.rejected:
        yield from map(str, reading.reasons(REASONS_SHOWN))
        if not dry_run:
            yield f"Get the rejected records from the upload's page, or `settlement calls --rejected {call_file.pk}`."
    yield from reading.batch.notes


def _names(files: list[CallFile]) -> str:
    names = [str(each) for each in files]
    return listed(names if len(names) <= 5 else [*names[:4], f"{len(names) - 4:,} more files"], "and")


def withdraw_calls(upload: Upload) -> str:
    """Retire an upload's sums, and count its calls in any later file that has them."""
    with transaction.atomic():
        note = withdraw_usage(upload)
        recount_after([upload.pk], Changes())
    return note
