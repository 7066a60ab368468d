"""Checks and loads the files that staff send by page or API. A large one is read while they watch its progress."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import asdict, replace
from functools import partial
from threading import Thread
from typing import Any

from django.conf import settings
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.filebased import FileBasedCache
from django.core.cache.backends.redis import RedisCache
from django.core.files import File
from django.db import connection, transaction
from django.utils import timezone

from accounts.models import Upload
from recordkeeping.errors import Refusal
from recordkeeping.history import acting_as
from recordkeeping.locks import claim
from settlement.intake import outcomes
from settlement.intake.kind import Options
from settlement.intake.loading import Loader
from settlement.jobs import broker
from settlement.jobs.models import UploadTask
from settlement.jobs.runs.faults import IN_TRANSIT, MAX_ATTEMPTS, PASSING_FAULTS, patiently

log = logging.getLogger(__name__)

# Up to this size a file is read before its page is shown.
SMALL_BYTES = 2**20
# With no word for this long, the process that was reading a file is taken to have stopped.
SILENCE_SECONDS = 15 * 60
SYSTEMS_FAULT = "A fault of the system's stopped this file, and nothing was loaded. The log has the details."
NOT_LOADED = (Upload.Status.CHECKED, Upload.Status.REFUSED, Upload.Status.REPEAT)


def send(file: File, options: Options) -> Upload:
    """Keep a file and check it. Nothing is loaded until `load`."""
    return begin(file, replace(options, dry_run=True), Upload.Channel.PAGE)


def begin(file: File, options: Options, channel: str) -> Upload:
    """Keep a file, even for a dry run, and start on it. A large one is still pending when this returns."""
    upload = Loader(today=timezone.localdate(), channel=channel).receive(file, replace(options, dry_run=False))
    _start(upload, Upload.Status.PENDING, options)
    return upload


def can_check(upload: Upload) -> bool:
    """Not a carrier's file, which counts from the day that the carrier sends it."""
    stalled = upload.status == Upload.Status.PENDING and progress_of(upload) is None
    return (upload.status in NOT_LOADED or stalled) and bool(upload.file) and upload.carrier_id is None


def check(upload: Upload, **choices: Any) -> None:
    """Check a file that is not loaded once more, with these of its options changed."""
    if not can_check(upload):
        raise Refusal(f"{upload} cannot be checked again now.")
    _start(upload, upload.status, replace(Options(**upload.options), **choices, dry_run=True))


def load(upload: Upload) -> None:
    if upload.status != Upload.Status.CHECKED:
        raise Refusal(f"{upload} is not waiting to be loaded.")
    _start(upload, upload.status, replace(Options(**upload.options), dry_run=False))


def _start(upload: Upload, status: str, options: Options) -> None:
    with transaction.atomic():
        # Of two clicks at once, one finds the status changed.
        unchanged = Upload.objects.filter(pk=upload.pk, status=status)
        if not unchanged.update(status=Upload.Status.PENDING, options=asdict(options)):
            return
        UploadTask.objects.update_or_create(upload=upload, defaults={"queued_at": timezone.now(), "attempts": 0})
    if upload.size <= SMALL_BYTES:
        read(upload.pk)
        return
    Reporter(upload.pk)("Waiting", 0)
    if broker.in_use():
        broker.send("read_upload", [upload.pk])
    else:
        in_background(partial(read, upload.pk))


def in_background(action: Callable[[], None]) -> None:
    """The process does not end before the action has."""

    def act() -> None:
        try:
            action()
        finally:
            connection.close()

    Thread(target=copy_context().run, args=[act], daemon=False).start()


def recover() -> None:
    """Take up the uploads that a kill, a restart or a lost message has dropped. Without Redis they are read here."""
    pending = UploadTask.objects.filter(upload__status=Upload.Status.PENDING).order_by("queued_at")
    if not broker.in_use():
        for upload_id in list(pending.values_list("upload", flat=True)):
            read_for_sender(upload_id)
        return
    overdue = pending.filter(queued_at__lt=timezone.now() - IN_TRANSIT).values_list("upload", flat=True)
    dropped = [upload_id for upload_id in overdue if not _is_in_hand(upload_id)]
    with suppress(broker.Unreachable):
        # While the queue has messages, theirs may simply be among them.
        if dropped and not broker.queue_length():
            pending.filter(upload__in=dropped).update(queued_at=timezone.now())
            broker.send("read_upload", dropped)


def _is_in_hand(upload_id: int) -> bool:
    with claim(f"upload {upload_id}") as free:
        return not free


def read_for_sender(upload_id: int) -> None:
    """Leaves it to another process that is at work on it."""
    if upload := Upload.objects.filter(pk=upload_id).only("sent_by").first():
        with acting_as(upload.sent_by):
            read(upload_id, wait=False)


def read(upload_id: int, *, wait: bool = True) -> None:
    patiently(partial(_read, upload_id, wait))


def _read(upload_id: int, wait: bool) -> None:
    with claim(f"upload {upload_id}", wait=wait) as ours:
        upload = Upload.objects.get(pk=upload_id)
        if not ours or upload.status != Upload.Status.PENDING:
            return
        task = UploadTask.objects.get_or_create(upload=upload)[0]
        if task.attempts >= MAX_ATTEMPTS:
            reason = f"Given up after being cut short {task.attempts} times. It may need more memory than there is."
            outcomes.refuse(upload, Refusal(reason), None)
            return
        task.attempts += 1
        task.save(update_fields=["attempts"])
        loader = Loader(today=timezone.localdate(), progress=Reporter(upload_id))
        try:
            (loader.check_received if upload.options["dry_run"] else loader.load_received)(upload)
        except PASSING_FAULTS:
            raise
        except Exception:
            # Someone is watching a progress bar, and would otherwise never hear.
            log.exception("Upload %s could not be read", upload_id)
            outcomes.refuse(upload, Refusal(SYSTEMS_FAULT), None)


class Reporter:
    """Progress is kept outside the database, where nothing shows until the load commits."""

    def __init__(self, upload_id: int) -> None:
        self.upload_id, self.store = upload_id, _store()
        self.last = ("", 0.0)

    def __call__(self, stage: str, share: float) -> None:
        if stage != self.last[0] or time.monotonic() > self.last[1] + 0.5:
            self.last = stage, time.monotonic()
            with suppress(*broker.faults(), OSError):
                self.store.set(f"upload-{self.upload_id}", (stage, share), SILENCE_SECONDS)


def progress_of(upload: Upload) -> tuple[str, float] | None:
    """The stage that a pending upload is at, and the share of it that is done. None if nothing is at work on it."""
    with suppress(*broker.faults()):
        if progress := _store().get(f"upload-{upload.pk}"):
            return progress
    just_come = (timezone.now() - upload.received_at).total_seconds() < SILENCE_SECONDS
    return ("Reading", 0) if just_come else None


def _store() -> BaseCache:
    if broker.in_use():
        return RedisCache(settings.REDIS_URL, {"OPTIONS": {"socket_connect_timeout": 2}})
    return FileBasedCache(str(settings.SETTLEMENT_HOME / "progress"), {})
