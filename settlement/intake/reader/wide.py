"""The headings of a wide report, in which each column of figures has a direction, a jurisdiction and so on."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, zip_longest

from settlement.intake.reader.names import column_for, forms_of
from settlement.intake.reader.numbers import Duration
from settlement.intake.reader.problems import listed, quoted
from settlement.intake.reader.shapes import Profile, Shape
from settlement.intake.reader.values import Choice
from tariffs.engine.names import squeeze

TOTAL, UNIT = "#total", "#unit"
TOTALS = ("total", "totals", "tot", "ttl", "subtotal", "grand", "all", "combined")
FILLERS = ("sum", "of", "usage", "access", "switched", "traffic", "billed", "billable", "routed", "jurisdiction")
LETTERS = {"o": "orig", "t": "term"}
LONGEST_HEADING = 80
Meaning = tuple[tuple[str, str], ...]
Labels = frozenset[tuple[str, str]]


@dataclass(frozen=True)
class Figure:
    """One column of figures. `column` is ours, and `labels` are the values that its heading gives to others."""

    place: int
    column: str
    labels: Mapping[str, str]

    def covers(self, other: "Figure") -> bool:
        return self.column == other.column and self.labels.items() < other.labels.items()


def parts_of(total: Figure, figures: Sequence[Figure]) -> list[Figure]:
    """The columns that this one adds up. There are none unless it is a total."""
    return [each for each in loaded(figures) if total.covers(each)]


def loaded(figures: Sequence[Figure]) -> list[Figure]:
    """Those that are not totals."""
    sorts = {(each.column, *each.labels.items()): each for each in figures}
    totals = {sort for sort, each in sorts.items() if any(map(each.covers, sorts.values()))}
    return [each for each in figures if (each.column, *each.labels.items()) not in totals]


class Vocabulary:
    """The words of which a shape's wide headings are made."""

    def __init__(self, shape: Shape) -> None:
        assert shape.wide is not None
        meanings: dict[str, set[Meaning]] = {}
        for name in shape.wide.labels:
            choice = shape.by_name[name].type
            assert isinstance(choice, Choice)
            for word, value in choice.meanings.items():
                meanings.setdefault(word, set()).add(((name, value),))
        self.words = {word: found.pop() for word, found in meanings.items() if len(found) == 1 and len(word) > 1}
        units = {word: name for word, name in shape.by_heading.items() if name in shape.wide.figures}
        self.words |= {word: ((UNIT, name),) for word, name in units.items() if not word.startswith(TOTALS)}
        # "8YY Queries" is a name of the column, and two words here.
        self.words = {word: each for word, each in self.words.items() if not self._is_compound(word)}
        self.words |= dict.fromkeys(TOTALS, ((TOTAL, ""),)) | dict.fromkeys(FILLERS, ())
        self.read = lru_cache(maxsize=2**14)(self._read)

    def _is_compound(self, word: str) -> bool:
        return any(word[:cut] in self.words and word[cut:] in self.words for cut in range(3, len(word) - 2))

    def _read(self, key: str) -> Meaning | None:
        for cut in range(len(key), 1, -1):
            if key[:cut] in self.words and (rest := self.read(key[cut:]) if key[cut:] else ()) is not None:
                return self.words[key[:cut]] + rest
        return None

    def meaning(self, heading: str) -> dict[str, str] | None:
        """None unless every word is known, and no two disagree."""
        if len(heading) > LONGEST_HEADING or re.search(r"[%$]", heading):
            return None
        # A letter alone is a direction only where it starts the heading as a word of its own.
        heading = re.sub(r"^[OoTt](?=[ _./-]+\w\w)", lambda letter: LETTERS[letter[0].lower()], heading)
        found = self.read(forms_of(heading).whole)
        return dict(found) if found and len(dict(found)) == len(set(found)) else None


_vocabularies: dict[str, tuple[Shape, Vocabulary]] = {}


def vocabulary(shape: Shape) -> Vocabulary:
    if _vocabularies.get(shape.name, (None,))[0] is not shape:
        _vocabularies[shape.name] = shape, Vocabulary(shape)
    return _vocabularies[shape.name][1]


def meanings_of(headings: Sequence[str], titles: Sequence[str], shape: Shape) -> dict[int, dict[str, str]]:
    """What each heading over figures says. One with no unit has that of the others, or else that of the titles."""
    assert shape.wide is not None
    found = {}
    for place, heading in enumerate(headings):
        meaning = vocabulary(shape).meaning(heading) if heading else None
        if meaning is not None and column_for(heading, shape) in (None, *shape.wide.figures):
            found[place] = meaning
    if any(UNIT not in each for each in found.values()):
        units = {each.get(UNIT, "") for each in found.values()} & set(_times(shape)) or _units_in(titles, shape)
        found = {place: {UNIT: min(units) if len(units) == 1 else "", **each} for place, each in found.items()}
    return found


def figures_by_name(
    headings: Sequence[str], titles: Sequence[str], rows: Sequence[Sequence[str]], shape: Shape
) -> list[Figure]:
    """Nothing, unless some column of time has a label. `rows` are the first of those under the headings."""
    meanings = meanings_of(headings, titles, shape)
    # "Tandem" may as well stand over the tandems' names.
    meanings = {
        place: each
        for place, each in meanings.items()
        if UNIT in (vocabulary(shape).meaning(headings[place]) or ()) or not _holds_words(place, headings, rows)
    }
    figures = [Figure(place, each[UNIT], labels_in(each)) for place, each in meanings.items() if each[UNIT]]
    timed = [each for each in figures if each.column in _times(shape) and each.labels]
    # Beside "Minutes", one column headed "Term" or "Direct" is no breakdown.
    if len(timed) == 1 and any(each.covers(timed[0]) for each in figures):
        timed = timed if UNIT in (vocabulary(shape).meaning(headings[timed[0].place]) or ()) else []
    if not timed:
        return []
    totals = {place for place, each in meanings.items() if TOTAL in each}
    sorts = list({(each.column, *each.labels.items()): each for each in figures}.values())
    return [each if each.place in totals else _set_apart(each, sorts, shape) for each in figures]


def with_no_unit(headings: Sequence[str], shape: Shape) -> list[int]:
    """The places of the headings that have labels alone, if there are several."""
    places = [place for place, each in meanings_of(headings, (), shape).items() if labels_in(each) and not each[UNIT]]
    return places if len(places) > 1 else []


def _holds_words(place: int, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    cells = [cell for row in rows for cell in row[place : place + 1] if cell not in ("", headings[place])]
    return bool(cells) and all(re.match(r"[A-Za-z]", cell) and cell.lower() not in Duration.blanks for cell in cells)


def labels_in(meaning: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in meaning.items() if name not in (UNIT, TOTAL)}


def _set_apart(figure: Figure, figures: Sequence[Figure], shape: Shape) -> Figure:
    """Beside "Orig 8YY MOU", "Orig MOU" is the regular traffic and not a total."""
    further = [each.labels.items() - figure.labels.items() for each in figures if figure.covers(each)]
    names = {name for labels in further for name, _ in labels}
    if not figure.labels or len(names) != 1 or (usual := shape.by_name[name := names.pop()].default) is None:
        return figure
    return figure if {(name, usual)} in further else replace(figure, labels={**figure.labels, name: usual})


def _times(shape: Shape) -> list[str]:
    return [column.name for column in shape.columns if isinstance(column.type, Duration)]


def _units_in(titles: Sequence[str], shape: Shape) -> set[str]:
    words = re.findall(r"[a-z]{3,}|000", " ".join(titles).lower())
    if {"000", "thousands", "millions", "hundreds"} & set(words):
        return set()
    return {shape.by_heading.get(word, "") for word in words} & set(_times(shape))


def figures_in_profile(profile: Profile, places: Mapping[str, int], shape: Shape) -> list[Figure]:
    """`places` has the place of each of the profile's headings."""
    if shape.wide is None or not any(profile.labels.values()):
        return []
    return [
        Figure(
            places[theirs],
            ours,
            {name: _word(shape, name, word) for name, word in profile.labels.get(theirs, {}).items()},
        )
        for theirs, ours in profile.columns.items()
        if ours in shape.wide.figures
    ]


def _word(shape: Shape, name: str, word: str) -> str:
    choice = shape.by_name[name].type
    return choice.meanings.get(squeeze(word), word) if isinstance(choice, Choice) else word


def timed(figures: Sequence[Figure], shape: Shape) -> list[Figure]:
    """The columns of time that are loaded."""
    return [each for each in loaded(figures) if each.column in _times(shape)]


def supplied_by(figures: Sequence[Figure], shape: Shape) -> set[str]:
    """The columns that every row gets from these."""
    times = timed(figures, shape)
    common = set.intersection(*(set(each.labels) for each in times)) if times else set()
    return common | {each.column for each in times}


def groups_of(figures: Sequence[Figure], present: Collection[str], shape: Shape) -> dict[Labels, list[Figure]]:
    """The figures that make each row. `present` are the columns that the report has, or is given, besides.

    A count that goes with no one column of time makes a row only if it bears on a charge.
    """
    assert shape.wide is not None
    usual = {name: shape.by_name[name].default for name in shape.wide.labels if name not in present}
    implied = {name: value for name, value in shape.wide.charged_labels.items() if name not in present}
    times = timed(figures, shape)
    groups: dict[Labels, list[Figure]] = {}
    for each in sorted(loaded(figures), key=lambda each: each not in times):
        unusual = any(usual.get(name) and each.labels.get(name) == value for name, value in implied.items())
        charged = each not in times and (each.column == shape.wide.charged or unusual)
        given = {**usual, **(implied if charged else {}), **each.labels}
        labels = frozenset((name, value) for name, value in given.items() if value is not None)
        if each in times or charged or labels in groups:
            groups.setdefault(labels, []).append(each)
    return groups


def clashes(
    figures: Sequence[Figure], headings: Sequence[str], own: Collection[str], given: Collection[str], shape: Shape
) -> Iterator[str]:
    """Why the figures cannot be made into rows. `own` and `given` are the columns that there are besides."""
    assert shape.wide is not None
    for labels, group in groups_of(figures, {*own, *given}, shape).items():
        lacking = [name for name in shape.wide.labels if name not in {*own, *given, *dict(labels)}]
        if lacking := [name for name in lacking if shape.by_name[name].required]:
            yield f"{quoted(headings[group[0].place])} has no {listed(lacking)}. Give one (--set), or map the columns."
    for name in sorted({name for each in figures for name in each.labels} & set(own)):
        named = listed((quoted(headings[each.place]) for each in figures if name in each.labels), "and")
        yield f"The {name} has a column of its own, and is also in {named}. Leave out one or the other (--ignore)."
    usual = {each.name: each.default for each in shape.columns if each.default}
    for one, other in combinations(loaded(figures), 2):
        ones, others = {**usual, **one.labels}, {**usual, **other.labels}
        apart = any(ones[name] != others[name] for name in ones.keys() & others.keys())
        both_time = {one.column, other.column} <= set(_times(shape)) and ones != others
        if not apart and (one.column == other.column or both_time):
            first, second = quoted(headings[one.place]), quoted(headings[other.place])
            yield f"{first} and {second} may count the same traffic. Leave one out (--ignore), or map the columns."


def stacked(upper: Sequence[str], lower: Sequence[str], shape: Shape) -> list[str] | None:
    """Two rows of headings as one. A cell of the upper row spans the blanks on its right."""
    if not any(upper[1:]) or any(re.fullmatch(r"[.,$ ()-]*\d[\d.,$ ()-]*", cell) for cell in lower):
        return None
    assert shape.wide is not None
    headings, span, totals = [], "", Counter(map(squeeze, lower))
    for place, (above, below) in enumerate(zip_longest(upper, lower, fillvalue="")):
        # A cell that is merged down both rows shows in each.
        below = "" if below == above else below
        plain = column_for(below, shape) not in (None, *shape.wide.figures)
        last_total = squeeze(below).startswith(TOTALS) and totals[squeeze(below)] == 1
        if plain or not below or not place or (last_total and not above and sum(map(bool, upper[1:])) > 1):
            span = "" if last_total or plain or not place or column_for(above, shape) else above
            headings.append(below or above)
        else:
            span = above or span
            headings.append(f"{span} {below}".strip())
    return headings
