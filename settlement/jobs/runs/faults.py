"""Telling a fault that will pass from one that will not."""

import logging
import time
from collections.abc import Callable
from datetime import timedelta
from typing import TypeVar

from django.db import InterfaceError, OperationalError, connection

from recordkeeping import disk

log = logging.getLogger(__name__)

T = TypeVar("T")

# A lost connection, a restart, a deadlock.
PASSING_FAULTS = (OperationalError, InterfaceError)
PAUSE_SECONDS = (0.2, 1, 2, 4, 8, 15, 30)
# A task that kills its worker would otherwise come back for ever.
MAX_ATTEMPTS = 5
# How long a message may take from the queue to its worker before it counts as lost.
IN_TRANSIT = timedelta(seconds=3)


def patiently(action: Callable[[], T]) -> T:
    """Try again through a passing fault, on a new connection, for about a minute."""
    for pause in () if connection.in_atomic_block else PAUSE_SECONDS:
        try:
            return action()
        except PASSING_FAULTS as fault:
            if disk.is_full(fault):
                raise
            log.warning("The database failed; trying again in %s s: %s", pause, fault)
            connection.close()
            time.sleep(pause)
    return action()


def describe(fault: Exception) -> str:
    if disk.is_full(fault):
        return disk.FULL
    if isinstance(fault, OSError) and fault.filename:
        return f"{fault.filename}: {fault.strerror}."
    return f"An unexpected error ({type(fault).__name__}: {fault}). The log has the details.".replace("\0", "")
