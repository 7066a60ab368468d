"""The inbox: files that wait for the night's run, which moves each to done/ or failed/."""

import hashlib
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import storages
from django.db import transaction

from accounts.models import Upload
from recordkeeping.errors import Refusal
from recordkeeping.locks import claim
from settlement.intake.kind import Job, Options
from settlement.intake.loading import Loader
from settlement.intake.models import SourceProfile
from settlement.intake.sources import open_source
from settlement.jobs.models import RunTask
from settlement.jobs.nightly.inbox_files import DONE, FAILED, local_path, move, waiting_files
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
    ready, left = waiting_files()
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
    return " ".join(left)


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
            loader.load_received(upload)
        summary = upload.summary + _put_away(name, upload)
    if upload.status == Upload.Status.REFUSED:
        raise Refusal(summary)
    return summary


def _put_away(name: str, upload: Upload) -> str:
    inbox = storages["inbox"]
    if not inbox.exists(name):
        return ""
    with inbox.open(name) as stream:
        digest = hashlib.sha256()
        for chunk in stream.chunks(2**20):
            digest.update(chunk)
    if upload.sha256 not in ("", digest.hexdigest()):
        return " The file has changed since it was read, so it stays in the inbox."
    if upload.status == Upload.Status.REFUSED:
        inbox.save(f"{move(name, FAILED)[:200]}.why.txt", ContentFile(f"{upload.summary}\n".encode()))
    else:
        move(name, DONE)
    return ""


def _options(name: str) -> Options:
    """A subfolder stands for an option of `settlement load`."""
    folder = name.rpartition("/")[0]
    if _is_amendment(name):
        return Options(replace=folder == "replace", add=folder == "add")
    return Options(profile=folder) if SourceProfile.objects.filter(name__iexact=folder) else Options(layout=folder)


def _is_amendment(name: str) -> bool:
    return name.startswith(("replace/", "add/"))


def _kind_of(name: str, task: RunTask) -> str:
    """Empty if it cannot be told. Loading the file will then say why."""
    job = Job(upload=Upload(name=name), options=_options(name), today=task.run.run_date, progress=lambda *_: None)
    with TemporaryDirectory(prefix="settlement-") as scratch:
        try:
            return open_source(local_path(name, Path(scratch)), Path(scratch), job)[0].name
        except (Refusal, OSError):
            return ""


def _rank(kind: str) -> int:
    return FIRST_KINDS.index(kind) if kind in FIRST_KINDS else len(FIRST_KINDS)
