"""Copying a large file into the store while its command is still starting, which leaves a core and the disk idle.

A draft only saves time. Where there is none, or the file has changed since, the file is kept in the usual way.
"""

import hashlib
import os
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import NamedTuple
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import default_storage

from recordkeeping.disk import DRAFT_PREFIX, WholeFileStorage

LARGE_BYTES = 16 * 2**20
STEP_BYTES = 64 * 2**20


class Draft(NamedTuple):
    path: Path
    sha256: str


_under_way: dict[tuple[int, ...], Future[Draft]] = {}


def is_large(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file() and path.stat().st_size >= LARGE_BYTES
    return False


@contextmanager
def drafting(source: Path) -> Iterator[None]:
    """A draft that nobody has taken by the end is removed."""
    if not isinstance(default_storage, WholeFileStorage):
        yield
        return
    path, unwanted = Path(default_storage.path(f"{DRAFT_PREFIX}{uuid4().hex}")), Event()
    version = _version(source.stat())
    with ThreadPoolExecutor(1) as pool:
        _under_way[version] = pool.submit(_make, source, path, unwanted)
        try:
            yield
        finally:
            _under_way.pop(version, None)
            unwanted.set()
            pool.shutdown()
            with suppress(OSError):
                path.unlink()


def take_draft(file: File) -> Draft | None:
    """Waits for it to be whole."""
    with suppress(OSError):
        if _under_way and (copying := _under_way.pop(version := _version(os.fstat(file.fileno())), None)):
            draft = copying.result()
            return draft if _version(os.fstat(file.fileno())) == version else None
    return None


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _make(source: Path, path: Path, unwanted: Event) -> Draft:
    """Its steps are long, as each has to wait for the interpreter."""
    digest, buffer = hashlib.sha256(), memoryview(bytearray(LARGE_BYTES))
    try:
        with source.open("rb") as original, path.open("x+b", buffering=0) as copy, ThreadPoolExecutor(1) as pool:
            done, flushing = 0, pool.submit(os.fsync, copy.fileno())
            # Only Linux sends to a file. Elsewhere this fails, and there is no draft.
            while not unwanted.is_set() and (size := os.sendfile(copy.fileno(), original.fileno(), done, STEP_BYTES)):
                done += size
                if flushing.done():
                    # The system tells of a failed write only once, so no answer may be passed over.
                    flushing.result()
                    flushing = pool.submit(os.fsync, copy.fileno())
            last = pool.submit(os.fsync, copy.fileno())
            copy.seek(0)
            while not unwanted.is_set() and (size := copy.readinto(buffer)):
                digest.update(buffer[:size])
            flushing.result()
            last.result()
    except OSError:
        path.unlink(missing_ok=True)
        raise
    return Draft(path, digest.hexdigest())
