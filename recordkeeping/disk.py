"""Keeping files whole, and knowing a full disk by whatever name a library gives it."""

import errno
import os
import sqlite3
from pathlib import Path
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import FileSystemStorage

FULL = "The disk is full, so nothing was stored. Whoever runs this site has to make room; then try again."
DRAFT_PREFIX = ".draft-"

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SQLITE_FULL = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE)
_POSTGRESQL_FULL = "53100"


def is_full(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, is for want of room."""
    while error is not None:
        if (
            getattr(error, "errno", None) in _NO_ROOM
            or getattr(error, "sqlite_errorcode", None) in _SQLITE_FULL
            or getattr(error, "sqlstate", None) == _POSTGRESQL_FULL
            # Polars gives the number only in its message.
            or any(f"{os.strerror(number)} (os error {number})" in str(error) for number in _NO_ROOM)
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def start_writing(path: Path) -> None:
    """So that a later `fsync` has less to wait for. Given this advice, Linux starts on the unwritten pages."""
    if hasattr(os, "posix_fadvise"):
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class Movable(File):
    """Tells a local store that it may move the file instead of copying it."""

    def temporary_file_path(self) -> str:
        return str(self.name)


class WholeFileStorage(FileSystemStorage):
    """A file gets its name only once all of it is on the disk."""

    def _save(self, name: str, content: File) -> str:
        draft = str(Path(name).with_name(f"{DRAFT_PREFIX}{uuid4().hex}"))
        path = Path(self.path(draft))
        try:
            super()._save(draft, content)  # type: ignore[misc]
            with path.open("rb") as written:
                os.fsync(written.fileno())
            while not _take_name(path, Path(self.path(name))):
                name = self.get_available_name(name)
        finally:
            path.unlink(missing_ok=True)
        return name


def _take_name(draft: Path, path: Path) -> bool:
    """False if the name is taken. A link, unlike a renaming, never replaces a file."""
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError:
        # Some shared folders have no links.
        if path.exists():
            return False
        draft.rename(path)
    return True
