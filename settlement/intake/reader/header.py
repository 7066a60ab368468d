"""Finds the row of headings in a grid, and from it the kind of file."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice

from settlement.intake.reader.files import Grid
from settlement.intake.reader.problems import Problem, listed, quoted
from settlement.intake.reader.shapes import Profile, Shape, described
from settlement.intake.reader.values import Choice, tidy
from tariffs.engine.names import squeeze

DELIMITERS = ",\t;|"
MOST_TITLE_ROWS = 100
# What may stand in brackets after a heading. Anything else, as in "Minutes (000s)", could change its meaning.
ASIDE = re.compile(r"(usd|dollars|optional|required|[mdy]{4,8}|yn|ot)?")


@dataclass(frozen=True)
class Line:
    """A row near the top of a grid. `end` counts the lines of text up to its end, as a cell may hold line breaks."""

    number: int
    end: int
    cells: list[str]
    delimiter: str


@dataclass(frozen=True)
class Header:
    """`places` says where each column that the file has stands in a row."""

    grid: Grid
    line: Line
    shape: Shape
    places: dict[str, int]
    profile: Profile | None = None
    titles: list[Line] = field(default_factory=list)

    @property
    def unused(self) -> list[str]:
        return [cell for place, cell in enumerate(self.line.cells) if cell and place not in self.places.values()]

    def fit(self, supplied: Collection[str]) -> tuple[bool, int, int]:
        """Higher for a likelier reading of the row."""
        return self.profile is not None, len(self.places), -len(self._unmet(supplied))

    def weight(self, supplied: Collection[str]) -> int:
        return 2 * len(self.places) - 3 * len(self._unmet(supplied))

    def is_complete(self, supplied: Collection[str]) -> bool:
        return not self._unmet(supplied)

    def _unmet(self, supplied: Collection[str]) -> list[list[list[str]]]:
        given = {self.shape.by_heading.get(squeeze(name), name) for name in supplied}
        return self.shape.unmet({*self.places, *given, *(self.profile.constants if self.profile else ())})

    def problems(self, supplied: Collection[str]) -> list[Problem]:
        reasons = [
            f"A file of {self.shape.name} needs a column for {described(need)}." for need in self._unmet(supplied)
        ]
        problems = [Problem(reason, self.line.number or None) for reason in reasons]
        if self.profile is None:
            doubts = ((heading, self._doubt(heading, lenient=bool(problems))) for heading in self.unused)
            problems += [Problem(doubt, self.line.number, "heading", heading) for heading, doubt in doubts if doubt]
        return problems

    def _doubt(self, heading: str, *, lenient: bool) -> str:
        """Why a column cannot just be left out: to pass over a misspelled "jurisdiction" would change the bill."""
        if name := column_for(heading, self.shape):
            taken = self.line.cells[self.places[name]]
            settled = squeeze(taken) == squeeze(name) != squeeze(heading)
            return "" if settled else f"means {name}, and so does {quoted(taken)}. Remove or rename one of them."
        absent = {key: name for key, name in self.shape.by_heading.items() if name not in self.places and len(key) > 2}
        bare = re.sub(r"[(\[].*", "", heading)
        if near := get_close_matches(squeeze(bare)[:60], absent, n=1, cutoff=0.7 if lenient else 0.85):
            return f"is not a known column. Did you mean {absent[near[0]]}? If not, give it a name less like that."
        return ""


def column_for(heading: str, shape: Shape) -> str | None:
    if name := shape.by_heading.get(squeeze(heading) or heading.replace("%", "percent")):
        return name
    if name := shape.by_heading.get(re.sub("(code|type|ind|indicator)$", "", squeeze(heading))):
        return name if isinstance(shape.by_name[name].type, Choice) else None
    if parts := re.fullmatch(r"([^(\[]*)[(\[]([^)\]]*)[)\]]\W*", heading):
        name, aside = shape.by_heading.get(squeeze(parts[1])), squeeze(parts[2])
        if ASIDE.fullmatch(aside) or shape.by_heading.get(aside) == name:
            return name
    return None


def top_lines(grid: Grid) -> list[list[Line]]:
    """The first rows that are not blank, as each possible delimiter would cut them."""
    text = grid.start().split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', text[0], re.IGNORECASE):
        delimiters = declared[1] if declared[1] not in '" ' else DELIMITERS
    else:
        delimiters = "," if grid.from_workbook else DELIMITERS
    return [list(islice(_lines(text, each, skip=bool(declared)), MOST_TITLE_ROWS)) for each in delimiters]


def _lines(text: list[str], delimiter: str, *, skip: bool) -> Iterator[Line]:
    reader = csv.reader((f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            if any(cell.strip(f" {DELIMITERS}") for cell in cells) and not (skip and number == 1):
                yield Line(number, reader.line_num, [" ".join(tidy(cell).split()) for cell in cells], delimiter)
    except csv.Error:
        # A cell that never ends: there is no header beyond it with this delimiter.
        return


def find_headers(
    grid: Grid, shapes: Sequence[Shape], profiles: Sequence[Profile], supplied: Collection[str]
) -> list[Header]:
    """The likeliest readings of the likeliest row: one, or several that tie, or none when no row is like a header."""
    cuts = top_lines(grid)
    best: list[Header] = []
    for index in range(max(map(len, cuts))):
        for lines in (each for each in cuts if index < len(each)):
            readings = _plausible(list(_readings(grid, lines[index], lines[:index], shapes, profiles)), supplied)
            top = max((each.fit(supplied) for each in readings), default=None)
            if top and (not best or top > best[0].fit(supplied)):
                best = [each for each in readings if each.fit(supplied) == top]
        if best and best[0].is_complete(supplied):
            break
    return best


def _plausible(readings: list[Header], supplied: Collection[str]) -> list[Header]:
    """A report with a spare "ID" is not call records that lack three columns; calls that lack one are no report."""
    whole = max((each.weight(supplied) for each in readings if each.is_complete(supplied)), default=None)
    return [each for each in readings if whole is None or each.profile or each.weight(supplied) >= whole]


def _readings(
    grid: Grid, line: Line, titles: list[Line], shapes: Sequence[Shape], profiles: Sequence[Profile]
) -> Iterator[Header]:
    keys = [heading_key(cell) for cell in line.cells]
    for shape in shapes:
        for profile in (each for each in profiles if each.kind == shape.name and each.has_header):
            if set(filter(None, keys)) == set(map(heading_key, profile.columns)):
                places = {ours: keys.index(heading_key(theirs)) for theirs, ours in profile.columns.items() if ours}
                yield Header(grid, line, shape, places, profile, titles)
        if places := places_by_name(line.cells, shape):
            yield Header(grid, line, shape, places, None, titles)


def heading_key(heading: str) -> str:
    return squeeze(heading) or heading


def places_by_name(headings: list[str], shape: Shape) -> dict[str, int]:
    """A column's own name comes before a synonym."""
    places: dict[str, int] = {}
    for place, heading in enumerate(headings):
        name = column_for(heading, shape) if heading else None
        if name and (name not in places or squeeze(heading) == squeeze(name) != squeeze(headings[places[name]])):
            places[name] = place
    return places


def profile_header(grid: Grid, shape: Shape, profile: Profile) -> Header:
    """The header that a profile supplies for a file that has none."""
    line = likeliest_line(grid)
    headings = Line(0, 0, list(profile.columns), line.delimiter if line else ",")
    places = {ours: place for place, ours in enumerate(profile.columns.values()) if ours}
    return Header(grid, headings, shape, places, profile)


def likeliest_line(grid: Grid) -> Line | None:
    """Where the table starts when its headings are strange to us: the first of the rows with most cells filled."""
    lines = [line for cut in top_lines(grid) for line in cut]
    return max(lines, key=lambda line: (sum(map(bool, line.cells)), -line.number), default=None)


def tie(headers: list[Header]) -> Problem:
    if all(header.profile for header in headers):
        names = listed(header.profile.name for header in headers if header.profile)
        return Problem(f"The headings fit more than one source profile. Choose {names} (--profile).")
    return Problem(
        f"The headings could be those of {listed(each.shape.name for each in headers)}. Choose the kind (--kind)."
    )
