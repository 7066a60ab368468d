"""A file's calls beside those in the store: which are new, their daily sums, and keeping them."""

from pathlib import Path

import polars as pl
from django.db.models import QuerySet

from accounts.models import Upload
from recordkeeping.frames import insert_frame
from settlement.intake.calls.duplicates import Earlier, drop_duplicates, without_rows
from settlement.intake.calls.numbers import INTERSTATE
from settlement.intake.calls.parts import Part, on_all_cores
from settlement.intake.calls.repeats import probable_repeats
from settlement.usage.call_detail import LOCAL_SPAN, SUM_KEY
from settlement.usage.call_store import make_lasting, move, on_local_disk, put, require_stored, writable_store
from settlement.usage.models import CallFile, CallPart, CallSum, UsageRow
from settlement.usage.queries.calls import parts_sharing, sum_keys
from tariffs.engine.traffic import UNKNOWN, Traffic


def earlier_calls(parts: list[Part], scratch: Path, before: Upload) -> tuple[list[CallPart], list[Earlier]]:
    """The stored parts that may hold some of these calls, of the files that come before this upload."""
    sharing = parts_sharing({hour for part in parts for hour in part.hours})
    stored = [part for part in sharing if part.call_file.upload.order < before.order]
    require_stored(stored)
    rows = UsageRow.objects.exclude(retired_by=None)
    editions = {(part.call_file_id, part.edition) for part in stored}
    retired = {each: sum_keys(rows.filter(upload=each[0], call_sum__edition=each[1])) for each in editions}
    return stored, [Earlier(on_local_disk(part, scratch), retired[part.call_file_id, part.edition]) for part in stored]


def new_calls(parts: list[Part], scratch: Path, before: Upload) -> tuple[list[Part], list[CallFile]]:
    """The parts without their duplicates and probable repeats, and the earlier files that hold any of those."""
    doubting = CallFile.objects.filter(upload=before, doubts_repeats=True).exists()
    return sift_calls(parts, scratch, before, doubting=doubting)[:2]


def sift_calls(
    parts: list[Part], scratch: Path, before: Upload, *, doubting: bool
) -> tuple[list[Part], list[CallFile], pl.DataFrame]:
    """As `new_calls`, and the probable repeats, if it is `doubting`, each with the name of its `file`."""
    if not parts:
        return [], [], pl.DataFrame()
    stored, earlier = earlier_calls(parts, scratch, before)
    kept, matched = drop_duplicates(parts, earlier, scratch)
    # A file that is loaded again for the records it had rejected is no earlier file to itself.
    twins = {each for index in matched if _is_reloaded(each := stored[index].call_file, before)}
    others = {index: each for index, each in enumerate(earlier) if doubting and stored[index].call_file not in twins}
    probable = probable_repeats(kept, others)
    names = {index: str(stored[index].call_file) for index in probable["source"].unique()}
    files = sorted({stored[index].call_file for index in {*matched, *names}}, key=lambda each: each.pk)
    named = probable.with_columns(file=pl.col("source").replace_strict(names, default=None, return_dtype=pl.String))
    return without_rows(kept, probable["row"]) if names else kept, files, named


def _is_reloaded(call_file: CallFile, upload: Upload) -> bool:
    same_sheet = call_file.upload.options.get("sheet", "") == upload.options.get("sheet", "")
    return call_file.rejected > 0 and call_file.upload.sha256 == upload.sha256 and same_sheet


def daily_sums(parts: list[Part]) -> pl.DataFrame:
    """With the columns of usage rows."""
    sums = pl.concat(part.sums for part in parts).group_by(SUM_KEY).sum().sort(SUM_KEY)
    return sums.with_row_index("row", 1).with_columns(
        ban="account",
        from_date="date",
        through_date="date",
        jurisdiction=pl.when(pl.col("span").str.starts_with(INTERSTATE))
        .then(pl.lit(INTERSTATE))
        .otherwise(pl.lit(UNKNOWN)),
        queries=pl.col("calls") * (pl.col("traffic") == Traffic.TOLL_FREE.value),
    )


def note_sums(rows: QuerySet[UsageRow], sums: pl.DataFrame, edition: int = 0) -> None:
    ids = pl.Series("usage_row_id", list(rows.order_by("row").values_list("pk", flat=True)), pl.Int64)
    insert_frame(CallSum, pl.DataFrame([ids, sums["span"]]).with_columns(edition=edition))
    local = ids.filter(sums["span"].str.ends_with(LOCAL_SPAN))
    UsageRow.objects.filter(pk__among=local.to_list()).update(local_calls=True)


def keep_parts(call_file: CallFile, parts: list[Part], folder: str, edition: int = 0) -> None:
    storage = writable_store()
    names = list(on_all_cores(lambda part: move(storage, part.path, f"{folder}/{part.first_row:010}.parquet"), parts))
    make_lasting(storage, names)
    CallPart.objects.bulk_create(
        CallPart(
            call_file=call_file,
            file=name,
            calls=part.calls,
            edition=edition,
            hours=part.hours,
            first_hour=part.hours[0],
            last_hour=part.hours[-1],
        )
        for part, name in zip(parts, names, strict=True)
    )


def keep_spares(read: list[Part], kept: list[Part], folder: str) -> list[str]:
    """Store the calls that were read and not kept, and give the files' names."""
    names = []
    for part in read:
        rest = next((each for each in kept if part.first_row <= each.first_row <= part.last_row), None)
        if rest and rest.calls == part.calls:
            continue
        path = part.path
        if rest:
            rows, path = pl.read_parquet(rest.path, columns=["row"])["row"], path.with_suffix(".spare")
            pl.read_parquet(part.path).filter(~pl.col("row").is_in(rows.implode())).write_parquet(
                path, compression="lz4"
            )
        names.append(put(writable_store(), path, f"{folder}/spare-{part.first_row:010}.parquet"))
    return names
