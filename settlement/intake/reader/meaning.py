"""The rule for spare columns: one that bears on what a row means is never just left out.

A shape lists its `Qualifier`s. Each spare column is held against them, by its heading and by its values.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from settlement.intake.reader.names import words_of
from settlement.intake.reader.problems import MOST_PROBLEMS, Problem, Spare
from settlement.intake.reader.values import Choice, Style, tidy
from tariffs.engine.names import squeeze

if TYPE_CHECKING:
    import polars as pl

    from settlement.intake.reader.sheet import Sheet

# Notes, names and ids may say anything.
FREE_TEXT = re.compile(
    r"\b(notes?|memos?|comments?|remarks?|reason|names?|id|number|no|num|ref|reference|by|user|clerk|contact|"
    r"payer|payor|remitter|customer|carrier|company|bank|city|address|email|clid|cnam|userfield|d?context|last ?app|"
    r"last ?data|initials|branch|purpose|for|subject|project|department|site|queue|agent|technician|rep)\b"
    r"(?! (type|class|category|status|code|result)$)"
    # So may the outcome of some other step than the row's own.
    r"|^(recording|transcript\w*|stir|shaken|verification|verstat|attestation|export|sync|e ?mail|fax|lookup|survey)\b"
)
CLASSIFYING = re.compile(r"\b(type|class|category|kind|service|product)$")
BLANKS = ("", "null", "n a", "na", "none")
# In a long block, a column that starts with many different values holds no codes, and is not worth searching.
SHORT_BLOCK, SAMPLE, FEW = 60_000, 500, 100
ADVICE = "Mend or remove the row, or leave the column out (--ignore)."


class Cell(NamedTuple):
    """A spare cell that is in doubt. `row` has the cells that its qualifier names as `beside`, as they were written."""

    text: str
    words: str
    # The words of its heading.
    heading: str
    row: Mapping[str, str]
    sheet: "Sheet"
    style: Style
    is_dollars: bool = False


@dataclass(frozen=True, kw_only=True)
class Qualifier:
    """Something that a spare column may say of a row. The patterns match whole headings and values, as `words_of`."""

    reason: str
    headings: str = ""
    # Under such a heading: the values that refuse a row, unless they are also fine.
    bad: str = ".+"
    fine: str = ""
    # The values that refuse a row under any heading but that of a note, a name or an id.
    telling: str = ""
    applies: Callable[["Sheet"], bool] = lambda sheet: True
    # Whether the rest of the row already says the same, so that nothing is lost.
    excused: Callable[[Cell], bool] | None = None
    beside: tuple[str, ...] = ()
    # Other spare cells for `excused` to see, with the patterns of their headings. Without them, it does not apply.
    beside_spare: Mapping[str, str] = field(default_factory=dict)
    # Whether it is a fault of the whole column, which each block's first rows would show.
    sampled: bool = False
    # Whether one value throughout the rows that agree in `beside` only describes them.
    if_it_varies: bool = False
    # Whether it is a blank that refuses a row, in a column of times, and not any value.
    blank_is_bad: bool = False

    def doubts(self, text: str, words: str, *, headed: bool) -> bool:
        if self.blank_is_bad:
            return words in BLANKS or text == "\\N" or not words.strip("0 ")
        if words in BLANKS or text == "\\N":
            return False
        pattern = f"{self.bad}|{self.telling}" if headed else self.telling
        return bool(re.fullmatch(pattern, words)) and not re.fullmatch(self.fine, words)


class Watch:
    """Looks over one sheet's spare columns. Several threads may share it."""

    def __init__(self, sheet: "Sheet", style: Style) -> None:
        self.sheet, self.style = sheet, style
        qualifiers = [each for each in sheet.shape.qualifiers if each.applies(sheet)]
        qualifiers = [each for each in qualifiers if len(self._spares_for(each)) == len(each.beside_spare)]
        # For each place, its qualifiers, and whether its heading is theirs.
        self.places: dict[int, list[tuple[Qualifier, bool]]] = {}
        for place in sheet.header.spare:
            heading = sheet.header.line.cells[place]
            words = words_of(heading) + " %" * ("%" in heading and heading != "%")
            headed = [each for each in qualifiers if each.headings and re.fullmatch(each.headings, words)]
            others = [each for each in qualifiers if each.telling and each not in headed]
            found = [(each, True) for each in headed] + [
                (each, False) for each in others if not FREE_TEXT.search(words)
            ]
            if found:
                self.places[place] = found

    def problems(self, block: "pl.DataFrame") -> list[Problem]:
        """`block` has `row`, and the cells of rows of data by their places."""
        return [*self._found(block, sampled=False), *self._found(block.head(FEW), sampled=True)]

    def _spares_for(self, qualifier: Qualifier) -> dict[str, int]:
        header = self.sheet.header
        return {
            name: place
            for name, pattern in qualifier.beside_spare.items()
            for place in header.spare
            if re.fullmatch(pattern, words_of(header.line.cells[place]))
        }

    def _found(self, block: "pl.DataFrame", *, sampled: bool) -> list[Problem]:
        found: list[Problem] = []
        for place, watching in self.places.items():
            if not (qualifiers := [each for each in watching if each[0].sampled == sampled]):
                continue
            cells = block[str(place)]
            if _holds_no_codes(cells):
                qualifiers = [each for each in qualifiers if each[1]]
            if qualifiers and all(each.blank_is_bad or not headed for each, headed in qualifiers):
                cells = cells.filter(~cells.str.contains(r"^[\W\d]*[1-9][\W\dT]*$").fill_null(False))
            values = [(cell, tidy(cell)) for cell in cells.unique().fill_null("")] if qualifiers else []
            worded = [(cell, text, words_of(text)) for cell, text in values]
            by_row: dict[int | None, Problem] = {}
            for qualifier, headed in qualifiers:
                if doubted := [cell for cell, text, words in worded if qualifier.doubts(text, words, headed=headed)]:
                    by_row = {each.row: each for each in self._refused(block, place, qualifier, doubted)} | by_row
            found += by_row.values()
        return found

    def _refused(
        self, block: "pl.DataFrame", place: int, qualifier: Qualifier, doubted: list[str]
    ) -> Iterator[Problem]:
        import polars as pl

        own, heading = self.sheet.header.places, self.sheet.header.line.cells[place]
        places = {name: own[name] for name in qualifier.beside if name in own} | self._spares_for(qualifier)
        beside = {name: pl.col(str(each)).fill_null("") for name, each in places.items()}
        rows = block.select("row", cell=pl.col(str(place)).fill_null(""), **beside)
        if qualifier.if_it_varies:
            rows = rows.filter(pl.col("cell").str.to_lowercase().n_unique().over(list(beside) or pl.lit(0)) > 1)
        rows = rows.filter(pl.col("cell").is_in(doubted))
        if excused := qualifier.excused:
            cases = rows.drop("row").unique()
            stands = [not excused(self._cell(each, heading)) for each in cases.iter_rows(named=True)]
            rows = rows.join(cases.filter(pl.Series(stands, dtype=pl.Boolean)), on=cases.columns, how="semi")
        for row, cell in rows.select("row", "cell").sort("row").head(MOST_PROBLEMS + 1).iter_rows():
            name = heading or f"column {place + 1}"
            yield Spare(f"{qualifier.reason} {ADVICE}", row, name, tidy(cell), ignore=name)

    def _cell(self, cells: dict[str, str], heading: str) -> Cell:
        row = {**self.sheet.constants, **{name: text for name, cell in cells.items() if (text := tidy(cell))}}
        text = row.pop("cell", "")
        return Cell(text, words_of(text), words_of(heading), row, self.sheet, self.style, "$" in heading + text)


def _holds_no_codes(cells: "pl.Series") -> bool:
    return len(cells) > SHORT_BLOCK and cells.head(SAMPLE).n_unique() > FEW


def overlooked(sheet: "Sheet", block: "pl.DataFrame", *, supplied_only: bool = False) -> Iterator[Problem]:
    """A spare column full of "Inter" and "Intra" is the jurisdiction, whatever its heading, and changes the bill.

    So it does when a value was supplied for every row, and the column has another.
    """
    header = sheet.header
    own = {*header.places, *(name for each in header.figures for name in each.labels)}
    absent = [
        (column, column.type.meanings)
        for column in sheet.shape.columns
        if type(column.type) is Choice and "yes" not in column.type.words and column.name not in own
        if column.name in sheet.constants or not supplied_only
    ]
    for place in header.spare if absent and header.profile is None else ():
        if place in header.beaten:
            continue
        heading, cells = header.line.cells[place], block[str(place)].drop_nulls()
        if _holds_no_codes(cells):
            continue
        words = {squeeze(cell) for cell in cells.unique(maintain_order=True).head(20)} - {"", squeeze(heading)}
        for column, meanings in absent:
            usual = meanings.get(squeeze(sheet.constants.get(column.name, "")), column.default)
            telling = (word for word in words & set(meanings) if len(word) > 2 and meanings[word] not in ("", usual))
            # A note that happens to say "Direct" is no reason to doubt a routing that was given.
            if column.name in sheet.constants and FREE_TEXT.search(words_of(heading)):
                continue
            if (words <= set(meanings) or CLASSIFYING.search(words_of(heading))) and any(telling):
                name = heading or f"column {place + 1}"
                reason = (
                    f"is not a known column, but holds {column.name} values. Rename it {column.name}, or leave it "
                    "out (--ignore)."
                )
                yield Spare(reason, header.line.number, "heading", name, ignore=name)
