"""The rows of a printed report that are not data: repeated titles and headings, page footers, and totals."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

import polars as pl

from settlement.intake.reader.blocks import FAULT, ROW
from settlement.intake.reader.numbers import MOST_PLACES, Number, rounded_to
from settlement.intake.reader.problems import Problem
from settlement.intake.reader.sheet import Sheet
from settlement.intake.reader.titles import period_in
from settlement.intake.reader.values import NEVER_WORKED_OUT, NO_VALUE, Style, tidy
from tariffs.engine.money import figure
from tariffs.engine.names import squeeze
from tariffs.engine.wording import first_few

TOTAL_ALONE = r"(?i)^[ *=-]*(?:grand|sub|report|page)?[ -]?totals?[ *=:-]*$"
TOTAL_IN_WORDS = re.compile(r"(?i)\b((sub)?totals?|sum)\b")
FOOTER = re.compile(
    r"(?i)\W*(page \d+|end of |(report )?(generated|printed|prepared|exported|created|run)\b|confidential|"
    r"(notes?|source):|\d+ (rows?|records?)\b)|#( |$)"
)


class Furniture:
    """Sorts one file's odd rows, in order, keeping the sums that its totals must match."""

    def __init__(self, sheet: Sheet, style: Style) -> None:
        self.sheet, self.style = sheet, style
        types = {name: sheet.shape.by_name[name].type for name in sheet.header.places}
        self.figures = {name: each for name, each in types.items() if isinstance(each, Number)}
        self.summed = [name for name, each in self.figures.items() if each.summed]
        self.repeats = {_outline(line.cells) for line in (*sheet.header.titles, *sheet.header.line.parts)}
        self.headings = squeeze("".join(sheet.header.line.cells)), list(map(squeeze, sheet.header.line.cells))
        self.sums = dict.fromkeys(self.summed, Decimal(0))
        # The running sums at which a total may start counting: the top, and each earlier total.
        self.starts = {name: {Decimal(0)} for name in self.summed}
        self.passed_over: list[int] = []
        self.totals: list[int] = []
        self.unchecked: list[int] = []

    def labelled(self, block: pl.DataFrame) -> pl.Series:
        """The rows that say "Total", even if the rest of their cells would pass for data."""
        first_cell = pl.coalesce(pl.exclude(ROW, FAULT))
        return block.filter(first_cell.str.contains(TOTAL_ALONE))[ROW]

    def sort(self, odd: pl.DataFrame, last_data_row: int) -> tuple[list[int], dict[int, list[str]]]:
        """Among rows that do not read as data: all that are furniture, and the cells of those that are totals."""
        furniture, totals = [], {}
        for row, *raw in odd.filter(pl.col(FAULT).is_null()).drop(FAULT).fill_null("").iter_rows():
            cells = [cell and tidy(cell) for cell in raw]
            if self._is_decoration(cells):
                self.passed_over += [row] if squeeze("".join(cells)) else []
            elif self._is_total(cells, at_end=row > last_data_row):
                totals[row] = cells
            else:
                continue
            furniture.append(row)
        return furniture, totals

    def _is_decoration(self, cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        letters = squeeze("".join(filled))
        if letters == self.headings[0] and list(map(squeeze, cells)) == self.headings[1]:
            return True
        if not letters:
            return all(re.fullmatch(r"[-=_*+ ]+", cell) for cell in filled)
        # Another month's title starts another report, whose rows must not pass for this month's.
        if self.sheet.period and period_in([" ".join(filled)]) not in ({}, self.sheet.period):
            return False
        outline = _outline(cells)
        return bool(outline and outline in self.repeats) or (len(filled) <= 2 and bool(FOOTER.match(filled[0])))

    def _is_total(self, cells: list[str], *, at_end: bool) -> bool:
        places = self.sheet.header.places
        filled = {name for name, place in places.items() if cells[place]}
        label = next(cell for cell in cells if cell)
        if re.match(TOTAL_ALONE, label):
            return True
        # "Total Telecom" is a carrier, so a longer label counts only on a row that is mostly blank.
        words = filled - set(self.figures)
        if at_end and not words and filled & set(self.summed):
            return True
        incomplete = self.sheet.shape.unmet({*words, *self.figures, *self.sheet.constants})
        return bool(incomplete) and len(words) <= 2 and any(map(TOTAL_IN_WORDS.search, cells))

    def check(self, data: pl.DataFrame, totals: Mapping[int, list[str]]) -> Iterator[Problem]:
        """Add a block's rows to the running sums, comparing each of its totals on the way."""
        for row, cells in totals.items():
            has_sum = any(re.search(r"\d", cells[self.sheet.header.places[name]]) for name in self.summed)
            (self.totals if has_sum else self.unchecked).append(row)
        for name in self.summed:
            running = data[name].cast(pl.Decimal(38, MOST_PLACES)).fill_null(0).cum_sum()
            for row, cells in totals.items():
                above = data[ROW].search_sorted(row)
                so_far = self.sums[name] + (running[above - 1] if above else 0)
                cell = cells[self.sheet.header.places[name]]
                if cell and (reason := self._mismatch(name, cell, so_far)):
                    yield Problem(reason, row, self.sheet.heading(name), cell)
                self.starts[name].add(so_far)
            self.sums[name] += running[-1] if data.height else 0

    def _mismatch(self, name: str, cell: str, so_far: Decimal) -> str:
        if cell == NO_VALUE:
            return NEVER_WORKED_OUT
        try:
            stated = self.figures[name].written(cell, self.style)
        except ValueError as error:
            return "" if TOTAL_IN_WORDS.search(cell) or not squeeze(cell) else str(error)
        # A total may be shown to fewer places than its rows, and a spreadsheet's sum has noise in its last digits.
        places = min(max(-int(stated.as_tuple().exponent), 0), 4)
        starts = self.starts[name] - {so_far} if stated else self.starts[name]
        if any(rounded_to(so_far - start, places) == rounded_to(stated, places) for start in starts):
            return ""
        return f"is a total, but the rows above it add up to {figure(so_far)}."

    def notes(self) -> Iterator[str]:
        if self.totals:
            yield f"Totals checked against the rows and left out: {_rows(self.totals)}."
        if self.unchecked:
            yield f"Totals left out unchecked, as they stand under no column that adds up: {_rows(self.unchecked)}."
        if self.passed_over:
            yield f"Repeated headings, titles and footers left out: {_rows(self.passed_over)}."


def _outline(cells: list[str]) -> str:
    """A title without its page number."""
    return re.sub(r"\d", "", squeeze("".join(cells)))


def _rows(numbers: list[int]) -> str:
    return f"{'rows' if len(numbers) > 1 else 'row'} {first_few([str(each) for each in numbers])}"
