"""Doing real work only to see what comes of it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction


@contextmanager
def rolled_back() -> Iterator[None]:
    """Whatever is written to the database in here is undone at the end."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
