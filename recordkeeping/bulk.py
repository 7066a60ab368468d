"""Inserting rows without the work that Django does for each."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import cache, partial
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction


def insert_rows(model: type[models.Model], rows: Iterable[Mapping[str, Any]]) -> None:
    """Each row has a value for every field but the primary key, by attribute name."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    encoders = [(field.attname, _encoder(field)) for field in fields]
    values = (
        [value if (value := row[name]) is None or encode is None else encode(value) for name, encode in encoders]
        for row in rows
    )
    insert_values(model, [str(field.column) for field in fields], values)


def insert_record(record: models.Model) -> None:
    """As saving a new record, in a fifth of the time. Only for a model with no history, signal or `save` of its own."""
    database = connections[DEFAULT_DB_ALIAS]
    fields, sql = _insertion(type(record), database.vendor, record.pk is None)
    with transaction.mark_for_rollback_on_error(), database.cursor() as cursor:
        cursor.execute(sql, _values(record, fields, database))
        if record.pk is None:
            record.pk = cursor.fetchone()[0] if database.vendor == "postgresql" else cursor.lastrowid
    record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS


class QuickInsert:
    """For a model that is saved as usual, signals and all, but whose INSERT is written only once."""

    def _do_insert(self: Any, manager: Any, using: str, fields: Any, returning_fields: Any, raw: bool) -> Any:
        if raw or using != DEFAULT_DB_ALIAS or self._meta.parents or _has_expression(self, fields):
            return models.Model._do_insert(self, manager, using, fields, returning_fields, raw)  # type: ignore[attr-defined]
        for field in fields:
            field.pre_save(self, add=True)
        insert_record(self)
        return None


def _has_expression(record: models.Model, fields: Iterable[models.Field]) -> bool:
    return any(hasattr(getattr(record, field.attname), "resolve_expression") for field in fields)


def insert_unless_there(records: Sequence[models.Model]) -> None:
    """As `bulk_create` with `ignore_conflicts`, for a few new records of a model that `insert_record` takes."""
    database = connections[DEFAULT_DB_ALIAS]
    for record in records:
        fields, sql = _insertion(type(record), database.vendor, True, " ON CONFLICT DO NOTHING")
        with transaction.mark_for_rollback_on_error(), database.cursor() as cursor:
            cursor.execute(sql, _values(record, fields, database))


def _values(record: models.Model, fields: Iterable[models.Field], database: Any) -> list[Any]:
    return [field.get_db_prep_save(getattr(record, field.attname), database) for field in fields]


@cache
def _insertion(
    model: type[models.Model], vendor: str, takes_key: bool, conflict: str = ""
) -> tuple[list[models.Field], str]:
    quote, options = connection.ops.quote_name, model._meta
    fields = [field for field in options.concrete_fields if not (takes_key and field.primary_key)]
    columns, marks = ", ".join(quote(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    returning = f" RETURNING {quote(str(options.pk.column))}" if takes_key and vendor == "postgresql" else ""
    return fields, f"INSERT INTO {quote(options.db_table)} ({columns}) VALUES ({marks}){conflict or returning}"


def insert_values(model: type[models.Model], columns: Sequence[str], values: Iterable[Sequence[Any]]) -> None:
    """Each row has a value for each column, already in the form that the database takes."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
        else:
            # The stubs ask for a sequence, but any iterable will do, and a restored table may not fit in memory.
            rows: Any = values
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)


@cache
def _encoder(field: models.Field) -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    if type(field) is models.DateField:
        return date.isoformat
    if isinstance(field, models.CharField | models.TextField):
        return str
    if isinstance(field, models.IntegerField | models.ForeignKey):
        return None
    return partial(field.get_db_prep_value, connection=connection)
