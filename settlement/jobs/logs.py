"""Log lines that name the run, account and invoice they are about."""

import logging.config
import logging.handlers
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.conf import settings

from recordkeeping import disk

_subject: ContextVar[str] = ContextVar("subject", default="")


@contextmanager
def about(**names: object) -> Iterator[None]:
    """Adds `run=12 account=405-0001` to every line logged inside. Empty values are left out."""
    token = _subject.set(_subject.get() + "".join(f" {name}={value}" for name, value in names.items() if value))
    try:
        yield
    finally:
        _subject.reset(token)


class Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        record.subject = _subject.get()
        # A line break in a file's name must not pass for a new log line.
        return " ".join(super().formatMessage(record).splitlines())


class FileHandler(logging.handlers.WatchedFileHandler):
    """A full disk loses the line, and neither stops the work nor buries its message under tracebacks."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            super().emit(record)
        except OSError:
            self.handleError(record)

    def handleError(self, record: logging.LogRecord) -> None:
        if not disk.is_full(sys.exception()):
            super().handleError(record)


def also_to_standard_error() -> None:
    """For a service, whose standard error goes to the system's journal."""
    # In the settings, because Celery sets Django up again in each of its processes.
    config: Any = settings.LOGGING
    config["root"]["handlers"] = list(config["handlers"])
    logging.config.dictConfig(config)
