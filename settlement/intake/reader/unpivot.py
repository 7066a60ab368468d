"""Turns each row of a wide report into a row for each set of labels, and checks its columns of totals."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import polars as pl

from settlement.intake.reader.blocks import ROW
from settlement.intake.reader.numbers import MOST_PLACES, Number, rounded_to
from settlement.intake.reader.problems import MOST_PROBLEMS, Problem, Spare, listed, quoted
from settlement.intake.reader.shapes import Column, Shape
from settlement.intake.reader.sheet import Sheet
from settlement.intake.reader.values import Style
from settlement.intake.reader.wide import Figure, Labels, groups_of, parts_of, supplied_by, timed
from tariffs.engine.money import figure as shown
from tariffs.engine.wording import first_few


class PivotCell(Number):
    """A figure of another type, where a dash is zero."""

    def __init__(self, usual: Number) -> None:
        super().__init__(places=usual.places, least=usual.least, most=usual.most, summed=True)
        self.usual = usual

    def written(self, text: str, style: Style) -> Decimal:
        return Decimal(0) if text in ("-", "--", "–", "—") else self.usual.written(text, style)

    def fitted(self, number: Decimal) -> Decimal:
        return self.usual.fitted(number)


def _name(figure: Figure) -> str:
    return f"{figure.column} {figure.place}"


def as_it_stands(sheet: Sheet) -> Sheet:
    """The sheet with a column for each column of figures, so that it can be read like any other."""
    shape, figures = sheet.shape, sheet.header.figures
    if not figures or shape.wide is None:
        return sheet
    given = supplied_by(figures, shape)
    columns = [each.optional(each.default) if each.name in given else each for each in shape.columns]
    for each in figures:
        usual = shape.by_name[each.column].type
        assert isinstance(usual, Number)
        columns.append(Column(_name(each), PivotCell(usual), required=False))
    one_of = [choice for choice in shape.one_of if not given & set(choice)]
    flat = Shape(name=shape.name, columns=columns, one_of=one_of)
    places = sheet.header.places | {_name(each): each.place for each in figures}
    return replace(sheet, header=replace(sheet.header, shape=flat, places=places))


def _groups(sheet: Sheet) -> dict[Labels, list[Figure]]:
    return groups_of(sheet.header.figures, {*sheet.header.places, *sheet.constants}, sheet.shape)


def unpivoted(data: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """`data` was read `as_it_stands`. A blank cell gives no row."""
    shape = sheet.shape
    assert shape.wide is not None
    times = timed(sheet.header.figures, shape)
    counted = {each.column for each in sheet.header.figures} & {shape.wide.charged}
    frames = []
    for labels, figures in _groups(sheet).items():
        cells = {name: pl.lit(value or None, pl.String) for name, value in labels}
        cells |= {each.column: pl.col(_name(each)) for each in figures}
        own = [each.column for each in figures if each in times]
        # Where the report has the count that is charged for, that is never worked out from another.
        for name in (*counted, *([] if len(own) > 1 else own or [times[0].column])):
            cells[name] = cells.get(name, pl.col(name)).fill_null("0")
        filled = data.filter(pl.any_horizontal(pl.col(_name(each)).is_not_null() for each in figures))
        frames.append(filled.with_columns(**cells).select(ROW, *shape.by_name))
    return pl.concat(frames).sort(ROW, maintain_order=True)


def wrong_totals(data: pl.DataFrame, sheet: Sheet) -> Iterator[Problem]:
    def amount(figure: Figure) -> pl.Expr:
        return pl.col(_name(figure)).cast(pl.Decimal(38, MOST_PLACES))

    headings, figures = sheet.header.line.cells, sheet.header.figures
    for total in figures:
        if not (parts := parts_of(total, figures)):
            continue
        sums = data.select(
            ROW, stated=amount(total), found=pl.sum_horizontal(amount(each).fill_null(0) for each in parts)
        )
        names = listed((quoted(headings[each.place]) for each in parts), "and")
        wrong = 0
        for row, stated, found in sums.filter(pl.col("stated") != pl.col("found")).iter_rows():
            # A total may be shown to fewer places than its parts.
            places = min(max(-int(stated.normalize().as_tuple().exponent), 0), 4)
            if rounded_to(found, places) != rounded_to(stated, places) and (wrong := wrong + 1) <= MOST_PROBLEMS:
                reason = f"is a total, but the sum of {names} is {shown(found)}."
                yield Spare(reason, row, headings[total.place], shown(stated), ignore=headings[total.place])


def wide_notes(sheet: Sheet) -> Iterator[str]:
    headings, figures = sheet.header.line.cells, sheet.header.figures
    if not figures:
        return
    used = {each.place for group in _groups(sheet).values() for each in group}
    said = [
        " ".join(
            [quoted(headings[each.place]), "as", *(word or "unknown" for word in each.labels.values()), each.column]
        )
        for each in figures
        if each.place in used
    ]
    yield f"Read as a wide report, with a row for each figure: {first_few(said, 16)}."
    totals = [each for each in figures if parts_of(each, figures)]
    if totals:
        yield f"Columns of totals checked and left out: {', '.join(quoted(headings[each.place]) for each in totals)}."
    if idle := [quoted(headings[each.place]) for each in figures if each.place not in used and each not in totals]:
        yield f"Counts not used, as they go with no one column of time: {', '.join(idle)}."
