"""Triggers by which the database itself refuses to rewrite the books.

A model lists its `guards`. They are put in after every `migrate` and not by a migration, since SQLite
drops a table's triggers whenever it rebuilds the table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from django.apps import apps
from django.db import connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

PREFIX = "guard_"


@dataclass(frozen=True)
class Guard:
    event: Literal["INSERT", "UPDATE", "DELETE"]
    message: str
    # SQL over OLD and NEW that both databases understand.
    when: str = "TRUE"
    # An update is refused only if it changes one of these columns. None listed means any.
    columns: tuple[str, ...] = ()


def unchangeable(message: str, when: str = "TRUE", columns: tuple[str, ...] = ()) -> tuple[Guard, ...]:
    return Guard("UPDATE", message, when, columns), Guard("DELETE", message, when)


def install(connection: BaseDatabaseWrapper) -> None:
    tables = connection.introspection.table_names()
    statements = _postgresql if connection.vendor == "postgresql" else _sqlite
    with transaction.atomic(connection.alias), connection.cursor() as cursor:
        lift(connection)
        for model in apps.get_models():
            table = model._meta.db_table
            for number, guard in enumerate(getattr(model, "guards", ()) if table in tables else ()):
                for statement in statements(f"{PREFIX}{table}_{number}", table, guard):
                    cursor.execute(statement)


def lift(connection: BaseDatabaseWrapper) -> None:
    if connection.vendor == "postgresql":
        names = "SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace"
        drop = 'DROP FUNCTION "{}" CASCADE'
    else:
        names, drop = "SELECT name FROM sqlite_master WHERE type = 'trigger'", 'DROP TRIGGER "{}"'
    with connection.cursor() as cursor:
        cursor.execute(names)
        for (name,) in cursor.fetchall():
            if name.startswith(PREFIX):
                cursor.execute(drop.format(name))


def before_migrating(using: str, plan: list[Any], **_: Any) -> None:
    if plan:
        lift(connections[using])


def after_migrating(using: str, **_: Any) -> None:
    install(connections[using])


def _sqlite(name: str, table: str, guard: Guard) -> Iterator[str]:
    yield (
        f"CREATE TRIGGER {name} BEFORE {_event(guard)} ON {table} WHEN {_condition(guard, 'IS NOT')} "
        f"BEGIN SELECT RAISE(ABORT, {_quoted(guard.message)}); END"
    )


def _postgresql(name: str, table: str, guard: Guard) -> Iterator[str]:
    refuse = f"RAISE restrict_violation USING MESSAGE = {_quoted(guard.message)};"
    yield (
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF TG_OP = 'TRUNCATE' THEN {refuse} END IF; "
        f"IF {_condition(guard, 'IS DISTINCT FROM')} THEN {refuse} END IF; "
        f"RETURN {'OLD' if guard.event == 'DELETE' else 'NEW'}; END $$"
    )
    yield f"CREATE TRIGGER {name} BEFORE {_event(guard)} ON {table} FOR EACH ROW EXECUTE FUNCTION {name}()"
    if guard.event == "DELETE":
        yield f"CREATE TRIGGER {name}_all BEFORE TRUNCATE ON {table} EXECUTE FUNCTION {name}()"


def _event(guard: Guard) -> str:
    return f"UPDATE OF {', '.join(guard.columns)}" if guard.columns else guard.event


def _condition(guard: Guard, differs: str) -> str:
    changed = " OR ".join(f"NEW.{column} {differs} OLD.{column}" for column in guard.columns)
    return f"({guard.when}) AND ({changed or 'TRUE'})"


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
