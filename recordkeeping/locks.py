"""Locks that die with their process, so that a kill leaves nothing to wait out."""

import fcntl
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from zlib import crc32

from django.conf import settings
from django.db import Error, connection, transaction

# Held by whatever adds, retires or reassigns rows from files.
INTAKE = "intake"
# Claimed by whatever removes stored files, and by a backup, whose tables may still name them.
REMOVING_FILES = "removing files"


def lock(name: str) -> None:
    """Wait until no other transaction holds this name. On SQLite a transaction already excludes all others."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("a lock needs a transaction")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(name.encode())])


@contextmanager
def claim(name: str, *, wait: bool = False) -> Iterator[bool]:
    """Hold a name across transactions. Gives False if another process or thread has it, unless told to `wait`."""
    digest = sha256(name.encode(errors="replace")).digest()[:8]
    on_disk = _byte_claim if sys.platform == "linux" else _file_claim
    with (_postgresql_claim if connection.vendor == "postgresql" else on_disk)(digest, wait) as ours:
        yield ours


@contextmanager
def _postgresql_claim(digest: bytes, wait: bool) -> Iterator[bool]:
    key = int.from_bytes(digest, signed=True)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {'pg_advisory_lock' if wait else 'pg_try_advisory_lock'}(%s)", [key])
        ours = wait or cursor.fetchone()[0]
    try:
        yield ours
    finally:
        if ours:
            # If the connection has broken, the lock went with it.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def _byte_claim(digest: bytes, wait: bool) -> Iterator[bool]:
    """Each name is one byte of an empty file. That is quicker than making and removing a file for each."""
    if not (path := Path(settings.SETTLEMENT_HOME, "claims")).exists():
        path.touch()
        # Whoever can enter the home must be able to lock it, though root ran the first command.
        with suppress(PermissionError):
            path.chmod(0o666)
    # A `struct flock`. Unlike those of `lockf`, this kind of lock excludes other threads too: see fcntl(2).
    byte = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, int.from_bytes(digest) >> 2, 1, 0)
    with path.open("ab", buffering=0) as file:
        try:
            fcntl.fcntl(file, fcntl.F_OFD_SETLKW if wait else fcntl.F_OFD_SETLK, byte)
            ours = True
        except (BlockingIOError, PermissionError):
            ours = False
        yield ours


@contextmanager
def _file_claim(digest: bytes, wait: bool) -> Iterator[bool]:
    path = Path(settings.SETTLEMENT_HOME, "locks", digest.hex())
    path.parent.mkdir(exist_ok=True)
    while True:
        with path.open("w") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                break
            # The last holder removes the file, and a lock on a removed file excludes nobody.
            if os.fstat(file.fileno()).st_nlink:
                try:
                    yield True
                finally:
                    path.unlink()
                return
    yield False
