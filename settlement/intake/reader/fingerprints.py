"""A mark of a table's content that its format, spelling and order of rows and columns do not change.

Fingerprints are stored, and polars does not keep its own hashes the same between versions. So each different word is
hashed here, and the rows are mixed and added up with plain 64-bit arithmetic.
"""

import hashlib
from collections.abc import Iterable

import polars as pl

from settlement.intake.reader.numbers import MOST_PLACES, Number
from settlement.intake.reader.shapes import Column, Shape


def fingerprint(frames: Iterable[pl.DataFrame], shape: Shape) -> str:
    rows = total = 0
    for frame in frames:
        # A blank adds nothing, so an empty column is the same as a missing one.
        cells = [_cell_hashes(frame[each.name], each) for each in shape.columns if frame[each.name].count()]
        rows += frame.height
        total += int(_mixed(sum(cells[1:], cells[0])).cast(pl.Int128).sum())
    return hashlib.sha256(f"{shape.name} {rows} {total}".encode()).hexdigest()


def _cell_hashes(cells: pl.Series, column: Column) -> pl.Series:
    if isinstance(column.type, Number):
        digits = cells.cast(pl.Decimal(38, MOST_PLACES)).to_physical().cast(pl.UInt64, wrap_numerical=True)
        return _mixed(digits ^ _unsigned(_hash(column.name))).fill_null(0)
    hashes = {word: _hash(f"{column.name}={word}") for word in cells.drop_nulls().unique()}
    words = cells.cast(pl.Enum(list(hashes))).to_physical()
    return pl.Series(list(hashes.values()), dtype=pl.UInt64).gather(words).fill_null(0)


def _hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest())


def _mixed(numbers: pl.Series) -> pl.Series:
    """The last step of the SplitMix64 generator: each bit that goes in changes about half of those that come out."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        numbers = (numbers ^ (numbers // _unsigned(2**shift))) * _unsigned(factor)
    return numbers


def _unsigned(number: int) -> pl.Series:
    return pl.Series([number], dtype=pl.UInt64)
