"""Tables as lines of JSON, in a form that is the same for SQLite and PostgreSQL."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import IO, Any
from uuid import UUID

from django.apps import apps
from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import connection, models, transaction

from recordkeeping import guards
from recordkeeping.bulk import insert_values

Model = type[models.Model]

ROWS_AT_ONCE = 2000


def all_tables(registry: Apps = apps) -> dict[str, Model]:
    found = registry.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if not model._meta.proxy}


def columns(model: Model) -> list[str]:
    return [str(field.column) for field in model._meta.concrete_fields]


@contextmanager
def snapshot() -> Iterator[None]:
    """Every read inside sees the same instant, and no writer has to wait."""
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else "BEGIN")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump(model: Model, out: IO[bytes]) -> int:
    """Returns the number of rows."""
    quote, encode, count = connection.ops.quote_name, json.JSONEncoder(default=_as_text).encode, 0
    with connection.chunked_cursor() as cursor:
        names = ", ".join(map(quote, columns(model)))
        cursor.execute(f"SELECT {names} FROM {quote(model._meta.db_table)}")
        while rows := cursor.fetchmany(ROWS_AT_ONCE):
            out.write("".join(f"{encode(row)}\n" for row in rows).encode())
            count += len(rows)
    return count


@contextmanager
def emptied(registry: Apps = apps) -> Iterator[None]:
    """One transaction in which to `fill` every table. Keys are checked as it commits.

    The guards are written for today's tables, so an earlier version's get theirs once they are migrated.
    """
    tables = all_tables(registry)
    with transaction.atomic(), connection.cursor() as cursor:
        guards.lift(connection)
        for statement in connection.ops.sql_flush(no_style(), list(tables)):
            cursor.execute(statement)
        yield
        if connection.vendor == "postgresql":
            # A trigger cannot be added to a table that has checks pending.
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
        if registry is apps:
            guards.install(connection)


def fill(model: Model, lines: Iterable[bytes], names: list[str] | None = None) -> None:
    """`names` are the columns in the order of the lines, where that is not the model's."""
    names = names or columns(model)
    fields = {field.column: field for field in model._meta.concrete_fields}
    binary = [place for place, name in enumerate(names) if isinstance(fields[name], models.BinaryField)]

    def decode(line: bytes) -> list[Any]:
        row = json.loads(line)
        if not isinstance(row, list) or len(row) != len(names):
            raise ValueError(f"a row of {model._meta.db_table} does not have its {len(names)} columns")
        for place in binary:
            row[place] = None if row[place] is None else b64decode(row[place])
        return row

    insert_values(model, names, map(decode, lines))


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    # SQLite keeps instants as text in UTC with no offset, and Django's PostgreSQL sessions are in UTC.
    if isinstance(value, datetime) and value.tzinfo:
        return str(value.astimezone(UTC).replace(tzinfo=None))
    # SQLite keeps these with no hyphens, and PostgreSQL takes either form.
    return value.hex if isinstance(value, UUID) else str(value)
