"""The inbox: files that wait for the night's run, which moves each to done/ or failed/."""

import hashlib
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import storages
from django.db import transaction
from django.utils import timezone

from accounts.models import Upload
from recordkeeping import disk
from recordkeeping.errors import Refusal
from recordkeeping.locks import claim
from settlement.intake import outcomes
from settlement.intake.kind import Job, Options
from settlement.intake.loading import Loader
from settlement.intake.models import SourceProfile
from settlement.intake.reader.files import check_size
from settlement.intake.reader.limits import STAFF
from settlement.intake.sources import open_source
from settlement.intake.switch_profiles import filled_in
from settlement.jobs import uploads
from settlement.jobs.models import RunTask
from settlement.jobs.nightly.inbox_files import DONE, FAILED, LOST_AND_FOUND, local_path, move, survey
from settlement.jobs.runs.faults import PASSING_FAULTS
from settlement.jobs.runs.stages import Stage

# These load one at a time, in this order of kinds and then by name, since a later file can change an earlier one.
# Other kinds follow them, and traffic comes last and all at once.
FIRST_KINDS = (
    *("company", "tariff", "rates", "end_offices", "area_codes", "accounts", "routes", "trunk_groups"),
    *("subscriptions", "circuits", "payments"),
)
TRAFFIC_KINDS = ("usage", "calls", "toll")


def look(task: RunTask) -> str:
    """Give each waiting file a task."""
    uploads.recover()
    found = survey()
    ready = found.ready
    kinds = {name: _kind_of(name, task) for name in ready}
    # A correction has to follow what it corrects.
    traffic = [name for name in ready if kinds[name] in TRAFFIC_KINDS and not _is_amendment(name)]
    amendments = [name for name in ready if kinds[name] in TRAFFIC_KINDS and _is_amendment(name)]
    others = sorted(set(ready) - {*traffic, *amendments}, key=lambda n: (_rank(kinds[n]), _is_amendment(n), n))
    stages = [*([name] for name in others), traffic, *([name] for name in amendments)]
    RunTask.objects.bulk_create(
        (
            RunTask(run=task.run, stage=stage, kind=RunTask.Kind.LOAD, subject=name)
            for stage, names in enumerate(stages, Stage.LOAD)
            for name in names
        ),
        ignore_conflicts=True,
    )
    RunTask.objects.bulk_create((_unread(task, *each) for each in found.unreadable.items()), ignore_conflicts=True)
    return "\n".join(found.left)


def _unread(look: RunTask, name: str, why: str) -> RunTask:
    """A task that has ended, so that the summary, the run's page and Today all show it."""
    task = RunTask(run=look.run, stage=Stage.LOAD, kind=RunTask.Kind.LOAD, subject=name, finished_at=timezone.now())
    if name == LOST_AND_FOUND:
        task.status, task.result = RunTask.Status.DONE, f"Passed over ({why}). It is the disk's own folder."
    else:
        task.status, task.result = RunTask.Status.FAILED, f"It cannot be read ({why}), and stays in the inbox."
    return task


def load(task: RunTask) -> str:
    """Safe to cut short anywhere: the task remembers its upload, and the file is moved last."""
    inbox, name = storages["inbox"], task.subject
    loader = Loader(today=task.run.run_date, channel=Upload.Channel.INBOX)
    with claim(f"inbox {name}", wait=True):
        if task.upload is None:
            if not inbox.exists(name):
                return "It was gone when its turn came. Another run may have taken it."
            with inbox.open(name) as stream, transaction.atomic():
                task.upload = loader.receive(File(stream, name), _options(name))
                task.save(update_fields=["upload"])
        upload = task.upload
        if upload.status == Upload.Status.PENDING:
            _load(loader, upload)
        if upload.summary == disk.FULL:
            raise Refusal(f"{disk.FULL} It stays in the inbox.")
        summary = upload.summary + _put_away(name, upload)
    if upload.status == Upload.Status.REFUSED:
        raise Refusal(summary)
    return summary


def _load(loader: Loader, upload: Upload) -> None:
    try:
        loader.load_received(upload)
    except PASSING_FAULTS:
        raise
    except Exception:
        # The file is not to blame, so it stays for the next run.
        outcomes.refuse(upload, Refusal(uploads.SYSTEMS_FAULT), None)
        raise


def _put_away(name: str, upload: Upload) -> str:
    inbox = storages["inbox"]
    if not inbox.exists(name):
        return ""
    # One that was refused for its size has no digest, and is never read.
    if upload.sha256 and upload.sha256 != _digest(name):
        return " The file has changed since it was read, so it stays in the inbox."
    if upload.status == Upload.Status.REFUSED:
        inbox.save(f"{move(name, FAILED)[:200]}.why.txt", ContentFile(f"{upload.summary}\n".encode()))
    else:
        move(name, DONE)
    return ""


def _digest(name: str) -> str:
    digest = hashlib.sha256()
    with storages["inbox"].open(name) as stream:
        for chunk in stream.chunks(2**20):
            digest.update(chunk)
    return digest.hexdigest()


def _options(name: str) -> Options:
    """A subfolder stands for an option of `settlement load`."""
    folder = name.rpartition("/")[0]
    if _is_amendment(name):
        return Options(replace=folder == "replace", add=folder == "add")
    if SourceProfile.objects.filter(name__iexact=folder):
        return filled_in(Options(profile=folder))
    return Options(layout=folder)


def _is_amendment(name: str) -> bool:
    return name.startswith(("replace/", "add/"))


def _kind_of(name: str, task: RunTask) -> str:
    """Empty if it cannot be told. Loading the file will then say why."""
    job = Job(upload=Upload(name=name), options=_options(name), today=task.run.run_date, progress=lambda *_: None)
    try:
        check_size(storages["inbox"].size(name), STAFF)
        with TemporaryDirectory(prefix="settlement-") as scratch:
            return open_source(local_path(name, Path(scratch)), Path(scratch), job)[0].name
    except PASSING_FAULTS:
        raise
    except Exception:
        return ""


def _rank(kind: str) -> int:
    return FIRST_KINDS.index(kind) if kind in FIRST_KINDS else len(FIRST_KINDS)
