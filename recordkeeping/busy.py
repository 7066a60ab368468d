"""SQLite has one writer at a time, and a load may be that one for minutes. These are for writes that cannot wait."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from threading import Thread

from django.db import OperationalError, connection

PATIENCE_MILLISECONDS = 500


class Busy(Exception):
    pass


@contextmanager
def impatiently() -> Iterator[None]:
    """A write in here raises `Busy` in place of waiting long for its turn."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {PATIENCE_MILLISECONDS}")
    try:
        yield
    except OperationalError as error:
        # The low byte is the code, and the rest tells its varieties apart.
        if getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY:
            raise Busy from error
        raise
    finally:
        with connection.cursor() as cursor:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


def now_or_later(write: Callable[[], object]) -> None:
    """For a write that nothing depends on. It is lost if the process ends before the database is free."""

    def later() -> None:
        with closing(connection), suppress(OperationalError):
            write()

    try:
        with impatiently():
            write()
    except Busy:
        Thread(target=later, daemon=True).start()
