"""Dates and figures that are not in the usual form, read as they are in every other kind of file."""

import polars as pl

from settlement.intake.reader.blocks import FAULT, ROW
from settlement.intake.reader.cells import Clues, find_clues, read_column
from settlement.intake.reader.shapes import Shape
from settlement.intake.reader.values import Style
from settlement.intake.reader.zones import ZONE_COLUMN


class Spelling:
    """Reads in one style, and keeps the clues that may show the file to be in another."""

    def __init__(self, shape: Shape, style: Style) -> None:
        self.shape, self.style = shape, style
        self.clues: Clues = {}

    def dates(self, cells: pl.Series) -> pl.Series:
        return self._standard(cells.alias("date"))

    def figures(self, cells: pl.Series) -> pl.Series:
        return self._standard(cells.alias("seconds"))

    def zones(self, cells: pl.Series) -> tuple[pl.Series, pl.Series]:
        """Each in its standard spelling, and whether it is no zone at all."""
        zones, faults = read_column(cells, self.shape.by_name[ZONE_COLUMN], self.style)
        return zones, cells.is_in(list(faults))

    def _standard(self, cells: pl.Series) -> pl.Series:
        named = cells.to_frame().with_columns(pl.lit(None).alias(ROW), pl.lit(None).alias(FAULT))
        self.clues.update(find_clues(named, self.shape, self.clues))
        return read_column(cells, self.shape.by_name[cells.name], self.style)[0]
