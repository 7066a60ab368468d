"""The first rows of an upload, for mapping its columns in a source profile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from accounts.models import Upload
from settlement.intake.reader.blocks import ROW, blocks
from settlement.intake.reader.cells import find_clues, read_cells
from settlement.intake.reader.files import Grid, unpack
from settlement.intake.reader.header import Header, Line, heading_key, likeliest_line, top_lines
from settlement.intake.reader.limits import STAFF
from settlement.intake.reader.problems import bad_file
from settlement.intake.reader.shapes import Profile, Shape
from settlement.intake.reader.sheet import Sheet, named_grids
from settlement.intake.reader.table import style_shown
from settlement.intake.reader.values import Style
from settlement.intake.store import local_path

SHOWN_ROWS = 8
MOST_WORDS = 200


@dataclass(frozen=True)
class Sample:
    header: Header
    block: pl.DataFrame

    @property
    def headings(self) -> dict[str, int]:
        """Each heading, and its place. Of two that are alike, a profile knows the first."""
        first: dict[str, tuple[str, int]] = {}
        for place, heading in enumerate(self.header.line.cells):
            if heading:
                first.setdefault(heading_key(heading), (heading, place))
        return dict(first.values())

    def words(self, heading: str) -> list[str]:
        """The different values under a heading."""
        cells = self.block[str(self.headings[heading])].drop_nulls().str.strip_chars()
        return cells.filter(cells != "").unique(maintain_order=True).head(MOST_WORDS).to_list()

    def as_read(self, shape: Shape, profile: Profile, style: Style) -> tuple[list[str], list[list[str]]]:
        """A header and the first rows, as a profile would read them, with each row's problems beside it."""
        places = {ours: self.headings[theirs] for theirs, ours in profile.columns.items() if ours}
        sheet = Sheet(replace(self.header, shape=shape, places=places, profile=profile), profile.constants)
        named = sheet.named(self.block)
        style = replace(style, day_first=profile.day_first, decimal_comma=profile.decimal_comma)
        frame, faults = read_cells(
            named.head(SHOWN_ROWS), shape, style_shown(sheet, style, find_clues(named, shape, {}))
        )
        names = [name for name in shape.by_name if name in named]
        rows = []
        for row, *cells in frame.select(ROW, pl.col(names).fill_null("")).iter_rows():
            reasons = faults.filter(pl.col(ROW) == row).select("column", "reason").iter_rows()
            rows.append([str(row), *cells, " ".join(f"{column} {reason}" for column, reason in reasons)])
        return ["row", *names, "problem"], rows


def sample_of(upload: Upload, header_row: int | None, positions: Sequence[tuple[int, int]] = ()) -> Sample:
    """`header_row` is 0 for a file with no header, and None to have it found. `positions` cut a fixed-width file."""
    with TemporaryDirectory(prefix="settlement-") as scratch:
        grids = unpack(local_path(upload, Path(scratch)), Path(scratch), STAFF)
        grid = max(named_grids(grids, upload.options.get("sheet", "")), key=_width, default=None)
        line = grid and likeliest_line(grid)
        if not grid or not line:
            raise bad_file("The file is empty.")
        if max(len(line.cells), len(positions)) > STAFF.columns:
            raise bad_file(f"The file has more columns than the limit of {STAFF.columns:,}.")
        header = _header(grid, line, header_row, positions)
        block, _ = next(blocks(header, STAFF), (None, 0))
    if block is None or block.is_empty():
        raise bad_file("The file has no rows under its headings.")
    return Sample(header, block)


def _width(grid: Grid) -> int:
    return len(line.cells) if (line := likeliest_line(grid)) else 0


def _header(grid: Grid, line: Line, header_row: int | None, positions: Sequence[tuple[int, int]]) -> Header:
    unmapped = Shape(name="", columns=[])
    if positions or header_row == 0:
        names = [f"Column {number}" for number in range(1, len(positions or line.cells) + 1)]
        cuts = Profile(name="", kind="", columns={}, positions=dict(zip(names, positions, strict=False)))
        return Header(grid, Line(0, 0, names, line.delimiter), unmapped, {}, cuts)
    for each in (each for cut in top_lines(grid) for each in cut):
        if (each.number, each.delimiter) == (header_row or line.number, line.delimiter):
            return Header(grid, each, unmapped, {})
    raise bad_file(f"Row {header_row} has no headings.")
