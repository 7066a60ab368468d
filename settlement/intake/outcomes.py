"""Records what became of an upload."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

from django.db import transaction
from django.utils import timezone

from accounts.models import Upload
from recordkeeping import disk
from recordkeeping.errors import AlreadyBilled, Refusal, ReplaceOrAdd
from settlement.intake.kind import Summary
from settlement.intake.reader.problems import BadFile, Problem, UnknownShape
from settlement.intake.reader.shapes import profile_note

if TYPE_CHECKING:
    from settlement.intake.reader.sheet import Sheet

OUTCOME = ("kind", "fingerprint", "status", "rows", "summary", "remedy", "problems", "faulty_rows", "prices")


def loaded(upload: Upload, summary: Summary) -> None:
    _set(upload, Upload.Status.LOADED, "\n".join([f"{summary}.", *summary.notes]))
    upload.rows, upload.prices = summary.rows, summary.prices
    upload.save()


def repeat(upload: Upload, earlier: Upload, *, overwritten: bool, sheet: "Sheet | None" = None) -> None:
    text = f"Already loaded on {timezone.localdate(earlier.received_at)} as {earlier.name}, so nothing changes."
    if overwritten:
        text += "\nTo put it back over later changes, load it as a replacement (--replace)."
    _set(upload, Upload.Status.REPEAT, text + _profile_line(sheet), Upload.Remedy.REPLACE if overwritten else "")
    upload.save()


def refuse(upload: Upload, refusal: Refusal, sheet: "Sheet | None") -> None:
    problems = refusal.problems if isinstance(refusal, BadFile) else list(map(Problem, str(refusal).splitlines()))
    _set(upload, Upload.Status.REFUSED, str(refusal) + _profile_line(sheet, refusal), _remedy(refusal))
    upload.problems = [asdict(problem) for problem in problems]
    upload.faulty_rows = _faulty_rows(sheet, problems) if sheet else []
    save_if_pending(upload)


@contextmanager
def refused_if_disk_fills(upload: Upload) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not disk.is_full(error):
            raise
        refuse(upload, Refusal(disk.FULL), None)


@transaction.atomic
def save_if_pending(upload: Upload) -> None:
    """A task that runs twice must not write over what its other run has loaded."""
    pending = Upload.objects.filter(pk=upload.pk, status=Upload.Status.PENDING)
    if not pending.update(**{name: getattr(upload, name) for name in OUTCOME}):
        upload.refresh_from_db()


def _set(upload: Upload, status: str, summary: str, remedy: str = "") -> None:
    upload.status, upload.summary, upload.remedy, upload.prices = status, summary, remedy, []
    upload.rows, upload.problems, upload.faulty_rows = 0, [], []


def _profile_line(sheet: "Sheet | None", refusal: Refusal | None = None) -> str:
    profile = sheet and sheet.header.profile
    name = profile.name if profile else refusal.profile if isinstance(refusal, BadFile) else ""
    return f"\n{profile_note(name)}" if name else ""


def _remedy(refusal: Refusal) -> str:
    from settlement.usage.operations.reports import Overlap

    if isinstance(refusal, Overlap | ReplaceOrAdd):
        return Upload.Remedy.REPLACE_OR_ADD
    if isinstance(refusal, UnknownShape):
        return Upload.Remedy.MAP
    return Upload.Remedy.REPLACE if isinstance(refusal, AlreadyBilled) else ""


def _faulty_rows(sheet: "Sheet", problems: list[Problem]) -> list[list[str]]:
    """A header, then each faulty row as the file has it, with its number before and its reasons after."""
    reasons: dict[int, list[str]] = {}
    for problem in problems:
        if problem.row:
            reasons.setdefault(problem.row, []).append(problem.cause)
    try:
        cells = sheet.cells_of(reasons)
    except BadFile:
        # The file was refused as a whole, at a point short of these rows.
        return []
    rows = [[str(row), *cells[row], " ".join(reasons[row])] for row in cells]
    return [["row", *sheet.header.line.cells, "problem"], *rows] if rows else []
