"""Checks and loads the files that staff send by page or API. A large one is read while they watch its progress."""

import logging
import time
from contextlib import suppress
from contextvars import copy_context
from dataclasses import asdict, replace
from threading import Thread
from typing import Any

from django.conf import settings
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.filebased import FileBasedCache
from django.core.cache.backends.redis import RedisCache
from django.core.files import File
from django.db import connection
from django.utils import timezone
from redis import RedisError

from accounts.models import Upload
from recordkeeping.errors import Refusal
from recordkeeping.history import acting_as
from settlement.intake import outcomes
from settlement.intake.kind import Options
from settlement.intake.loading import Loader
from settlement.jobs import broker

log = logging.getLogger(__name__)

# Up to this size a file is read before its page is shown.
SMALL_BYTES = 2**20
# With no word for this long, the process that was reading a file is taken to have stopped.
SILENCE_SECONDS = 15 * 60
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
    # Of two clicks at once, one finds the status changed.
    if not Upload.objects.filter(pk=upload.pk, status=status).update(
        status=Upload.Status.PENDING, options=asdict(options)
    ):
        return
    if upload.size <= SMALL_BYTES:
        read(upload.pk)
        return
    Reporter(upload.pk)("Waiting", 0)
    if broker.in_use():
        broker.send("read_upload", [upload.pk])
    else:
        Thread(target=copy_context().run, args=[_read_in_thread, upload.pk], daemon=True).start()


def _read_in_thread(upload_id: int) -> None:
    try:
        read(upload_id)
    finally:
        connection.close()


def read_for_sender(upload_id: int) -> None:
    with acting_as(Upload.objects.get(pk=upload_id).sent_by):
        read(upload_id)


def read(upload_id: int) -> None:
    upload = Upload.objects.get(pk=upload_id)
    if upload.status != Upload.Status.PENDING:
        return
    loader = Loader(today=timezone.localdate(), progress=Reporter(upload_id))
    try:
        (loader.check_received if upload.options["dry_run"] else loader.load_received)(upload)
    except Exception:
        # Someone is watching a progress bar, and would otherwise never hear.
        log.exception("Upload %s could not be read", upload_id)
        fault = Refusal("A fault of the system's stopped this file, and nothing was loaded. The log has the details.")
        outcomes.refuse(upload, fault, None)


class Reporter:
    """Progress is kept outside the database, where nothing shows until the load commits."""

    def __init__(self, upload_id: int) -> None:
        self.upload_id, self.store = upload_id, _store()
        self.last = ("", 0.0)

    def __call__(self, stage: str, share: float) -> None:
        if stage != self.last[0] or time.monotonic() > self.last[1] + 0.5:
            self.last = stage, time.monotonic()
            with suppress(RedisError):
                self.store.set(f"upload-{self.upload_id}", (stage, share), SILENCE_SECONDS)


def progress_of(upload: Upload) -> tuple[str, float] | None:
    """The stage that a pending upload is at, and the share of it that is done. None if nothing is at work on it."""
    with suppress(RedisError):
        if progress := _store().get(f"upload-{upload.pk}"):
            return progress
    just_come = (timezone.now() - upload.received_at).total_seconds() < SILENCE_SECONDS
    return ("Reading", 0) if just_come else None


def _store() -> BaseCache:
    if broker.in_use():
        return RedisCache(settings.REDIS_URL, {"OPTIONS": {"socket_connect_timeout": 2}})
    return FileBasedCache(str(settings.SETTLEMENT_HOME / "progress"), {})
