"""A file's rows, read as their columns' types and parked on disk until a kind takes them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import polars as pl

from settlement.intake.reader.blocks import FAULT, ROW
from settlement.intake.reader.cells import Clues, find_clues, read_cells
from settlement.intake.reader.fingerprints import fingerprint
from settlement.intake.reader.furniture import Furniture
from settlement.intake.reader.meaning import Watch, overlooked
from settlement.intake.reader.problems import (
    MOST_PROBLEMS,
    BadFile,
    BilledFile,
    Problem,
    UnknownShape,
    bad_file,
    quoted,
)
from settlement.intake.reader.shapes import Row, lack_of
from settlement.intake.reader.sheet import Sheet
from settlement.intake.reader.unpivot import as_it_stands, unpivoted, wide_notes, wrong_totals
from settlement.intake.reader.values import Style


@dataclass
class Table:
    """Holds the sound rows only. The others are in `problems`, to which a kind adds what it finds."""

    sheet: Sheet
    style: Style
    count: int = 0
    parts: list[Path] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    changes_bills: bool = field(default=False, kw_only=True)
    notes: list[str] = field(default_factory=list)

    def frames(self) -> Iterator[pl.DataFrame]:
        """A block at a time: `row`, and every column of the shape as text in its standard spelling."""
        return (pl.read_ipc(part) for part in self.parts)

    def rows(self) -> Iterator[Row]:
        columns = self.sheet.shape.columns
        readers = [lru_cache(maxsize=4096)(column.type.value) for column in columns]
        for frame in self.frames():
            for number, *cells in frame.iter_rows():
                values = (None if cell is None else read(cell) for read, cell in zip(readers, cells, strict=True))
                yield Row(number, zip(self.sheet.shape.by_name, values, strict=True))

    def has(self, column: str) -> bool:
        """Whether the file has the column at all, as against leaving it blank."""
        return column in self.sheet.header.places or column in self.sheet.constants

    def refuse(self, row: int, column: str, value: Any, reason: str) -> None:
        self.problems.append(Problem(reason, row, self.sheet.heading(column), "" if value is None else str(value)))

    def check(self) -> None:
        if self.problems:
            raise (BilledFile if self.changes_bills else BadFile)(self.problems)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.frames(), self.sheet.shape)


def read_table(sheet: Sheet, style: Style, folder: Path, progress: Callable[[float], None] = lambda _: None) -> Table:
    """Read every row. A file is read one way, so if some row shows that it is not in the style assumed, start again."""
    if profile := sheet.header.profile:
        style = replace(style, day_first=profile.day_first, decimal_comma=profile.decimal_comma)
    check_constants(sheet, style)
    clues: Clues = {}
    while (table := _read(sheet, style, clues, folder, progress)) is None:
        continue
    table.problems += data_above_header(sheet, table.style)
    if not table.count and not table.problems:
        raise bad_file("The file has headings, but no rows under them.")
    return table


def data_above_header(sheet: Sheet, style: Style) -> list[Problem]:
    """Sorting a sheet can put its header among its rows. Those above must not pass for titles."""
    sheet = as_it_stands(sheet)
    width = len(sheet.header.line.cells)
    rows = [(line.number, None, *(line.cells + [""] * width)[:width]) for line in sheet.header.titles]
    if not rows:
        return []
    schema = {ROW: pl.UInt32, FAULT: pl.String} | dict.fromkeys(map(str, range(width)), pl.String)
    frame, faults = read_cells(sheet.named(pl.DataFrame(rows, schema, orient="row")), sheet.shape, style)
    reason = f"This reads as data, but it is above the headings in row {sheet.header.line.number}."
    return [Problem(reason, row) for row in set(frame[ROW]) - set(faults[ROW])]


def check_constants(sheet: Sheet, style: Style) -> None:
    problems = []
    for name, value in sheet.constants.items():
        try:
            sheet.shape.by_name[name].type.standard(value, style)
        except ValueError as error:
            problems.append(lack_of(sheet.shape.by_name[name], str(error), None, f"The value given for {name},", value))
    if problems:
        raise BadFile(problems)


def _read(sheet: Sheet, given: Style, clues: Clues, folder: Path, progress: Callable[[float], None]) -> Table | None:
    """None if the reading must start again, with more in `clues`."""
    table = Table(sheet, style_shown(sheet, given, clues))
    taker, mismatches = _Taker(table, folder), []
    flat, furniture = taker.flat, taker.furniture
    for number, (block, share) in enumerate(sheet.blocks()):
        if number == 0 and (problems := list(overlooked(sheet, block))):
            raise UnknownShape(problems)
        named = flat.named(block)
        clues.update(find_clues(named, flat.shape, clues))
        if (style := style_shown(sheet, given, clues)) != table.style:
            if number and (table.problems or changes_meaning(table.style, style)):
                return None
            table.style = furniture.style = style
        mismatches += taker.take(block, named)
        progress(share)
        if len(table.problems) > MOST_PROBLEMS:
            break
    # A row that could not be read is missing from the sums, so that a sound total would seem wrong.
    table.problems = table.problems or mismatches
    table.notes = [*sheet.notes, *wide_notes(sheet), *style_notes(table.style, clues), *furniture.notes()]
    if sheet.header.grid.proven_encoding == "cp1252":
        table.notes.append("The file is not UTF-8, so its accented letters were read as Windows-1252.")
    return table


class _Taker:
    """Adds each block's rows and problems to a table."""

    def __init__(self, table: Table, folder: Path) -> None:
        self.table, self.folder = table, folder
        self.flat = as_it_stands(table.sheet)
        self.furniture, self.watch = Furniture(self.flat, table.style), Watch(table.sheet, table.style)

    def take(self, block: pl.DataFrame, named: pl.DataFrame) -> list[Problem]:
        """Returns the rows of totals that do not match."""
        table, furniture = self.table, self.furniture
        frame, faults = read_cells(named, self.flat.shape, table.style)
        odd = pl.col(ROW).is_in(pl.concat([faults[ROW], furniture.labelled(block)]).implode())
        data = frame.filter(~odd)
        not_data, totals = furniture.sort(block.filter(odd), data[ROW][-1] if data.height else 0)
        faults = faults.filter(~pl.col(ROW).is_in(not_data)).sort(ROW, maintain_order=True)
        for row, column, value, reason in faults.head(MOST_PROBLEMS + 1).iter_rows():
            table.problems.append(Problem(reason, row, self.flat.heading(column), value or ""))
        table.problems += self.watch.problems(block.filter(~pl.col(ROW).is_in(not_data), pl.col(FAULT).is_null()))
        rows = data
        if table.sheet.header.figures:
            table.problems += wrong_totals(data, table.sheet)
            rows = unpivoted(data, table.sheet)
        if rows.height:
            table.count += rows.height
            table.parts.append(self.folder / f"{uuid4().hex}.arrow")
            rows.write_ipc(table.parts[-1])
        return list(furniture.check(data, totals))


def style_shown(sheet: Sheet, given: Style, clues: Clues) -> Style:
    """American, unless the file shows the other way and nothing in it shows the American way."""

    def shown(name: str) -> bool | None:
        if (stated := getattr(given, name)) is not None:
            return stated
        return False if (name, False) in clues else (name, True) in clues or None

    comma, delimiter = shown("decimal_comma"), sheet.header.line.delimiter
    # Semicolons hint at decimal commas without proving them. Commas between cells hint that "12,5" was a slip.
    doubtful = given.decimal_comma is None and (comma, delimiter) in ((None, ";"), (True, ","))
    return replace(given, day_first=shown("day_first"), decimal_comma=comma, doubtful_marks=doubtful)


def changes_meaning(old: Style, new: Style) -> bool:
    return (bool(old.day_first), bool(old.decimal_comma)) != (bool(new.day_first), bool(new.decimal_comma))


def style_notes(style: Style, clues: Clues) -> Iterator[str]:
    if style.day_first and ("day_first", True) in clues:
        yield f"Dates were read day first, as the file has {quoted(clues['day_first', True])}."
    if style.decimal_comma and ("decimal_comma", True) in clues:
        yield f"Figures were read with a decimal comma, as the file has {quoted(clues['decimal_comma', True])}."
