"""Counting a file's calls again, when an earlier file that has some of them has come or gone, or the exchanges change.

A call counts in the first standing file that has it. Rows and stored parts never change, so a daily sum whose calls
have changed is retired, and a new edition of it takes its place.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import polars as pl
from django.db.models import F, Max, Q

from accounts.models import Exchange, Upload
from accounts.operations.locks import lock_accounts
from accounts.queries.directory import Directory
from recordkeeping.errors import Refusal
from recordkeeping.frames import insert_frame
from settlement.intake.calls.area_codes import area_codes
from settlement.intake.calls.local_areas import ExchangeRow, LocalAreas
from settlement.intake.calls.parts import Part, write_part
from settlement.intake.calls.stored import daily_sums, keep_parts, new_calls, note_sums
from settlement.usage.call_detail import SUM_KEY
from settlement.usage.call_store import on_local_disk, require_stored
from settlement.usage.models import CallFile, CallPart, CallSum, UsageRow
from settlement.usage.operations.files import Files
from settlement.usage.operations.reports import COLUMNS
from settlement.usage.operations.standing import Changes, Scope, settle
from settlement.usage.queries.calls import parts_sharing, sum_keys


def recount_after(upload_ids: Collection[int], changes: Changes) -> Counter[int]:
    """These uploads have come or gone, and the rows are settled. Gives the calls that each file gains or loses."""
    waiting = _affected({*upload_ids, *changes.restored, *changes.retired})
    counts: Counter[int] = Counter()
    while waiting:
        call_file = min(waiting, key=lambda each: each.upload.order)
        with TemporaryDirectory(prefix="settlement-") as scratch:
            gain = _recount(call_file, upload_ids, changes, Path(scratch))
        if gain is not None:
            counts[call_file.pk] = gain
            waiting |= _affected({call_file.pk})
        waiting = {each for each in waiting if each.upload.order > call_file.upload.order}
    return counts


def local_areas_on_file() -> LocalAreas:
    return LocalAreas(map(ExchangeRow._make, Exchange.objects.values_list(*ExchangeRow._fields)), area_codes())


def sort_again(call_file: CallFile, areas: LocalAreas, changes: Changes) -> int:
    """Tell a file's local calls by another table of exchanges. Gives how many of them it sees otherwise."""
    if call_file.exchanges_mark == areas.mark:
        return 0
    stored = list(call_file.parts.all())
    require_stored(stored)
    with TemporaryDirectory(prefix="settlement-") as folder:
        scratch, parts, keys, moved = Path(folder), [], [], 0
        for part, rows in zip(stored, _counted(call_file, stored, scratch), strict=True):
            old = _read(part, scratch).filter(pl.col("row").is_in(rows.implode()))
            if old.height:
                new = areas.marked(old)
                differs = old["span"].cast(pl.String) != new["span"].cast(pl.String)
                keys += [_keys(calls.filter(differs)).unique() for calls in (old, new)]
                parts.append(write_part(new, scratch / f"sorted-{part.pk}.parquet"))
                moved += int(differs.sum())
        if moved:
            changed = pl.concat(keys).unique()
            _supersede(call_file, changed, call_file.pk, changes)
            _add_edition(call_file, list(_with_keys(parts, changed)), changes)
    call_file.exchanges_mark = areas.mark
    call_file.save(update_fields=["exchanges_mark"])
    return moved


def _affected(upload_ids: set[int]) -> set[CallFile]:
    standing = CallFile.objects.exclude(upload__status=Upload.Status.WITHDRAWN).select_related("upload")
    found = set(standing.filter(Q(pk__in=upload_ids) | Q(repeats__in=upload_ids)))
    for source in [each for each in found if each.pk in upload_ids]:
        if hours := {hour for hours in source.parts.values_list("hours", flat=True) for hour in hours}:
            sharing = (part.call_file for part in parts_sharing(hours))
            found.update(each for each in sharing if each.upload.order > source.upload.order)
    return found


def _recount(call_file: CallFile, upload_ids: Collection[int], changes: Changes, scratch: Path) -> int | None:
    """None if it has the same calls as before."""
    stored = list(call_file.parts.all())
    whole = not any(part.removed_date for part in stored)
    if not whole or _lacks_spares(call_file):
        _refuse_to_lose(call_file, upload_ids)
    if not whole or not (call_file.spares or call_file.repeats.exists() or _follows_others(call_file, stored)):
        return None
    areas = local_areas_on_file()
    if sort_again(call_file, areas, changes):
        stored = list(call_file.parts.all())
    spares = [CallPart(pk=-n, call_file=call_file, file=name) for n, name in enumerate(call_file.spares, 1)]
    require_stored([*stored, *spares])
    as_sent = [part for part in stored if not part.edition] + spares
    parts = [
        write_part(areas.marked(_read(part, scratch)), scratch / f"sent-{n}.parquet") for n, part in enumerate(as_sent)
    ]
    kept, repeats = new_calls(parts, scratch, before=call_file.upload)
    if not _lacks_spares(call_file):
        call_file.repeats.clear()
    call_file.repeats.add(*repeats)
    old = pl.concat([pl.Series("row", dtype=pl.UInt32), *_counted(call_file, stored, scratch)])
    new = pl.concat([old.clear(), *(pl.read_parquet(part.path, columns=["row"])["row"] for part in kept)])
    differing = pl.concat([old, new]).filter(pl.concat([old, new]).is_unique())
    if differing.is_empty():
        return None
    found = (_keys(pl.read_parquet(part.path).filter(pl.col("row").is_in(differing.implode()))) for part in parts)
    keys = pl.concat(each.unique() for each in found).unique()
    cause = next((pk for pk in upload_ids if pk != call_file.pk), call_file.pk)
    _supersede(call_file, keys, cause, changes)
    _add_edition(call_file, list(_with_keys(kept, keys)), changes)
    return len(new) - len(old)


def _refuse_to_lose(call_file: CallFile, upload_ids: Collection[int]) -> None:
    if source := call_file.repeats.filter(pk__in=upload_ids, upload__status=Upload.Status.WITHDRAWN).first():
        raise Refusal(
            f"Calls in {call_file} were dropped as duplicates of calls in {source}, and would be lost with it. "
            f"First withdraw upload {call_file.pk}, and load it again afterwards."
        )


def _lacks_spares(call_file: CallFile) -> bool:
    """It is from before duplicates were kept, or they have passed the retention period."""
    upload = call_file.upload
    return call_file.duplicate > 0 and not call_file.spares and (upload.place is None or not upload.file)


def _follows_others(call_file: CallFile, stored: list[CallPart]) -> bool:
    hours = {hour for part in stored for hour in part.hours}
    return bool(hours) and any(part.call_file.upload.order < call_file.upload.order for part in parts_sharing(hours))


def _read(part: CallPart, scratch: Path) -> pl.DataFrame:
    return pl.read_parquet(on_local_disk(part, scratch), glob=False)


def _keys(calls: pl.DataFrame, *others: str) -> pl.DataFrame:
    return calls.select(*SUM_KEY, *others).cast({pl.Enum: pl.String})


def _counted(call_file: CallFile, stored: list[CallPart], scratch: Path) -> Iterator[pl.Series]:
    """The records behind its present sums."""
    current = call_file.upload.usage_rows.filter(call_sum__superseded=False)
    keys = {edition: sum_keys(current.filter(call_sum__edition=edition)) for edition in {it.edition for it in stored}}
    for part in stored:
        yield _keys(_read(part, scratch), "row").join(keys[part.edition], on=SUM_KEY, how="semi")["row"]


def _with_keys(parts: list[Part], keys: pl.DataFrame) -> Iterator[Part]:
    for part in parts:
        calls = pl.read_parquet(part.path)
        rows = _keys(calls, "row").join(keys, on=SUM_KEY, how="semi")["row"]
        if len(rows):
            yield write_part(calls.filter(pl.col("row").is_in(rows.implode())), part.path.with_suffix(".again"))


def _supersede(call_file: CallFile, keys: pl.DataFrame, cause: int, changes: Changes) -> None:
    fields = {"account": "ban", "date": "through_date", "span": "call_sum__span"}
    current = call_file.upload.usage_rows.filter(call_sum__superseded=False)
    values = current.values_list("pk", "account_id", "retired_by", *(fields.get(name, name) for name in SUM_KEY))
    wanted = set(keys.rows())
    rows = [(pk, account_id, retired_by) for pk, account_id, retired_by, *key in values if tuple(key) in wanted]
    lock_accounts(account_id for _, account_id, _ in rows if account_id)
    for pk, account_id, retired_by in rows:
        changes.note(pk, None if retired_by else account_id, None)
    ids = [pk for pk, _, _ in rows]
    CallSum.objects.filter(usage_row__among=ids).update(superseded=True)
    UsageRow.objects.filter(pk__among=ids).update(retired_by=cause)


def _add_edition(call_file: CallFile, parts: list[Part], changes: Changes) -> None:
    if not parts:
        return
    upload, sums = call_file.upload, daily_sums(parts)
    edition = call_file.parts.aggregate(last=Max("edition", default=0))["last"] + 1
    last_row = upload.usage_rows.aggregate(last=Max("row", default=0))["last"]
    keep_parts(call_file, parts, f"{upload.pk}-{uuid4().hex[:12]}", edition)
    # They go in retired, and stand if the rule says so.
    rows = sums.select(COLUMNS).with_columns(pl.col("row") + last_row, upload_id=upload.pk, retired_by_id=upload.pk)
    insert_frame(UsageRow, rows)
    added = UsageRow.objects.filter(upload=upload, row__gt=last_row)
    note_sums(added, sums, edition)
    Upload.objects.filter(pk=upload.pk).update(milliseconds=F("milliseconds") + int(sums["milliseconds"].sum()))
    directory, placed = Directory(), Changes(changes.before, changes.after, waiting=changes.waiting)
    settle(Scope.around(added, directory), directory, placed, Files([upload.pk]))
