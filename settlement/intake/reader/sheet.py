"""The one table in a file, with its columns named but its cells still as they were written."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import polars as pl

from settlement.intake.reader.blocks import FAULT, ROW, blocks
from settlement.intake.reader.files import Grid
from settlement.intake.reader.formats import known_format
from settlement.intake.reader.header import (
    Header,
    find_headers,
    ignored_places,
    likeliest_line,
    profile_header,
    tie,
    top_lines,
)
from settlement.intake.reader.limits import STAFF, Limits
from settlement.intake.reader.names import named_by
from settlement.intake.reader.numbers import Duration, Number
from settlement.intake.reader.problems import BadFile, Problem, UnknownShape, bad_file, listed, quoted
from settlement.intake.reader.shapes import Profile, Shape, profile_note
from settlement.intake.reader.titles import other_unit_in, period_in, zone_of
from settlement.intake.reader.wide import clashes
from settlement.intake.reader.zones import ZONE_COLUMN
from tariffs.engine.names import did_you_mean, squeeze
from tariffs.engine.wording import first_few

MOST_CLASHES = 20
MINUTES = re.compile(r"(?i)(?<![a-z])(mous?|mins|minutes)(?![a-z])")


@dataclass(frozen=True)
class Sheet:
    header: Header
    constants: Mapping[str, str] = field(default_factory=dict)
    limits: Limits = STAFF
    notes: list[str] = field(default_factory=list)
    # Those of the constants that were taken from the title.
    period: Mapping[str, str] = field(default_factory=dict)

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
    ignore: Collection[str] = (),
) -> Sheet:
    """The table among a file's grids. `profile` is insisted on, where one of `profiles` is used if its headings fit."""
    constants = constants or {}
    grids = named_grids(grids, name)
    if profile:
        readings = [each for grid in grids if (each := _by_profile(grid, shapes, profile, ignore))]
    else:
        readings = [each for grid in grids if (each := find_headers(grid, shapes, profiles, constants, ignore, limits))]
    if not any(headers[0].is_complete(constants) for headers in readings):
        _check_form(grids, limits, named=bool(profile))
    header = _only_table(readings, grids, constants, profile)
    if len(header.line.cells) > limits.columns:
        raise _too_wide(limits)
    _check_header(header, constants)
    _check_titles(header)
    period = header.period(constants)
    given = {**_remembered(header), **period, **_by_column(constants, header.shape)}
    notes = [*_column_notes(header, ignore), *_notes(header, grids, given), *_period_notes(header, period, given)]
    return Sheet(header, given, limits, notes, period)


def _remembered(header: Header) -> dict[str, str]:
    constants = header.profile.constants if header.profile else {}
    return {name: value for name, value in constants.items() if name not in header.shape.dates}


def _too_wide(limits: Limits) -> BadFile:
    return bad_file(f"The file has more columns than the limit of {limits.columns:,}.")


def _check_form(grids: Sequence[Grid], limits: Limits, *, named: bool) -> None:
    """For a file with no whole table: whether there is a plainer reason than its headings."""
    for grid in grids:
        if not named and (words := known_format(grid.start())):
            raise UnknownShape([Problem(words)]) if "layout" in words else bad_file(words)
        if any(len(line.cells) > limits.columns for cut in top_lines(grid) for line in cut):
            raise _too_wide(limits)


def _check_header(header: Header, supplied: Mapping[str, str]) -> None:
    problems = header.problems(supplied)
    if header.figures and not problems:
        given = {*_remembered(header), *_by_column(supplied, header.shape)}
        reasons = clashes(header.figures, header.line.cells, header.places, given, header.shape)
        problems = [Problem(reason, header.line.number) for reason in islice(reasons, MOST_CLASHES)]
    if problems:
        refusal = UnknownShape(problems)
        refusal.profile = header.profile.name if header.profile else ""
        raise refusal


def _check_titles(header: Header) -> None:
    columns = [header.shape.by_name[name].type for name in header.places]
    if not header.figures and not any(isinstance(each, Number) and each.summed for each in columns):
        return
    if unit := other_unit_in(header.title_texts):
        raise bad_file(
            f"The title says {quoted(unit)}, but figures are read as they stand, in minutes, seconds or US dollars. "
            "Convert them, and take those words out of the title."
        )


def with_stated_zone(sheet: Sheet) -> Sheet:
    """With the zone that a heading such as "Start (UTC)", or else a title, gives to all the file's times."""
    header = sheet.header
    if ZONE_COLUMN not in sheet.shape.by_name or ZONE_COLUMN in sheet.constants:
        return sheet
    named = (named_by(header.line.cells[place], sheet.shape) for place in header.places.values())
    headed = next((each.zone for each in named if each and each.zone), "")
    if not (zone := headed or zone_of(header.title_texts)):
        return sheet
    note = f"Times were read as {'UTC' if zone == '+00:00' else zone}, as the {'heading' if headed else 'title'} says."
    return replace(sheet, constants={**sheet.constants, ZONE_COLUMN: zone}, notes=[*sheet.notes, note])


def named_grids(grids: Sequence[Grid], name: str) -> Sequence[Grid]:
    chosen = [grid for grid in grids if not name or grid.name.lower() == name.lower()]
    if name and not chosen:
        raise bad_file(
            f"The file has no sheet named {quoted(name)}.{did_you_mean(name, (each.name for each in grids))}"
        )
    return chosen


def _by_profile(grid: Grid, shapes: Sequence[Shape], profile: Profile, ignore: Collection[str]) -> list[Header]:
    shape = next((each for each in shapes if each.name == profile.kind), None)
    if shape is None:
        raise bad_file(f"The source profile {profile.name} is for files of {profile.kind}.")
    if not profile.has_header:
        return [profile_header(grid, shape, profile, ignore)] if likeliest_line(grid) else []
    return [header for header in find_headers(grid, [shape], [profile], (), ignore) if header.profile]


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
    if likeliest and (tables or (likeliest.size > 1 and not _has_strange_figures(likeliest))):
        return likeliest
    line = next(filter(None, map(likeliest_line, grids)), None)
    if line is None:
        raise bad_file("The file is empty.")
    found = ", ".join(quoted(cell, 30) for cell in line.cells[:12] if cell)
    if profile:
        raise bad_file(f"The source profile {profile.name} expects {listed(profile.columns, 'and')}, not {found}.")
    advice = "Use the headings of a blank template, or map these in a source profile."
    lack = "Not all the headings are" if likeliest and likeliest.size > 1 else "No row has headings that are"
    raise UnknownShape([Problem(f"{lack} known here. Row {line.number} has {found}. {advice}")])


def _has_strange_figures(header: Header) -> bool:
    """A report's account and office are no sign of routes, where its other headings count minutes or name months."""
    others = [cell for cell in header.unused if MINUTES.search(cell) or period_in([cell])]
    return len(others) > 1 and not any(isinstance(each.type, Duration) for each in header.shape.columns)


def _by_column(constants: Mapping[str, str], shape: Shape) -> dict[str, str]:
    for name in constants:
        if squeeze(name) not in shape.by_heading:
            raise bad_file(f"A file of {shape.name} has no column {quoted(name)}.{did_you_mean(name, shape.by_name)}")
    return {shape.by_heading[squeeze(name)]: value for name, value in constants.items()}


def _column_notes(header: Header, ignore: Collection[str]) -> Iterator[str]:
    cells = header.line.cells
    if header.profile:
        yield profile_note(header.profile.name)
    for name in dict.fromkeys(header.beaten.values()):
        others = listed(quoted(cells[place]) for place, column in header.beaten.items() if column == name)
        yield f"Read {quoted(cells[header.places[name]])} for the {name}, and not {others}."
    for name, place in header.places.items() if header.profile is None else ():
        if not (named := named_by(cells[place], header.shape)) or named.column != name:
            yield f"Read {quoted(cells[place])} as {name}."
    unused = [quoted(cells[place]) for place in header.spare if cells[place] and place not in header.beaten]
    if unused and header.profile is None:
        yield f"Columns not used: {', '.join(unused)}."
    if ignored := [quoted(cells[place] or f"column {place + 1}") for place in sorted(header.ignored)]:
        yield f"Columns ignored, as was asked: {', '.join(ignored)}."
    for name in (each for each in ignore if not ignored_places(cells, [each], header.shape)):
        yield f"The file has no column {quoted(name)} to ignore.{did_you_mean(name, filter(None, cells))}"


def _period_notes(header: Header, period: Mapping[str, str], given: Mapping[str, str]) -> Iterator[str]:
    if "month" in period:
        yield f"The month, {period['month']}, was taken from the title."
    elif period:
        yield f"The days, {period['from']} through {period['through']}, were taken from the title."
    elif "month" in given and (titled := period_in(header.title_texts).get("month")) not in (None, given["month"]):
        yield f"The month is {given['month']}, as was given. The title has {titled}."


def _notes(header: Header, grids: Sequence[Grid], constants: Collection[str]) -> Iterator[str]:
    said = {word.lower() for word in re.findall(r"(?i)\b(?:inter|intra)state\b", " ".join(header.title_texts))}
    labelled = (name for each in header.figures for name in each.labels)
    if len(said) == 1 and header.shape.wide and "jurisdiction" not in {*header.places, *constants, *labelled}:
        yield f"The title says {min(said)}, but the jurisdiction is read as unknown unless it is given (--set)."
    if hidden := [str(row) for row in header.grid.hidden_rows if row > header.line.number]:
        yield f"Rows that are hidden in the workbook, and were read like the rest: {first_few(hidden, 10)}."
    if others := [quoted(grid.name) for grid in grids if grid is not header.grid and likeliest_line(grid)]:
        yield f"Read {quoted(header.grid.name)}. No table that is known here is in {listed(others)}."
    for name in (each for each in constants if each in header.places):
        yield f"The file has its own {name}, so the value given for it fills blank cells only."
