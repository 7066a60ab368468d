"""A new filing: the rates of one day, changed by hand or by a percentage."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from tariffs.engine.calendar import DAY
from tariffs.engine.money import plain, share, to_places
from tariffs.engine.rates import Place, RateTable, Scope, UsageRate, sheet_order
from tariffs.engine.wording import first_few

Slot = tuple[str, Scope, Place]
# Access tariffs state their rates to six places, and a few to more.
USUAL_PLACES, MOST_PLACES = 6, 10


class Figure(NamedTuple):
    """Dollars, or else what follows "interstate:"."""

    dollars: Decimal | None
    mirrors: str = ""


class GridLine(NamedTuple):
    # In effect on the filing's day, or else the first that is to come.
    row: UsageRate
    # The next row on file for the same traffic.
    later: UsageRate | None


def grid(table: RateTable, day: date) -> list[GridLine]:
    """A line for each rate that a filing from this day can change."""
    rows = {row.slot: row for row in table.in_effect(day)}
    later: dict[Slot, UsageRate] = {}
    for row in (each for each in table.rates if each.effective > day):
        if rows.setdefault(row.slot, row) is not row:
            later.setdefault(row.slot, row)
    return [GridLine(row, later.get(row.slot)) for row in sorted(rows.values(), key=sheet_order)]


@dataclass(frozen=True, kw_only=True)
class NewFiling:
    effective: date
    figures: Mapping[Slot, Figure] = field(default_factory=dict)
    # Negative for a cut. It changes each figure in effect that has no new one.
    percent: Decimal | None = None
    # None is all of them.
    percent_of: Collection[Slot] | None = None
    # Left out, a result has six places, or as many as the rate had.
    places: int | None = None
    # Whether rates that start on the same day are written over, even if they have been billed.
    replace: bool = False

    def takes_percent(self, row: UsageRate) -> bool:
        chosen = self.percent_of is None or row.slot in self.percent_of
        open_to_it = row.figure and row.effective <= self.effective and row.slot not in self.figures
        return bool(self.percent and chosen and open_to_it)

    def changes(self, table: RateTable) -> Iterator[tuple[GridLine, UsageRate]]:
        """Each line whose price it changes, with the new row. That keeps the old one's last day."""
        for line in grid(table, self.effective):
            old = line.row
            if given := self._figure_for(old):
                new = self._own(table, old, figure=given.dollars, mirrors=given.mirrors, unpriced=False)
                if new.price != old.price or old.effective > self.effective:
                    yield line, replace(new, effective=self.effective, all_assumed=False)

    def rows(self, table: RateTable) -> list[UsageRate]:
        """What to put on file. An inherited element is taken over whole, so its other rows are stated again."""
        changes = list(self.changes(table))
        taken_over = {line.row.element for line, _ in changes if line.row.tariff != table.tariff}
        standing = [*table.in_effect(self.effective), *(row for row in table.rates if row.effective > self.effective)]
        rows = [
            self._own(table, row, effective=max(row.effective, self.effective))
            for row in standing
            if row.element in taken_over and row.tariff != table.tariff
        ]
        return [*{(row.slot, row.effective): row for row in (*rows, *(new for _, new in changes))}.values()]

    def notes(self, table: RateTable) -> Iterator[str]:
        """What it does, or leaves undone, that its author may not expect."""
        changes, lines = list(self.changes(table)), grid(table, self.effective)
        changed = {line.row.slot for line, _ in changes}
        following = (line.row if line.row.effective > self.effective else line.later for line, _ in changes)
        if later := [
            f"{row.element} ({row.price} from {row.effective})" for row in following if row and not row.unpriced
        ]:
            yield f"Later rates are on file, and will take over on their days: {_once(later)}."
        if same := [x.row.element for x in lines if self.takes_percent(x.row) and x.row.slot not in changed]:
            yield f"After rounding, the percentage leaves some rates as they were: {_once(same)}."
        if inherited := [line.row.element for line, _ in changes if line.row.tariff != table.tariff]:
            yield f"From this day {table.tariff} has its own rates for {_once(inherited)}, and no longer inherits them."
        if waited := [x.row.effective for x, _ in changes if x.row.unpriced and x.row.effective < self.effective]:
            yield f"Usage from {min(waited)} through {self.effective - DAY} still has no figures, and holds its bill."
        if empty := [x.row.element for x in lines if x.row.unpriced and x.row.slot not in changed]:
            yield f"Some rates still have no figure: {_once(empty)}."

    def _figure_for(self, row: UsageRate) -> Figure | None:
        if self.percent and row.figure and self.takes_percent(row):
            usual = max(USUAL_PLACES, len(plain(row.figure).partition(".")[2]))
            exact = Fraction(row.figure) * (1 + share(self.percent))
            return Figure(Decimal(plain(to_places(exact, usual if self.places is None else self.places))))
        return self.figures.get(row.slot)

    @staticmethod
    def _own(table: RateTable, row: UsageRate, **changes: Any) -> UsageRate:
        return replace(row, tariff=table.tariff, id=None, **changes)


def _once(names: list[str]) -> str:
    return first_few(list(dict.fromkeys(names)))
