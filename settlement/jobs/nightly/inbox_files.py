"""The inbox as a folder or a bucket: which of its files are whole, and moving them."""

import fcntl
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import FileSystemStorage, storages
from django.utils import timezone

from settlement.intake.store import file_name, local_copy
from settlement.jobs.inbox_folders import DONE, FAILED
from tariffs.engine.wording import printable

# The file system's own folder at the top of a disk, which only root can read.
LOST_AND_FOUND = "lost+found"
# What editors and transfer programs call a file that they are not done with.
DRAFT_PREFIXES = (".", "~")
DRAFT_SUFFIXES = (".part", ".partial", ".filepart", ".tmp", ".crdownload")


@dataclass
class Survey:
    # The names of the files that are whole.
    ready: list[str] = field(default_factory=list)
    # A sentence about each that has to stay.
    left: list[str] = field(default_factory=list)
    # Why each of these files and folders could not be looked at.
    unreadable: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def looking_at(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.unreadable[printable(name, "_")] = error.strerror or str(error)


def survey(*, wait: bool = True) -> Survey:
    """A fault with one file or folder keeps no other from being seen."""
    found, before = Survey(), {}
    for name in sorted(_names(found)):
        with found.looking_at(name):
            before[name] = _state(name)
    if wait and (newest := max((state[1] for state in before.values() if state), default=None)):
        age = max((timezone.now() - newest).total_seconds(), 0)
        time.sleep(max(settings.INBOX_QUIET_SECONDS - age, 0))
    for name, state in before.items():
        with found.looking_at(name):
            if state is None or not name.isprintable():
                found.left.append(f"{file_name(name)} is left alone: it is not an ordinary file with a readable name.")
            elif name.lower().endswith(DRAFT_SUFFIXES) or _state(name) != state or _is_open_for_writing(name):
                found.left.append(f"{name} is still being written, and waits for the next run.")
            else:
                found.ready.append(name)
    return found


def waiting_files() -> tuple[list[str], list[str]]:
    """The names of the files that are whole, and a sentence about each that has to stay."""
    found = survey()
    return found.ready, [*found.left, *(f"{name} cannot be read: {why}." for name, why in found.unreadable.items())]


def move(name: str, folder: str) -> str:
    """Returns the new name, which differs from that of any earlier file there."""
    inbox = storages["inbox"]
    target = inbox.get_available_name(f"{folder}/{name.rpartition('/')[2]}")
    if isinstance(inbox, FileSystemStorage):
        Path(inbox.path(folder)).mkdir(exist_ok=True)
        Path(inbox.path(name)).rename(inbox.path(target))
    else:
        # The bucket makes the copy itself, so nothing is fetched.
        s3: Any = inbox
        s3.bucket.copy({"Bucket": s3.bucket_name, "Key": f"{s3.location}/{name}"}, f"{s3.location}/{target}")
        inbox.delete(name)
    return target


def local_path(name: str, scratch: Path) -> Path:
    inbox = storages["inbox"]
    if isinstance(inbox, FileSystemStorage):
        return Path(inbox.path(name))
    with inbox.open(name) as stream:
        return local_copy(stream, scratch)


def make_folder() -> None:
    inbox = storages["inbox"]
    if isinstance(inbox, FileSystemStorage):
        Path(inbox.location).mkdir(parents=True, exist_ok=True)


def _names(found: Survey) -> Iterator[str]:
    make_folder()
    inbox = storages["inbox"]
    folders, files = inbox.listdir("")
    yield from _visible(files)
    for folder in _visible(sorted(set(folders) - {DONE, FAILED})):
        with found.looking_at(folder):
            deeper, files = inbox.listdir(folder)
            yield from (f"{folder}/{name}" for name in _visible(files + deeper))


def _visible(names: list[str]) -> list[str]:
    return [name for name in names if name and not name.startswith(DRAFT_PREFIXES)]


def _state(name: str) -> tuple[int, datetime] | None:
    """None for a link, a pipe, a folder or a file that has gone."""
    inbox = storages["inbox"]
    if isinstance(inbox, FileSystemStorage):
        path = Path(inbox.location).resolve() / name
        if not path.is_file() or path.resolve() != path:
            return None
    try:
        return inbox.size(name), inbox.get_modified_time(name)
    except FileNotFoundError:
        return None
    except Exception as error:
        # A bucket's errors are its library's own.
        raise error if isinstance(error, OSError) else OSError(str(error)) from None


def _is_open_for_writing(name: str) -> bool:
    """Linux refuses a read lease on such a file. This catches a writer that has paused, where leases are allowed."""
    inbox = storages["inbox"]
    if sys.platform != "linux" or not isinstance(inbox, FileSystemStorage):
        return False
    with Path(inbox.path(name)).open("rb") as stream:
        try:
            # A writer that came during the lease would otherwise kill this process with SIGIO.
            fcntl.fcntl(stream, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(stream, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False
