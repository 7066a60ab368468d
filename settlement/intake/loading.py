"""The one way in for a file, whether it comes by command, page, API or inbox.

Each function gives back the `Upload`, whose `status` says what became of the file and whose `summary` says it in words.
A refusal is such an outcome and is not raised, since the file and its problems stay on record.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils import timezone

from accounts.models import Carrier, Upload
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from recordkeeping.locks import INTAKE, lock
from recordkeeping.transactions import rolled_back
from settlement.billing.out_of_date import look_again
from settlement.intake import outcomes
from settlement.intake.carriers import check_rows
from settlement.intake.kind import Job, Kind, Options, Progress, Source
from settlement.intake.kinds import all_kinds
from settlement.intake.reader.files import check_size
from settlement.intake.reader.limits import CARRIER, STAFF
from settlement.intake.standing import displace, file_to_displace, refuse_unless_withdrawable, take_place
from settlement.intake.store import local_copy, local_path, receive
from settlement.usage.call_store import stand_in_store

Status = Upload.Status


def _quietly(stage: str, share: float) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True, kw_only=True)
class Loader:
    """Loads files for one sender. `carrier` is set when the sender is not staff."""

    today: date
    channel: str = Upload.Channel.COMMAND
    carrier: Carrier | None = None
    progress: Progress = _quietly
    # For a file that comes back: the one that was loaded instead of it, and is about to be withdrawn.
    leaving: Upload | None = None

    def load(self, file: Path | File, options: Options | None = None) -> Upload:
        """Keep a file and load it. A dry run leaves nothing behind, and its upload has no number."""
        options = options or Options()
        if not options.dry_run:
            return self.load_received(self.receive(file, options))
        with rehearsal():
            upload = self.rehearse(file, options)
        upload.pk = None
        return upload

    def receive(self, file: Path | File, options: Options) -> Upload:
        if self.carrier:
            theirs = ("kind", "constants", "ignore", "sheet", "dry_run")
            options = Options(**{name: getattr(options, name) for name in theirs})
        with _opened(file) as opened:
            return receive(opened, channel=self.channel, options=options, carrier=self.carrier)

    def load_received(self, upload: Upload) -> Upload:
        """Load a pending upload, with the options that it holds. Safe to call twice, even at once."""
        self._attempt(upload, Options(**upload.options), lambda folder: local_path(upload, folder))
        return upload

    def check_received(self, upload: Upload) -> Upload:
        """Record what loading a pending upload would do, and change nothing else."""
        with rehearsal():
            options = replace(Options(**upload.options), dry_run=True)
            self._attempt(upload, options, lambda folder: local_path(upload, folder))
        outcomes.save_if_pending(upload)
        return upload

    def rehearse(self, file: Path | File, options: Options) -> Upload:
        """Load a file inside a `rehearsal`, without keeping it, so that what follows there can see its rows."""
        options = replace(options, dry_run=True)
        upload = self.receive(file, options)
        self._attempt(
            upload,
            Options(**upload.options),
            lambda folder: file if isinstance(file, Path) else local_copy(file, folder),
        )
        return upload

    def _attempt(self, upload: Upload, options: Options, locate: Callable[[Path], Path]) -> None:
        from settlement.intake.sources import open_source
        from settlement.intake.switch_profiles import filled_in, zone_notes

        options = filled_in(options)
        upload.options |= {name: getattr(options, name) for name in ("layout", "timezone", "constants")}
        job = Job(upload=upload, options=options, today=self.today, progress=self.progress, carrier=upload.carrier)
        job, source = replace(job, instead_of=self.leaving), None
        with outcomes.refused_if_disk_fills(upload), TemporaryDirectory(prefix="settlement-") as scratch:
            try:
                check_size(upload.size, CARRIER if job.carrier else STAFF)
                kind, source = open_source(locate(Path(scratch)), Path(scratch), job)
                upload.kind = kind.name
                content = kind.read(source, job) if kind.read else _read(kind, source, job)
                _take(kind, content, job, source, zone_notes(kind, source, job))
            except Refusal as refusal:
                outcomes.refuse(upload, refusal, source.sheet if source else None)
        if options.dry_run and upload.status == Status.LOADED:
            upload.status = Status.CHECKED


@contextmanager
def rehearsal() -> Iterator[None]:
    """Nothing that is written in here lasts, in the database or in the store of calls."""
    with stand_in_store(), rolled_back():
        yield


@contextmanager
def _opened(file: Path | File) -> Iterator[File]:
    if isinstance(file, Path):
        with file.open("rb") as stream:
            yield File(stream, file.name)
    else:
        yield file


def _read(kind: Kind, source: Source, job: Job) -> Any:
    from settlement.intake.reader.table import read_table

    assert source.sheet is not None
    table = read_table(source.sheet, source.style, source.folder, lambda share: job.progress("Reading", share))
    if job.carrier:
        check_rows(table, kind, job.carrier)
    return table


def _take(kind: Kind, content: Any, job: Job, source: Source, assumed: list[str]) -> None:
    from settlement.intake.reader.table import Table

    upload, table = job.upload, content if isinstance(content, Table) else None
    fingerprint = "" if table and table.problems else content.fingerprint
    with transaction.atomic():
        # Held until the commit, so the second of two equal files that arrive at once finds the first.
        lock(INTAKE)
        if not Upload.objects.filter(pk=upload.pk, status=Status.PENDING).select_for_update(no_key=True):
            upload.refresh_from_db()
            return
        upload.fingerprint = fingerprint
        displaced = file_to_displace(job.options.instead_of, kind, all_kinds()) if job.options.instead_of else None
        earlier = _earlier(upload)
        overwritten = earlier is not None and kind.overwritten(earlier)
        # A carrier has no --replace, and what it sent last is what it means.
        wanted = job.options.replace or job.carrier or displaced not in (None, earlier)
        if earlier and not (overwritten and wanted):
            if displaced and displaced != earlier:
                raise Refusal(f"These rows are loaded already, as {earlier}. To be rid of {displaced}, withdraw it.")
            outcomes.repeat(upload, earlier, overwritten=overwritten, sheet=source.sheet)
            return
        # A loaded file keeps what it was read with, whatever becomes of its profile.
        upload.save(update_fields=["options"])
        job = take_place(job, displaced)
        notes = displace(displaced, kind, job) if displaced and kind.replay else []
        summary = kind.load(content, job)
        if table:
            table.check()
            summary.notes += table.notes
        if displaced:
            Upload.objects.filter(pk=upload.pk).update(status=Status.LOADED)
            ids = [upload.pk, displaced.pk]
            notes += kind.replay(ids, job.today, upload) if kind.replay else displace(displaced, kind, job)
        summary.notes += notes + assumed
        # A carrier's file may be a factor, but what staff have yet to decide is not for the carrier to read.
        news = [] if job.comes_back else look_again().sentences(is_preview=job.options.dry_run)
        summary.notes += [] if job.carrier else news
        upload.refresh_from_db(fields=["milliseconds", "options", "place"])
        outcomes.loaded(upload, summary)


def _earlier(upload: Upload) -> Upload | None:
    same = Upload.objects.filter(kind=upload.kind, fingerprint=upload.fingerprint, status=Status.LOADED)
    if upload.carrier:
        same = same.filter(carrier=upload.carrier)
    return same.order_by("pk").last() if upload.fingerprint else None


def can_withdraw(upload: Upload) -> bool:
    kind = all_kinds().get(upload.kind)
    return _may_count(upload) and kind is not None and kind.withdraw is not None


def _may_count(upload: Upload) -> bool:
    """One that another was loaded instead of would come back if that were withdrawn."""
    return upload.status == Status.LOADED or upload.replaced_by_id is not None


def withdrawal_preview(upload: Upload, today: date) -> str:
    """What `withdraw` would say. Nothing changes."""
    with rehearsal():
        return withdraw(Upload.objects.get(pk=upload.pk), today, is_preview=True).partition("\n")[2]


@transaction.atomic
def withdraw(upload: Upload, today: date, *, is_preview: bool = False) -> str:
    """Leave what would be on file had an upload never come. The same file may be loaded again. Says what follows."""
    lock(INTAKE)
    upload.refresh_from_db()
    if not _may_count(upload):
        raise Refusal(f"{upload} is not loaded, so there is nothing to withdraw.")
    kind, successor = all_kinds()[upload.kind], upload.replaced_by
    refuse_unless_withdrawable(kind)
    displaced = list(upload.displaced.all())
    if successor:
        notes = [f"{successor} stays in its place, and it will not come back."]
    else:
        notes = [_bring_back(each, kind, upload) for each in displaced]
        notes += [kind.withdraw(upload) or ""] if kind.withdraw and not kind.replay else []
    upload.status, upload.replaced_by = Status.WITHDRAWN, None
    upload.save(update_fields=["status", "replaced_by"])
    upload.displaced.update(replaced_by=successor)
    if kind.replay:
        notes += kind.replay([upload.pk, *(each.pk for each in displaced)], today, None)
    notes += look_again().sentences(is_preview=is_preview)
    note = "\n".join(filter(None, [f"Withdrawn on {today} by {current_actor()}.", *notes]))
    upload.refresh_from_db()
    upload.summary = f"{upload.summary}\n{note}"
    upload.save(update_fields=["summary"])
    return note


def _bring_back(upload: Upload, kind: Kind, gone: Upload) -> str:
    """Of a file that another was loaded instead of. A kind that is not replayed has to load it afresh."""
    if kind.replay:
        summary = f"{upload.summary}\nIt stands again, as {gone} was withdrawn."
        Upload.objects.filter(pk=upload.pk).update(status=Status.LOADED, summary=summary)
        return f"{upload} stands again."
    if not upload.file or not upload.file.storage.exists(str(upload.file)):
        raise Refusal(f"{upload} would come back, but is not in the file store. Withdraw upload {upload.pk} first.")
    kept = ("name", "file", "size", "sha256", "channel", "sent_by", "carrier", "received_at")
    options = upload.options | {"instead_of": "", "dry_run": False, "kind": upload.kind}
    again = Upload.objects.create(options=options, place=upload.order[0], **{it: getattr(upload, it) for it in kept})
    Loader(today=timezone.localdate(upload.received_at), leaving=gone).load_received(again)
    if again.status == Status.REFUSED:
        raise Refusal(
            f"{upload} would come back, but no longer loads. Withdraw upload {upload.pk} first.\n{again.summary}"
        )
    upload.displaced.update(replaced_by=again)
    return f"{upload} is loaded again: {again.summary}"
