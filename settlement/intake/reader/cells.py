"""Reads a block's cells as their columns' types. Each different value is read once, however many rows have it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import and_, or_

import polars as pl

from settlement.intake.reader.blocks import FAULT, ROW
from settlement.intake.reader.dates import Instant
from settlement.intake.reader.numbers import Duration
from settlement.intake.reader.shapes import Column, Shape, described
from settlement.intake.reader.values import Style
from settlement.intake.reader.zones import ZONE_COLUMN, Zone

FAULTS = pl.Schema({ROW: pl.UInt32, "column": pl.String, "value": pl.String, "reason": pl.String})
Clues = dict[tuple[str, bool], str]


def read_cells(named: pl.DataFrame, shape: Shape, style: Style) -> tuple[pl.DataFrame, pl.DataFrame]:
    """All the shape's columns in their standard spelling, and the faults as `row`, `column`, `value` and `reason`."""
    columns, faults = [], [_faults(named, named[FAULT].is_not_null(), "", pl.lit(""), pl.col(FAULT))]
    whole = named[FAULT].is_null()
    for column in shape.columns:
        if column.name not in named:
            columns.append(pl.lit(column.default, pl.String).alias(column.name))
            continue
        if isinstance(column.type, Instant) and ZONE_COLUMN in named:
            standard, reasons = _read_in_zones(named[column.name], named[ZONE_COLUMN], column, style)
        else:
            standard, reasons = read_column(named[column.name], column, style)
        columns.append(
            pl.lit(standard if column.default is None else standard.fill_null(column.default)).alias(column.name)
        )
        if reasons:
            bad, cell = named[column.name].is_in(list(reasons)) & whole, pl.col(column.name)
            faults.append(_faults(named, bad, column.name, cell, cell.replace_strict(reasons, default=None)))
    frame = _with_no_time_unanswered(named.select(ROW, *columns), shape, named.columns)
    found = pl.concat(faults)
    return frame, pl.concat([found, *_blanks(frame, found, shape, named.columns)])


def _with_no_time_unanswered(frame: pl.DataFrame, shape: Shape, present: list[str]) -> pl.DataFrame:
    """A switch leaves the talk time blank where there was no talk."""
    lengths = [each.name for each in shape.columns if isinstance(each.type, Duration) and each.name in present]
    if "answered" not in present or not lengths:
        return frame
    idle = (pl.col("answered") == "no") & pl.all_horizontal(pl.col(lengths).is_null())
    return frame.with_columns(pl.when(idle).then(pl.lit("0")).otherwise(lengths[0]).alias(lengths[0]))


def read_column(cells: pl.Series, column: Column, style: Style) -> tuple[pl.Series, dict[str, str]]:
    plain = column.type.read_plain(cells, style)
    others = cells if plain is None else cells.filter(plain.is_null())
    spellings: dict[str, str | None] = {}
    reasons = {}
    for cell in others.drop_nulls().unique().to_list():
        try:
            spellings[cell] = column.type.standard(cell, style)
        except ValueError as error:
            spellings[cell], reasons[cell] = None, str(error)
    if changes := {cell: spelling for cell, spelling in spellings.items() if cell != spelling}:
        cells = cells.replace_strict(changes, default=cells, return_dtype=pl.String)
    return cells if plain is None else plain.fill_null(cells), reasons


def _read_in_zones(
    cells: pl.Series, zones: pl.Series, column: Column, style: Style
) -> tuple[pl.Series, dict[str, str]]:
    """Each time in its row's zone. A zone that cannot be read is a fault of its own column."""
    names = read_column(zones, Column(ZONE_COLUMN, Zone()), style)[0].fill_null("")
    standard = cells.clear(len(cells))
    reasons: dict[str, str] = {}
    for name in names.unique():
        rows = (names == name).arg_true()
        read, faults = read_column(
            cells.gather(rows), column, replace(style, zone=Zone().value(name)) if name else style
        )
        standard, reasons = standard.scatter(rows, read), reasons | faults
    return standard, reasons


def _faults(
    frame: pl.DataFrame, bad: pl.Series | pl.Expr, column: str, value: pl.Expr, reason: pl.Expr
) -> pl.DataFrame:
    return frame.filter(bad).select(ROW, column=pl.lit(column), value=value, reason=reason).cast(FAULTS)


def _blanks(frame: pl.DataFrame, found: pl.DataFrame, shape: Shape, present: list[str]) -> Iterator[pl.DataFrame]:
    """A fault for each need that a row leaves blank, unless that cell is already at fault."""
    for need in shape.needs:
        options = [option for option in need if set(option) <= set(present)] or need
        met = reduce(or_, (reduce(and_, (frame[name].is_not_null() for name in option)) for option in options))
        if not met.all():
            names = [name for option in options for name in option]
            known = found.filter(pl.col("column").is_in([*names, ""]))[ROW]
            reason = "is blank." if len(names) == 1 else f"is blank. A row needs {described(options)}."
            yield _faults(frame, ~met & ~frame[ROW].is_in(known.implode()), names[0], pl.lit(""), pl.lit(reason))


def find_clues(named: pl.DataFrame, shape: Shape, known: Clues) -> Clues:
    """An example of each style of date or figure that the block shows, besides those known."""
    clues = dict(known)
    for name in named.drop(ROW, FAULT).columns:
        for clue, pattern in shape.by_name[name].type.clues.items():
            if clue not in clues:
                with suppress(IndexError):
                    clues[clue] = named[name].filter(named[name].str.contains(pattern))[0]
    return clues
