"""Rows of figures as JSON, to be kept and read back with the same digits."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar, get_type_hints

Row = TypeVar("Row", bound=tuple[Any, ...])


def frozen(rows: Iterable[Sequence[Any]]) -> list[list[Any]]:
    return [[str(cell) if isinstance(cell, Decimal | date) else cell for cell in row] for row in rows]


def thawed(shape: type[Row], rows: Iterable[Sequence[Any]]) -> list[Row]:
    """`shape` is a named tuple of text, whole numbers, decimals and dates. Stored rows rely on its order."""
    readers = [date.fromisoformat if kind is date else kind for kind in get_type_hints(shape).values()]
    make: Any = shape
    return [make(*(read(cell) for read, cell in zip(readers, row, strict=False))) for row in rows]
