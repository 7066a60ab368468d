"""Queries that Django turns into SQL once, for those that every bill asks.

Writing a query's SQL takes Django ten times as long as the database takes to answer it. No answer is kept: each call
still asks the database, so what is read under a lock is current.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models import QuerySet
from django.db.models.query import (
    FlatValuesListIterable,
    ModelIterable,
    ValuesListIterable,
    get_related_populators,
)
from django.db.models.sql import UpdateQuery
from django.db.transaction import TransactionManagementError

from recordkeeping.lookups import WholeNumbers

P = ParamSpec("P")
Row = TypeVar("Row")

# What an argument may be annotated as.
FIELDS: dict[Any, Callable[[], models.Field]] = {
    int: models.BigIntegerField,
    str: models.TextField,
    date: models.DateField,
    datetime: models.DateTimeField,
    datetime | None: models.DateTimeField,
    dict[str, Any]: models.JSONField,
    Collection[int]: WholeNumbers,
}


class Update(NamedTuple):
    rows: QuerySet[Any]
    values: dict[str, Any]


def prepared(build: Callable[P, QuerySet[Any, Row]]) -> Callable[P, list[Row]]:
    """For a function that gives a query of records or a `values_list`. Calling it then gives the rows.

    Its positional arguments arrive as expressions, so it can only hand them to lookups. Keyword-only ones arrive as
    they are, and each value of them has its own SQL.
    """
    return _once(build, _Select)


def prepared_update(build: Callable[P, Update]) -> Callable[P, int]:
    """The same for an update of one table. Calling it gives the number of rows."""
    return _once(build, _Update)


class _Argument(models.Expression):
    def __init__(self, name: str, output_field: models.Field) -> None:
        super().__init__(output_field)
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


def _once(build: Callable[..., Any], kind: type["_Select | _Update"]) -> Callable[..., Any]:
    parameters = [each for each in inspect.signature(build).parameters.values() if each.kind != each.KEYWORD_ONLY]
    arguments = [_Argument(each.name, FIELDS[each.annotation]()) for each in parameters]
    known: dict[tuple[Any, ...], _Select | _Update] = {}

    @wraps(build)
    def run(*values: Any, **fixed: Any) -> Any:
        connection = connections[DEFAULT_DB_ALIAS]
        if (key := (connection.vendor, *fixed.items())) not in known:
            known[key] = kind(build(*arguments, **fixed), connection)
        statement = known[key]
        params = {
            each.name: each.output_field.get_db_prep_value(value, connection)
            for each, value in zip(arguments, values, strict=True)
        }
        with _cursor(connection) as cursor:
            cursor.execute(statement.sql, params)
            return statement.result(cursor, connection)

    return run


def _cursor(connection: Any) -> Any:
    """PostgreSQL takes longer to plan these queries than to run them. Given their arguments apart, it keeps plans."""
    cursor = connection.cursor()
    # Django's log of queries would lack the text of one that the server has kept.
    if connection.vendor == "postgresql" and not connection.queries_logged:
        from django.db.backends.postgresql.base import ServerBindingCursor

        cursor.cursor = ServerBindingCursor(connection.connection)  # type: ignore[call-arg]
    return cursor


def _written_out(compiler: Any) -> str:
    """Constants go into the text. SQLite plans a statement afresh each time if a parameter could change the plan."""
    sql, params = compiler.as_sql()
    compiler.connection.ensure_connection()
    editor = compiler.connection.schema_editor()
    written = (
        f"%({each.name})s" if isinstance(each, _Argument) else editor.quote_value(each).replace("%", "%%")
        for each in params
    )
    return re.sub("%[%s]", lambda found: next(written) if found[0] == "%s" else "%%", sql)


class _Update:
    def __init__(self, update: Update, connection: Any) -> None:
        query: Any = update.rows.order_by().query.chain(UpdateQuery)
        query.add_update_values(update.values)
        self.sql = _written_out(query.get_compiler(connection=connection))

    def result(self, cursor: Any, connection: Any) -> int:
        return cursor.rowcount


class _Select:
    """It reads rows as Django's iterables do, with their converters."""

    def __init__(self, rows: Any, connection: Any) -> None:
        shape = ModelIterable if issubclass(rows._iterable_class, ModelIterable) else rows._iterable_class
        if shape not in (ModelIterable, ValuesListIterable, FlatValuesListIterable):
            raise TypeError("a prepared query gives records, tuples or single values")
        if rows._prefetch_related_lookups:
            raise TypeError("a prepared query cannot prefetch")
        self.shape, self.locks = shape, rows.query.select_for_update
        self.compiler = compiler = rows.query.get_compiler(connection=connection)
        self.sql = _written_out(compiler)
        self.converters = compiler.get_converters([each[0] for each in compiler.select[: compiler.col_count]])
        if self.shape is ModelIterable:
            own = compiler.klass_info["select_fields"]
            self.columns = slice(own[0], own[-1] + 1)
            self.names = [each[0].target.attname for each in compiler.select[self.columns]]
            # The stubs are those of a later Django.
            populators: Any = get_related_populators
            self.related = populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)

    def result(self, cursor: Any, connection: Any) -> list[Any]:
        if self.locks and not connection.in_atomic_block and connection.features.has_select_for_update:
            raise TransactionManagementError("a lock needs a transaction")
        rows = cursor.fetchall()
        if rows and self.converters:
            rows = self.compiler.apply_converters(rows, self.converters)
        if self.shape is ModelIterable:
            return list(self._records(rows))
        if self.shape is FlatValuesListIterable:
            return [row[0] for row in rows]
        return [tuple(row[: self.compiler.col_count]) for row in rows]

    def _records(self, rows: Sequence[Any]) -> Iterator[models.Model]:
        model = self.compiler.klass_info["model"]
        for row in rows:
            record = model.from_db(DEFAULT_DB_ALIAS, self.names, row[self.columns])
            for related in self.related:
                related.populate(row, record)
            for name, position in self.compiler.annotation_col_map.items():
                setattr(record, name, row[position])
            yield record
