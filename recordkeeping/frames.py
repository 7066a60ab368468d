"""Inserting the rows of Polars frames, with no Python object for each."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import polars as pl
from django.db import connection
from django.db.models import Model


def insert_frame(model: type[Model], rows: pl.DataFrame) -> None:
    with frame_inserter(model, rows.columns) as insert:
        insert(rows)


@contextmanager
def frame_inserter(model: type[Model], columns: list[str]) -> Iterator[Callable[[pl.DataFrame], object]]:
    """On PostgreSQL one COPY takes every frame, so the server stores one while the next is made ready."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN (FORMAT csv)") as copy:
                yield lambda rows: copy.write(rows.write_csv(include_header=False).encode())
        else:
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})"
            # As Django writes an instant here: in UTC, with a fraction only where there is one.
            instants = pl.col(pl.Datetime("us", "UTC")).dt.to_string("%F %T%.6f").str.strip_suffix(".000000")
            days = pl.col(pl.Date).cast(pl.String)
            yield lambda rows: cursor.executemany(statement, rows.with_columns(instants, days).rows())
