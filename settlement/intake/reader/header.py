"""Finds the row of headings in a grid, and from it the kind of file."""

import csv
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from settlement.intake.reader.dates import Instant
from settlement.intake.reader.files import Grid
from settlement.intake.reader.limits import STAFF, Limits
from settlement.intake.reader.names import column_for, contest, heading_key, known_to, with_claims
from settlement.intake.reader.names import places_by_name as places_by_name
from settlement.intake.reader.numbers import Duration, Number
from settlement.intake.reader.problems import Problem, Spare, listed, quoted
from settlement.intake.reader.shapes import Profile, Shape, described, lack_of
from settlement.intake.reader.titles import period_in
from settlement.intake.reader.values import tidy
from settlement.intake.reader.wide import (
    Figure,
    figures_by_name,
    figures_in_profile,
    stacked,
    supplied_by,
    timed,
    vocabulary,
    with_no_unit,
)
from tariffs.engine.names import squeeze

DELIMITERS = ",\t;|"
MOST_TITLE_ROWS = 100
# The rows under a header whose values may show what a strange heading is.
SAMPLE_ROWS = 30


@dataclass(frozen=True)
class Line:
    """A row near the top of a grid. `end` counts the lines of text up to its end, as a cell may hold line breaks."""

    number: int
    end: int
    cells: list[str]
    delimiter: str
    # Where two rows of headings were joined to make this one, those two.
    parts: tuple["Line", ...] = ()


@dataclass(frozen=True)
class Header:
    """`places` says where each column that the file has stands in a row."""

    grid: Grid
    line: Line
    shape: Shape
    places: dict[str, int]
    profile: Profile | None = None
    titles: list[Line] = field(default_factory=list)
    # The columns of figures in a wide report. They are not among `places`.
    figures: Sequence[Figure] = ()
    # The places that the sender has had left out.
    ignored: frozenset[int] = frozenset()
    # The places of headings that fit a column less exactly than the one that is read, with that column.
    beaten: Mapping[int, str] = field(default_factory=dict)
    # The places of headings such as "Orig Inter", where nothing says whether they count minutes or seconds.
    unitless: Sequence[int] = ()

    @property
    def spare(self) -> list[int]:
        """The places that are neither read nor ignored."""
        taken = {*self.places.values(), *(each.place for each in self.figures), *self.ignored}
        return [place for place in range(len(self.line.cells)) if place not in taken]

    @property
    def unused(self) -> list[str]:
        return [self.line.cells[place] for place in self.spare if self.line.cells[place]]

    @property
    def size(self) -> int:
        return len(self.places) + len(self.figures) + len(self.unitless)

    @property
    def title_texts(self) -> list[str]:
        return _texts(self.titles)

    @cached_property
    def _titled_period(self) -> dict[str, str]:
        period = period_in(self.title_texts) or period_in([self.grid.name] if self.grid.from_workbook else [])
        return period if period.keys() <= self.shape.by_name.keys() else {}

    def period(self, supplied: Collection[str]) -> dict[str, str]:
        """The month or the days that the title gives, if the rows need them and nothing else gives them."""
        lacking = any(["month"] in need for need in self.shape.unmet(self._present(supplied)))
        return self._titled_period if lacking and self.size > 1 and not self.shape.dates & {*self.places} else {}

    def fit(self, supplied: Collection[str]) -> tuple[bool, int, int, int]:
        """Higher for a likelier reading of the row. Two rows of headings say more than the first of them."""
        return self.profile is not None, self.size, -len(self._unmet(supplied)), len(self.line.parts)

    def weight(self, supplied: Collection[str]) -> int:
        return 2 * self.size - 3 * len(self._unmet(supplied))

    def is_complete(self, supplied: Collection[str]) -> bool:
        return not self._unmet(supplied)

    def _present(self, supplied: Collection[str]) -> set[str]:
        remembered = self.profile.constants.keys() - self.shape.dates if self.profile else ()
        return {*self.places, *_given(supplied, self.shape), *remembered, *supplied_by(self.figures, self.shape)}

    def _unmet(self, supplied: Collection[str]) -> list[list[list[str]]]:
        return self.shape.unmet({*self._present(supplied), *self.period(supplied)})

    def problems(self, supplied: Collection[str]) -> list[Problem]:
        problems: list[Problem] = [self._lack(need) for need in self._unmet(supplied)]
        lenient = bool(problems)
        for place in self.spare if self.profile is None else ():
            heading = self.line.cells[place]
            if heading and place not in self.beaten and (doubt := self._doubt(heading, lenient=lenient)):
                problems.append(Spare(doubt, self.line.number, "heading", heading, ignore=heading))
        return problems

    def _lack(self, need: list[list[str]]) -> Problem:
        name = "month" if ["month"] in need else need[0][0]
        reason = f"A file of {self.shape.name} needs a column for {described(need)}."
        if name == "month":
            reason += " No title names one month, so give it (--set month=YYYY-MM)."
        figures = timed(self.figures, self.shape)
        if any(name in each.labels for each in figures):
            silent = listed((quoted(self.line.cells[each.place]) for each in figures if name not in each.labels), "and")
            reason = f"The {name} of {silent} is not in the headings. Give one (--set), or map the columns."
        column = self.shape.by_name[name]
        if isinstance(column.type, Duration) and self.unitless:
            reason += f" Say which {quoted(self.line.cells[self.unitless[0]])} counts, in the headings or in a title."
        # No one value stands for every row's figure or start.
        if isinstance(column.type, Instant) or (isinstance(column.type, Number) and column.type.summed):
            return Problem(reason, self.line.number or None)
        return lack_of(column, reason, self.line.number or None)

    def _doubt(self, heading: str, *, lenient: bool) -> str:
        """Why a column cannot just be left out: to pass over a misspelled "jurisdiction" would change the bill."""
        if name := column_for(heading, self.shape):
            if name not in self.places:
                return ""
            taken = quoted(self.line.cells[self.places[name]])
            return f"means {name}, and so does {taken}. Remove or rename one of them, or leave one out (--ignore)."
        wide = self.shape.wide.figures if self.figures and self.shape.wide else ()
        had = {*self.places, *wide, *supplied_by(self.figures, self.shape)}
        keys = self.shape.by_heading.keys() - self.shape.loose_headings
        absent = {key: name for key in keys if (name := self.shape.by_heading[key]) not in had and len(key) > 2}
        bare = re.sub(r"[(\[].*", "", heading)
        # These are no slips for "call ID" and "answered". The rule for spare columns looks at an answer's time.
        if squeeze(bare).startswith("callerid") or (
            squeeze(bare) in ("answer", "answeredat") and "start" in self.places
        ):
            return ""
        if near := get_close_matches(squeeze(bare)[:60], absent, n=1, cutoff=0.7 if lenient else 0.85):
            return f"is not a known column. Did you mean {absent[near[0]]}? If not, leave it out (--ignore)."
        return ""


def _given(supplied: Collection[str], shape: Shape) -> set[str]:
    return {shape.by_heading.get(squeeze(name), name) for name in supplied}


def _texts(titles: Sequence[Line]) -> list[str]:
    """Those nearest the top and the table. A title with a comma in it has fallen into cells."""
    lines = titles if len(titles) <= 12 else [*titles[:6], *titles[-6:]]
    return [" ".join(filter(None, line.cells))[:300] for line in lines]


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
            if cells and "".join(cells).strip(f" {DELIMITERS}") and not (skip and number == 1):
                # One cell past the limit shows that a row is too wide.
                tidied = [cell and " ".join(tidy(cell).split()) for cell in cells[: STAFF.columns + 1]]
                yield Line(number, reader.line_num, tidied, delimiter)
    except csv.Error:
        # A cell that never ends: there is no header beyond it with this delimiter.
        return


def find_headers(
    grid: Grid,
    shapes: Sequence[Shape],
    profiles: Sequence[Profile],
    supplied: Collection[str],
    ignore: Collection[str] = (),
    limits: Limits = STAFF,
) -> list[Header]:
    """The likeliest readings of the likeliest row: one, or several that tie, or none when no row is like a header."""
    cuts = top_lines(grid)
    search = _Search(grid, shapes, profiles, supplied, ignore)
    best: list[Header] = []
    for index in range(max(map(len, cuts))):
        for lines in (each for each in cuts if index < len(each) and len(each[index].cells) <= limits.columns):
            readings = _plausible(list(search.readings(lines, index)), supplied)
            top = max((each.fit(supplied) for each in readings), default=None)
            if top and (not best or top > best[0].fit(supplied)):
                best = [each for each in readings if each.fit(supplied) == top]
        if best and best[0].is_complete(supplied):
            break
    return best


def _plausible(readings: list[Header], supplied: Collection[str]) -> list[Header]:
    """A report with a spare "ID" is not call records that lack three columns; calls that lack one are no report."""
    # Nor does a month in the title make purchases of payments that lack a column.
    most = max((each.size for each in readings), default=0)
    readings = [each for each in readings if each.profile or each.size == most or not each.period(supplied)]
    whole = max((each.weight(supplied) for each in readings if each.is_complete(supplied)), default=None)
    return [each for each in readings if whole is None or each.profile or each.weight(supplied) >= whole]


class _Search:
    """Tries the rows of one grid as headers."""

    def __init__(
        self,
        grid: Grid,
        shapes: Sequence[Shape],
        profiles: Sequence[Profile],
        supplied: Collection[str],
        ignore: Collection[str],
    ) -> None:
        self.grid, self.shapes, self.supplied, self.ignore = grid, shapes, supplied, ignore
        self.profiles = [each for each in profiles if each.has_header]
        self.known = known_to(shapes)
        self.tried: set[tuple[str, ...]] = set()

    def readings(self, lines: list[Line], index: int) -> Iterator[Header]:
        line, titles, below = lines[index], lines[:index], lines[index + 1 : index + 2 + SAMPLE_ROWS]
        is_new = tuple(line.cells) not in self.tried
        self.tried.add(tuple(line.cells))
        names = {name for cell in line.cells for name in self.known(cell)} if is_new else ()
        for shape in self.shapes:
            yield from self._by_profiles(line, titles, shape)
            if shape.name in names and (header := self._by_name(line, titles, below, shape)).size:
                yield header
            if is_new and below and (both := joined(line, below[0], shape)):
                yield from self._by_profiles(both, titles, shape)
                if _names_figures(line, below[0], shape):
                    header = self._by_name(both, titles, below[1:], shape)
                    yield from [header] if header.figures else []

    def _by_profiles(self, line: Line, titles: list[Line], shape: Shape) -> Iterator[Header]:
        for profile in (each for each in self.profiles if each.kind == shape.name):
            if {heading_key(cell) for cell in line.cells if cell} == set(map(heading_key, profile.columns)):
                yield replace(mapped_header(self.grid, line, shape, profile, self.ignore), titles=titles)

    def _by_name(self, line: Line, titles: list[Line], below: list[Line], shape: Shape) -> Header:
        rows = [each.cells for each in below]
        return named_header(Header(self.grid, line, shape, {}, titles=titles), rows, self.supplied, self.ignore)


def named_header(
    bare: Header, rows: Sequence[Sequence[str]], supplied: Collection[str] = (), ignore: Collection[str] = ()
) -> Header:
    """The header with its columns found by their headings, or by the first `rows` under them."""
    shape, ignored = bare.shape, ignored_places(bare.line.cells, ignore, bare.shape)
    headings = ["" if place in ignored else cell for place, cell in enumerate(bare.line.cells)]
    places, beaten = contest(headings, shape)
    figures = figures_by_name(headings, bare.title_texts, rows, shape) if shape.wide else []
    if figures and shape.wide:
        places = {name: place for name, place in places.items() if name not in shape.wide.figures}
    elif len(places) > 1:
        headings = ["" if place in beaten else cell for place, cell in enumerate(headings)]
        places = with_claims(places, headings, rows, shape, _given(supplied, shape))
    beaten = {place: name for place, name in beaten.items() if name in places}
    timeless = shape.wide and not figures and not places.keys() & {*shape.wide.figures}
    unitless = with_no_unit(headings, shape) if timeless else []
    return replace(bare, places=places, figures=figures, ignored=ignored, beaten=beaten, unitless=unitless)


def joined(upper: Line, lower: Line, shape: Shape) -> Line | None:
    """Two rows as the one header of a wide report, if they could be that."""
    if shape.wide is None or lower.number != upper.number + 1:
        return None
    cells = stacked(upper.cells, lower.cells, shape)
    return replace(lower, cells=cells, parts=(upper, lower)) if cells else None


def _names_figures(upper: Line, lower: Line, shape: Shape) -> bool:
    """Both rows must have a say, and the lower must not be data whose figures are all blank."""
    meaning = vocabulary(shape).meaning
    under_columns = (
        below and below != above and column_for(above, shape) not in (None, *(shape.wide.figures if shape.wide else ()))
        for above, below in zip(upper.cells, lower.cells, strict=False)
        if not meaning(below) and not column_for(below, shape)
    )
    return all(any(map(meaning, line.cells[1:])) for line in (upper, lower)) and not any(under_columns)


def ignored_places(headings: Sequence[str], ignore: Collection[str], shape: Shape) -> frozenset[int]:
    """Each is named by its heading, as "column 3", or by our name for it."""
    places: set[int] = set()
    for name in ignore:
        key = heading_key(name)
        found = [place for place, cell in enumerate(headings) if cell and heading_key(cell) == key]
        found = found or [place for place in range(len(headings)) if key == f"column{place + 1}"]
        ours = found or [place for each, place in places_by_name(list(headings), shape).items() if squeeze(each) == key]
        places.update(ours)
    return frozenset(places)


def mapped_header(grid: Grid, line: Line, shape: Shape, profile: Profile, ignore: Collection[str] = ()) -> Header:
    """The header that a profile makes of a row which has its headings."""
    keys = [heading_key(cell) for cell in line.cells]
    theirs = {heading: keys.index(heading_key(heading)) for heading in profile.columns}
    ignored = ignored_places(line.cells, [*ignore, *profile.ignored], shape)
    figures = [each for each in figures_in_profile(profile, theirs, shape) if each.place not in ignored]
    others = ignored | {each.place for each in figures}
    places = {ours: theirs[each] for each, ours in profile.columns.items() if ours and theirs[each] not in others}
    return Header(grid, line, shape, places, profile, figures=figures, ignored=ignored)


def profile_header(grid: Grid, shape: Shape, profile: Profile, ignore: Collection[str] = ()) -> Header:
    """The header that a profile supplies for a file that has none."""
    line = likeliest_line(grid)
    headings = Line(0, 0, list(profile.columns), line.delimiter if line else ",")
    return mapped_header(grid, headings, shape, profile, ignore)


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
