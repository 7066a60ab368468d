"""Where call detail is kept: under `calls/` in the site's file store, which is a folder or an S3 bucket."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files.storage import FileSystemStorage, Storage, default_storage

from recordkeeping.disk import Movable
from recordkeeping.errors import Refusal
from settlement.usage.models import CallPart

FOLDER = "calls"

_stand_in: ContextVar[Storage | None] = ContextVar("stand_in", default=None)


@contextmanager
def stand_in_store() -> Iterator[None]:
    """Keeps a dry run's detail until the run ends, so that its later files can be compared with its earlier ones."""
    with TemporaryDirectory(prefix="settlement-") as folder:
        token = _stand_in.set(_stand_in.get() or FileSystemStorage(folder))
        try:
            yield
        finally:
            _stand_in.reset(token)


def writable_store() -> Storage:
    return _stand_in.get() or default_storage


def put(storage: Storage, path: Path, name: str) -> str:
    """Move a scratch file to the store, to last through a power cut. Gives its name there."""
    make_lasting(storage, [stored := move(storage, path, name)])
    return stored


def move(storage: Storage, path: Path, name: str) -> str:
    """The first half of `put`, for many files that can share the second."""
    with path.open("rb") as stream:
        return storage.save(f"{FOLDER}/{name}", Movable(stream))


def make_lasting(storage: Storage, names: Iterable[str]) -> None:
    if storage is default_storage and isinstance(storage, FileSystemStorage):
        kept = [Path(storage.path(name)) for name in names]
        for each in dict.fromkeys([*kept, *(folder for path in kept for folder in path.parents[:2])]):
            descriptor = os.open(each, os.O_RDONLY)
            os.fsync(descriptor)
            os.close(descriptor)


def _store_of(part: CallPart) -> Storage:
    stand_in = _stand_in.get()
    return stand_in if stand_in and stand_in.exists(str(part)) else default_storage


def require_stored(parts: Iterable[CallPart]) -> None:
    for part in parts:
        if not _store_of(part).exists(str(part)):
            raise Refusal(
                f"The calls of {part.call_file} are missing from the file store. Restore {part} from a backup."
            )


def on_local_disk(part: CallPart, scratch: Path) -> Path:
    storage = _store_of(part)
    if isinstance(storage, FileSystemStorage):
        return Path(storage.path(str(part)))
    path = scratch / f"stored-{part.pk}.parquet"
    with storage.open(str(part)) as stored, path.open("wb") as out:
        shutil.copyfileobj(stored, out, 2**20)
    return path


def stored_names() -> Iterator[str]:
    with suppress(FileNotFoundError):
        for folder in default_storage.listdir(FOLDER)[0]:
            yield from (f"{FOLDER}/{folder}/{name}" for name in default_storage.listdir(f"{FOLDER}/{folder}")[1])
