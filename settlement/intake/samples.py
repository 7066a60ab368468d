"""The first rows of an upload, for mapping its columns in a source profile."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from accounts.models import Upload
from settlement.intake.kinds import all_kinds, kind_named
from settlement.intake.models import SourceProfile
from settlement.intake.reader.blocks import FAULT, ROW, blocks
from settlement.intake.reader.cells import find_clues, read_cells
from settlement.intake.reader.files import Grid, unpack
from settlement.intake.reader.header import (
    SAMPLE_ROWS,
    Header,
    Line,
    find_headers,
    joined,
    likeliest_line,
    mapped_header,
    named_header,
    top_lines,
)
from settlement.intake.reader.limits import STAFF
from settlement.intake.reader.names import heading_key
from settlement.intake.reader.problems import bad_file
from settlement.intake.reader.shapes import Profile, Shape
from settlement.intake.reader.sheet import Sheet, named_grids
from settlement.intake.reader.table import style_shown
from settlement.intake.reader.unpivot import as_it_stands, unpivoted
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

    def holds_figures(self, heading: str) -> bool:
        words = self.words(heading)
        return 2 * sum(bool(re.fullmatch(r"[\d.,: -]+", word)) for word in words) >= len(words)

    def by_name(self, shape: Shape) -> Header:
        """What the reader makes of the headings by itself."""
        rows = self.block.drop(ROW, FAULT).head(SAMPLE_ROWS).fill_null("").rows()
        return named_header(replace(self.header, shape=shape, profile=None), rows)

    def as_read(self, shape: Shape, profile: Profile, style: Style) -> tuple[list[str], list[list[str]]]:
        """A header and the first rows, as a profile would read them, with each row's problems beside it."""
        header = replace(mapped_header(self.header.grid, self.header.line, shape, profile), titles=self.header.titles)
        sheet = Sheet(header, {**header.period(profile.constants), **profile.constants})
        flat = as_it_stands(sheet)
        named = flat.named(self.block)
        style = replace(style, day_first=profile.day_first, decimal_comma=profile.decimal_comma)
        frame, faults = read_cells(
            named.head(SHOWN_ROWS), flat.shape, style_shown(flat, style, find_clues(named, flat.shape, {}))
        )
        # The month may still be to come.
        faults = faults.filter(~pl.col("column").is_in(list(shape.dates - {*named.columns})))
        frame = unpivoted(frame, sheet).head(SHOWN_ROWS) if header.figures else frame
        given = {*named.columns, *(name for each in header.figures for name in (each.column, *each.labels))}
        names = [name for name in shape.by_name if name in given]
        rows = []
        for row, *cells in frame.select(ROW, pl.col(names).fill_null("")).iter_rows():
            reasons = faults.filter(pl.col(ROW) == row).select("column", "reason").iter_rows()
            rows.append(
                [
                    str(row),
                    *cells,
                    " ".join(
                        f"{column if column in names else flat.heading(column)} {reason}" for column, reason in reasons
                    ),
                ]
            )
        return ["row", *names, "problem"], rows


def sample_of(
    upload: Upload, header_row: int | None, positions: Sequence[tuple[int, int]] = (), two_rows: bool = False
) -> Sample:
    """`header_row` is 0 for a file with no header, and None to have it found. `positions` cut a fixed-width file.

    With `two_rows`, the row above the headings is part of them.
    """
    with TemporaryDirectory(prefix="settlement-") as scratch:
        grids = unpack(local_path(upload, Path(scratch)), Path(scratch), STAFF)
        grid = max(named_grids(grids, upload.options.get("sheet", "")), key=_width, default=None)
        line = grid and likeliest_line(grid)
        if not grid or not line:
            raise bad_file("The file is empty.")
        if max(len(line.cells), len(positions)) > STAFF.columns:
            raise bad_file(f"The file has more columns than the limit of {STAFF.columns:,}.")
        if header_row is None and not positions and (found := _found(grid)):
            header = replace(found, places={}, profile=None, figures=(), ignored=frozenset(), beaten={})
        else:
            header = _header(grid, line, header_row, positions)
            header = _with_row_above(header) if two_rows else header
        block, _ = next(blocks(header, STAFF), (None, 0))
    if block is None or block.is_empty():
        raise bad_file("The file has no rows under its headings.")
    return Sample(header, block)


def _found(grid: Grid) -> Header | None:
    profiles = [each.frozen() for each in SourceProfile.objects.all()]
    found = find_headers(grid, list(all_kinds().values()), profiles, ())
    return found[0] if found and (found[0].profile or found[0].size > 1) else None


def _with_row_above(header: Header) -> Header:
    line = header.titles and joined(header.titles[-1], header.line, kind_named("usage"))
    if not line:
        raise bad_file(f"Row {header.line.number} and the row above it are not two rows of headings.")
    return replace(header, line=line, titles=header.titles[:-1])


def _width(grid: Grid) -> int:
    return len(line.cells) if (line := likeliest_line(grid)) else 0


def _header(grid: Grid, line: Line, header_row: int | None, positions: Sequence[tuple[int, int]]) -> Header:
    unmapped = Shape(name="", columns=[])
    if positions or header_row == 0:
        names = [f"Column {number}" for number in range(1, len(positions or line.cells) + 1)]
        cuts = Profile(name="", kind="", columns={}, positions=dict(zip(names, positions, strict=False)))
        return Header(grid, Line(0, 0, names, line.delimiter), unmapped, {}, cuts)
    for cut in top_lines(grid):
        for index, each in enumerate(cut):
            if (each.number, each.delimiter) == (header_row or line.number, line.delimiter):
                return Header(grid, each, unmapped, {}, titles=cut[:index])
    raise bad_file(f"Row {header_row} has no headings.")
