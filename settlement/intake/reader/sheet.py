"""The one table in a file, with its columns named but its cells still as they were written."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from settlement.intake.reader.blocks import FAULT, ROW, blocks
from settlement.intake.reader.files import Grid
from settlement.intake.reader.header import Header, find_headers, likeliest_line, profile_header, tie
from settlement.intake.reader.limits import STAFF, Limits
from settlement.intake.reader.problems import Problem, UnknownShape, bad_file, listed, quoted
from settlement.intake.reader.shapes import Profile, Shape
from tariffs.engine.names import did_you_mean, squeeze


@dataclass(frozen=True)
class Sheet:
    header: Header
    constants: Mapping[str, str] = field(default_factory=dict)
    limits: Limits = STAFF
    notes: list[str] = field(default_factory=list)

    @property
    def shape(self) -> Shape:
        return self.header.shape

    def heading(self, column: str) -> str:
        """What the file calls one of our columns."""
        return self.header.line.cells[self.header.places[column]] if column in self.header.places else column

    def blocks(self) -> Iterator[tuple[pl.DataFrame, float]]:
        return blocks(self.header, self.limits)

    def named(self, block: pl.DataFrame) -> pl.DataFrame:
        """A block as `row`, `fault` and the columns on hand by our names, with constants and a profile's words."""
        names = [name for name in self.shape.by_name if name in self.header.places or name in self.constants]
        return block.select(ROW, FAULT, *(self._cells(name).alias(name) for name in names))

    def _cells(self, name: str) -> pl.Expr:
        if name not in self.header.places:
            return pl.lit(self.constants[name], pl.String)
        cells = pl.col(str(self.header.places[name]))
        if words := self.header.profile and self.header.profile.values.get(name):
            ours = {theirs.strip().lower(): word for theirs, word in words.items()}
            cells = cells.str.strip_chars().str.to_lowercase().replace_strict(ours, default=cells)
        if name in self.constants:
            cells = cells.str.strip_chars().replace("", None).fill_null(self.constants[name])
        return cells

    def cells_of(self, rows: Collection[int]) -> dict[int, list[str]]:
        """These rows, as the file has them."""
        found: dict[int, list[str]] = {}
        for block, _ in self.blocks() if rows else ():
            for row, *cells in block.filter(pl.col(ROW).is_in(list(rows))).drop(FAULT).fill_null("").iter_rows():
                found[row] = cells
            if block.height and block[ROW][-1] >= max(rows):
                break
        return found


def find_sheet(
    grids: Sequence[Grid],
    shapes: Sequence[Shape],
    *,
    profiles: Sequence[Profile] = (),
    profile: Profile | None = None,
    constants: Mapping[str, str] | None = None,
    name: str = "",
    limits: Limits = STAFF,
) -> Sheet:
    """The table among a file's grids. `profile` is insisted on, where one of `profiles` is used if its headings fit."""
    constants = constants or {}
    grids = named_grids(grids, name)
    if profile:
        readings = [each for grid in grids if (each := _by_profile(grid, shapes, profile))]
    else:
        readings = [each for grid in grids if (each := find_headers(grid, shapes, profiles, constants))]
    header = _only_table(readings, grids, constants, profile)
    if len(header.line.cells) > limits.columns:
        raise bad_file(f"The file has more columns than the limit of {limits.columns:,}.")
    if problems := header.problems(constants):
        raise UnknownShape(problems)
    given = {**(header.profile.constants if header.profile else {}), **_by_column(constants, header.shape)}
    return Sheet(header, given, limits, list(_notes(header, grids, given)))


def named_grids(grids: Sequence[Grid], name: str) -> Sequence[Grid]:
    chosen = [grid for grid in grids if not name or grid.name.lower() == name.lower()]
    if name and not chosen:
        raise bad_file(
            f"The file has no sheet named {quoted(name)}.{did_you_mean(name, (each.name for each in grids))}"
        )
    return chosen


def _by_profile(grid: Grid, shapes: Sequence[Shape], profile: Profile) -> list[Header]:
    shape = next((each for each in shapes if each.name == profile.kind), None)
    if shape is None:
        raise bad_file(f"The source profile {profile.name} is for files of {profile.kind}.")
    if not profile.has_header:
        return [profile_header(grid, shape, profile)] if likeliest_line(grid) else []
    return [header for header in find_headers(grid, [shape], [profile], ()) if header.profile]


def _only_table(
    readings: list[list[Header]], grids: Sequence[Grid], supplied: Collection[str], profile: Profile | None
) -> Header:
    tables = [headers for headers in readings if headers[0].is_complete(supplied)]
    if len(tables) > 1:
        names = listed((quoted(headers[0].grid.name) for headers in tables), "and")
        raise bad_file(f"There are tables in {names}. Load them one at a time, naming the sheet (--sheet).")
    if tables and len(tables[0]) > 1:
        raise UnknownShape([tie(tables[0])])
    likeliest = max((headers[0] for headers in tables or readings), key=lambda each: each.fit(supplied), default=None)
    if likeliest and (tables or len(likeliest.places) > 1):
        return likeliest
    line = next(filter(None, map(likeliest_line, grids)), None)
    if line is None:
        raise bad_file("The file is empty.")
    found = ", ".join(quoted(cell, 30) for cell in line.cells[:12] if cell)
    if profile:
        raise bad_file(f"The source profile {profile.name} expects {listed(profile.columns, 'and')}, not {found}.")
    advice = "Use the headings of a blank template, or map these in a source profile."
    raise UnknownShape([Problem(f"No row has headings that are known here. Row {line.number} has {found}. {advice}")])


def _by_column(constants: Mapping[str, str], shape: Shape) -> dict[str, str]:
    for name in constants:
        if squeeze(name) not in shape.by_heading:
            raise bad_file(f"A file of {shape.name} has no column {quoted(name)}.{did_you_mean(name, shape.by_name)}")
    return {shape.by_heading[squeeze(name)]: value for name, value in constants.items()}


def _notes(header: Header, grids: Sequence[Grid], constants: Collection[str]) -> Iterator[str]:
    if header.profile:
        yield f"Read with the source profile {header.profile.name}."
    elif header.unused:
        yield f"Columns not used: {', '.join(map(quoted, header.unused))}."
    if others := [quoted(grid.name) for grid in grids if grid is not header.grid and likeliest_line(grid)]:
        yield f"Read {quoted(header.grid.name)}. No table that is known here is in {listed(others)}."
    for name in (each for each in constants if each in header.places):
        yield f"The file has its own {name}, so the value given for it fills blank cells only."
