"""Who changed what, whether in a page, a command or a worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from django.db import models
from simple_history.manager import HistoryManager
from simple_history.models import HistoricalRecords

from recordkeeping.bulk import QuickInsert

_actor: ContextVar[str] = ContextVar("actor", default="system")


def current_actor() -> str:
    return _actor.get()


@contextmanager
def acting_as(name: str) -> Iterator[None]:
    token = _actor.set(name[:200])
    try:
        yield
    finally:
        _actor.reset(token)


class Change(QuickInsert, models.Model):
    history_actor = models.CharField("changed by", max_length=200, default=current_actor)

    class Meta:
        abstract = True


class _Manager(HistoryManager):
    @classmethod
    @cache
    def from_queryset(cls, queryset_class: type[models.QuerySet]) -> Any:
        """simple_history asks for this class anew each time that a record is saved."""
        return super().from_queryset(queryset_class)


def history(*excluded_fields: str) -> HistoricalRecords:
    """A model's `history`. The user is a plain number, as packages below `accounts` cannot point at one."""
    return HistoricalRecords(
        bases=[Change],
        history_manager=_Manager,
        history_user_id_field=models.BigIntegerField(null=True),
        excluded_fields=list(excluded_fields),
    )
