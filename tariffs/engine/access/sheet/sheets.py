"""A whole price sheet, and one that sets the prices after a change beside those before it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from tariffs.engine.access.sheet.areas import Area, Network, areas_of
from tariffs.engine.access.sheet.costs import Basis, Cost
from tariffs.engine.calendar import DAY
from tariffs.engine.money import plain, to_places
from tariffs.engine.rates import RateTable, Scope, UsageRate, sheet_order
from tariffs.engine.traffic import Direction, Traffic, Unit

SHARP_FACTOR, STEEP_DOLLARS = 2, 1


@dataclass(frozen=True, kw_only=True)
class AreaPrices:
    name: str
    zones: tuple[str, ...]
    # Empty for an area that is only supposed.
    end_offices: tuple[str, ...]
    routes: tuple[str, ...]
    # No known office or zone is here, so its gaps hold no bill as things stand.
    spare: bool
    costs: tuple[Cost, ...]

    @property
    def gaps(self) -> int:
        return sum(bool(cost.gap) for cost in self.costs)

    @property
    def over_caps(self) -> int:
        return sum(bool(cost.over) for cost in self.costs)

    @property
    def changed(self) -> int:
        return sum(cost.changed for cost in self.costs)


@dataclass(frozen=True, kw_only=True)
class RateChange:
    """One row of a tariff on the sheet's day. It has no `before` if it is new, and no `after` if it has ended."""

    before: UsageRate | None
    after: UsageRate | None

    @property
    def row(self) -> UsageRate:
        row = self.after or self.before
        assert row is not None
        return row

    @property
    def written_before(self) -> str | None:
        return _written(self.before)

    @property
    def written_after(self) -> str | None:
        return _written(self.after)

    @property
    def percent(self) -> Decimal | None:
        return percent_change(*self._figures)

    @property
    def doubtful(self) -> bool:
        """Likelier than others to be a slip, such as a lost zero or cents typed as dollars."""
        old, new = self._figures
        if new is None:
            return False
        if new >= STEEP_DOLLARS and self.row.unit != Unit.HUNDRED_MINUTES:
            return True
        return bool(old and max(old, new) >= SHARP_FACTOR * min(old, new))

    @property
    def _figures(self) -> tuple[Decimal | None, Decimal | None]:
        return self.before.figure if self.before else None, self.after.figure if self.after else None


@dataclass(frozen=True, kw_only=True)
class PriceSheet:
    # A tariff's code, or an account's BAN.
    subject: str
    day: date
    areas: tuple[AreaPrices, ...]
    # What else bears on its prices, in sentences.
    notes: tuple[str, ...] = ()
    # Why a bill would be held whatever its traffic costs.
    holds: tuple[str, ...] = ()
    # On a sheet that shows a change.
    rates: tuple[RateChange, ...] = ()
    compared: bool = False
    # These count costs, in the areas that are left out too.
    gaps: int = 0
    over_caps: int = 0
    changed: int = 0
    new_gaps: int = 0
    newly_over_caps: int = 0
    areas_left_out: int = 0

    def shortened(self, most: int) -> "PriceSheet":
        """With so many areas at most: first those that change, then those at fault."""

        def rank(area: AreaPrices) -> tuple[bool, ...]:
            worse = any(cost.newly_held or cost.newly_over for cost in area.costs)
            return area.spare, not worse, not area.changed, not (area.gaps or area.over_caps)

        areas = sorted(self.areas, key=rank)
        return replace(self, areas=tuple(areas[:most]), areas_left_out=self.areas_left_out + len(areas[most:]))


def price_sheet(subject: str, basis: Basis, network: Network, before: Basis | None = None) -> PriceSheet:
    """With `before`, each cost has what it was on that basis."""
    rows = basis.rows() | (before.rows() if before else set())
    areas = areas_of(network, rows)
    priced = tuple(
        AreaPrices(
            name=area.name,
            zones=area.zones,
            end_offices=tuple(area.end_offices),
            routes=area.routes,
            spare=area.elsewhere and not area.end_offices and len(areas) > 1,
            costs=_without_repeats(_compared(area, basis, before) if before else basis.costs(area.sites)),
        )
        for area in areas
    )
    return PriceSheet(
        subject=subject,
        day=basis.day,
        areas=priced,
        compared=before is not None,
        gaps=sum(area.gaps for area in priced if not area.spare),
        over_caps=sum(area.over_caps for area in priced),
        changed=sum(area.changed for area in priced),
        new_gaps=sum(cost.newly_held for area in priced if not area.spare for cost in area.costs),
        newly_over_caps=sum(cost.newly_over for area in priced for cost in area.costs),
    )


def _without_repeats(costs: Iterable[Cost]) -> tuple[Cost, ...]:
    found = {(cost.scope, cost.per): cost for cost in costs}

    def differs(cost: Cost) -> bool:
        usual = found.get((usual_scope(cost.scope), cost.per))
        return usual is None or _both_figures(usual) != _both_figures(cost)

    def kind(cost: Cost) -> Scope:
        return cost.scope._replace(routing="")

    kept = {kind(cost) for cost in found.values() if usual_scope(cost.scope) == cost.scope or differs(cost)}
    return tuple(cost for cost in found.values() if kind(cost) in kept)


def usual_scope(scope: Scope) -> Scope:
    """The traffic that stands for this on a sheet, unless their prices differ."""
    if scope.traffic == Traffic.TRANSIT:
        return scope._replace(direction=Direction.TERMINATING.value)
    if (scope.direction, scope.traffic) == (Direction.TERMINATING, Traffic.TOLL_FREE):
        return scope._replace(traffic=Traffic.REGULAR.value)
    return scope


def _both_figures(cost: Cost) -> object:
    return cost.figures, cost.before and cost.before.figures


def _compared(area: Area, basis: Basis, before: Basis) -> Iterator[Cost]:
    new, old = ({(cost.scope, cost.per): cost for cost in each.costs(area.sites)} for each in (basis, before))
    for scope, per in new | old:
        # Only a call can go without a price and not hold the bill.
        absent = Cost(scope=scope, per=per, total=Decimal(0) if per == Unit.CALL else None)
        yield replace(new.get((scope, per), absent), before=old.get((scope, per), absent))


def rate_changes(before: RateTable, after: RateTable, day: date) -> list[RateChange]:
    old, new = ({rate.slot: rate for rate in table.in_effect(day)} for table in (before, after))
    changes = (RateChange(before=old.get(slot), after=new.get(slot)) for slot in new | old)
    return sorted(
        (each for each in changes if _charge(each.before) != _charge(each.after)),
        key=lambda each: (not each.doubtful, sheet_order(each.row)),
    )


def days_of_change(before: RateTable, after: RateTable) -> list[date]:
    """Those on which a row that is in only one of the tables starts or has ended, and the prices then differ."""
    old, new = ({(rate.slot, rate.effective, rate.until, _charge(rate)) for rate in t.rates} for t in (before, after))
    starts = {(slot, first, charge) for slot, first, _, charge in old} ^ {(s, f, c) for s, f, _, c in new}
    days = {first for _, first, _ in starts} | set(_days_after(last for _, _, last, _ in old ^ new))
    return [day for day in sorted(days) if rate_changes(before, after, day)]


def percent_change(old: Decimal | None, new: Decimal | None) -> Decimal | None:
    return to_places(100 * (Fraction(new) / Fraction(old) - 1), 1) if old and new is not None else None


def _days_after(lasts: Iterable[date | None]) -> Iterator[date]:
    return (last + DAY for last in lasts if last and last < date.max)


def _written(rate: UsageRate | None) -> str | None:
    """As a rate file has it."""
    if rate is None or rate.unpriced:
        return None
    return rate.price if rate.figure is None else plain(rate.figure)


def _charge(rate: UsageRate | None) -> tuple[str, str] | None:
    return (rate.unit, rate.price) if rate else None
