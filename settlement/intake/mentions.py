"""Keeps which records a file repeated, and finds that out for the files that were loaded before it was kept."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils import timezone

from accounts.models import Mention, Upload
from recordkeeping.errors import Refusal
from settlement.intake.kind import Job, Options
from settlement.intake.reader.shapes import Row
from settlement.intake.rows import Register
from settlement.intake.store import local_path
from tariffs.engine.wording import first_few

Record = TypeVar("Record")


def latest_change(model: Any, before: Upload | None = None) -> int:
    """The id of the model's latest change in history, now or when a file came."""
    changes = model.history.filter(history_date__lte=before.received_at) if before else model.history.all()
    return changes.aggregate(latest=Max("history_id"))["latest"] or 0


def mention(upload: Upload, model: Any, record: int, **values: Any) -> None:
    Mention.objects.create(kind=upload.kind, record=record, upload=upload, after=latest_change(model), values=values)


def recover(kind: str, word: str, find: Callable[[Upload, list[Row]], Iterable[Mention]]) -> list[str]:
    """Read again each file whose summary has `word` for rows passed over, but which has no mentions. Gives warnings."""
    unread = []
    files = Upload.objects.filter(kind=kind, status=Upload.Status.LOADED, summary__contains=word, mentions=None)
    for upload in files.order_by("pk"):
        try:
            rows = _rows_of(upload)
        except (Refusal, OSError):
            unread.append(upload.name)
            continue
        for found in find(upload, rows):
            found.kind, found.upload, found.recovered = kind, upload, True
            found.save()
    if unread:
        return [f"{first_few(unread)} could not be read again, so rows that were passed over there do not count."]
    return []


def _rows_of(upload: Upload) -> list[Row]:
    from settlement.intake.reader.table import read_table
    from settlement.intake.sources import open_source

    if not upload.file:
        raise Refusal("The file was not kept.")
    options, day = replace(Options(**upload.options), kind=upload.kind), timezone.localdate(upload.received_at)
    job = Job(upload=upload, options=options, today=day, progress=lambda *_: None, carrier=upload.carrier)
    with TemporaryDirectory(prefix="settlement-") as scratch:
        _, source = open_source(local_path(upload, Path(scratch)), Path(scratch), job)
        assert source.sheet is not None
        # It was loaded, whatever its spare columns say.
        header = replace(source.sheet.header, ignored=source.sheet.header.ignored | {*source.sheet.header.spare})
        table = read_table(replace(source.sheet, header=header), source.style, source.folder)
        table.check()
        return list(table.rows())


def each_found(rows: Iterable[Row], find: Callable[[Row], Mention | None]) -> Iterator[Mention]:
    """A row that names something no longer on file repeats nothing."""
    for row in rows:
        with suppress(Refusal, ValidationError):
            if found := find(row):
                yield found


def as_then(register: Register[Record], model: Any, name: str, upload: Upload) -> Register[Record]:
    """The same records, by the names that they had when the file came."""
    by_id = {record.pk: record for record in register.records.values()}  # type: ignore[attr-defined]
    earlier = model.history.filter(history_date__lte=upload.received_at).order_by("history_id")
    for pk, then in dict(earlier.values_list("id", name)).items():
        if pk in by_id:
            register.records[then] = register.folded[then.casefold()] = by_id[pk]
    return register
