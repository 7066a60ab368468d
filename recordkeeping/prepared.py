"""Queries that Django turns into SQL once, for those that every bill asks.

Writing a query's SQL takes Django ten times as long as the database takes to answer it. No answer is kept: each call
still asks the database, so what is read under a lock is current.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime
from functools import cache, partial, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models import QuerySet
from django.db.models.base import ModelState
from django.db.models.query import (
    FlatValuesListIterable,
    ModelIterable,
    ValuesListIterable,
    get_related_populators,
)
from django.db.models.signals import post_init, pre_init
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
_FROM_DB = vars(models.Model)["from_db"].__func__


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
        if connection.queries_logged or connection.execute_wrappers:
            with connection.cursor() as cursor:
                cursor.execute(statement.sql, params)
                return statement.result(cursor, connection)
        with connection.wrap_database_errors:
            return statement.result(_execute(statement.sql, params, connection), connection)

    return run


def _execute(sql: str, params: dict[str, Any], connection: Any) -> Any:
    """On the driver's own cursor, as Django's wrapping of one takes as long as the query."""
    if connection.connection is None or (connection.health_check_enabled and not connection.health_check_done):
        connection.cursor().close()
    connection.validate_no_broken_transaction()
    if connection.vendor == "sqlite":
        return connection.connection.execute(_with_colons(sql), params)
    from django.db.backends.postgresql.base import ServerBindingCursor

    # PostgreSQL takes longer to plan these queries than to run them. Given their arguments apart, it keeps plans.
    cursor: Any = ServerBindingCursor(connection.connection)  # type: ignore[call-arg]
    return cursor.execute(sql, params)


@cache
def _with_colons(sql: str) -> str:
    return re.sub(r"%%|%\((\w+)\)s", lambda found: f":{found[1]}" if found[1] else "%", sql)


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
        make = partial(_as_unpickled, model) if _is_plain(model) else partial(model.from_db, DEFAULT_DB_ALIAS)
        for row in rows:
            record = make(self.names, row[self.columns])
            for related in self.related:
                related.populate(row, record)
            for name, position in self.compiler.annotation_col_map.items():
                setattr(record, name, row[position])
            yield record


def _is_plain(model: Any) -> bool:
    """Whether nothing but Django's own code would run as one of its records is made."""
    own = model.__init__ is not models.Model.__init__ or model.from_db.__func__ is not _FROM_DB
    return not (own or pre_init.has_listeners(model) or post_init.has_listeners(model))


def _as_unpickled(model: type[models.Model], names: Sequence[str], values: Sequence[Any]) -> models.Model:
    record, state = model.__new__(model), ModelState()
    state.adding, state.db = False, DEFAULT_DB_ALIAS
    vars(record).update(zip(names, values, strict=True), _state=state)
    return record
