"""Usage rates, and which of them are in effect for some traffic."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from tariffs.engine.calendar import DAY
from tariffs.engine.lines import Hold
from tariffs.engine.money import dollars
from tariffs.engine.names import squeeze
from tariffs.engine.network import Site, Transport, name_key
from tariffs.engine.traffic import SEGMENT_UNITS, Direction, Jurisdiction, Routing, Traffic
from tariffs.engine.wording import counted, first_few

INTERSTATE = "interstate"
# As in "interstate: all".
ALL = "all"
NO_FIGURE = "no figure yet"


class Scope(NamedTuple):
    """The traffic that a rate is for. A blank means any."""

    jurisdiction: str = ""
    direction: str = ""
    routing: str = ""
    traffic: str = ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self))

    def covers(self, other: "Scope") -> bool:
        return all(mine in ("", theirs) for mine, theirs in zip(self, other, strict=True))

    def __str__(self) -> str:
        return " ".join(filter(None, self)) or "all"


class Place(NamedTuple):
    """Where a rate applies. `zone` is a zone's name or one office's CLLI. A blank means anywhere."""

    zone: str = ""
    segment: str = ""
    over_miles: int | None = None
    to_miles: int | None = None

    @property
    def key(self) -> "Place":
        """The same for two spellings of one place."""
        return self._replace(zone=name_key(self.zone), segment=name_key(self.segment))

    @property
    def banded(self) -> bool:
        return self.over_miles is not None or self.to_miles is not None

    @property
    def band(self) -> str:
        """Over 8 to 25 miles, in lower case."""
        if self.over_miles is None:
            return "" if self.to_miles is None else f"up to {counted(self.to_miles, 'mile')}"
        if self.to_miles is None:
            return f"over {counted(self.over_miles, 'mile')}"
        return f"over {self.over_miles:,} to {counted(self.to_miles, 'mile')}"

    def takes(self, miles: int) -> bool:
        above = self.over_miles is None or miles > self.over_miles
        return above and (self.to_miles is None or miles <= self.to_miles)

    def __str__(self) -> str:
        parts = (self.zone and f"in {self.zone}", self.segment and f"on segment {self.segment}", self.band)
        return ", ".join(filter(None, parts))


ANY_TRAFFIC = Scope()
ANYWHERE = Place()
EVERY_SCOPE = tuple(Scope(*words) for words in product(Jurisdiction, Direction, Routing, Traffic))


@dataclass(frozen=True, kw_only=True)
class UsageRate:
    tariff: str
    element: str
    unit: str
    # None where the tariff says "see the interstate tariff" in place of a figure, or the row is `unpriced`.
    figure: Decimal | None
    effective: date
    scope: Scope = ANY_TRAFFIC
    section: str = ""
    id: int | None = None
    place: Place = ANYWHERE
    # The last day, after which neither this row applies nor the one that it followed.
    until: date | None = None
    # What follows "interstate:" where there is no figure: an element's name, ALL, or nothing.
    mirrors: str = ""
    # The row is from before a plain "interstate" could mean one element, and so is taken for ALL.
    all_assumed: bool = False
    # The row came from a starter and waits for its figure. Traffic that it would price holds the bill.
    unpriced: bool = False

    def __post_init__(self) -> None:
        if self.unpriced and (self.figure is not None or self.mirrors):
            object.__setattr__(self, "unpriced", False)

    @property
    def slot(self) -> tuple[str, Scope, Place]:
        """A later row with the same slot takes this one's place."""
        return self.element, self.scope, self.place

    @property
    def applies_to(self) -> str:
        """Originating traffic in North, in lower case."""
        return f"{self.scope} traffic {self.place}".strip()

    @property
    def price(self) -> str:
        """As a rate sheet has it: $0.004, or interstate: Transport."""
        if self.figure is not None:
            return dollars(self.figure)
        if self.unpriced:
            return NO_FIGURE
        return f"{INTERSTATE}: {self.mirrors}" if self.mirrors else INTERSTATE


def sheet_order(rate: UsageRate) -> tuple[str, Scope, str, str, int]:
    """By element, scope and place."""
    return rate.element, rate.scope, rate.place.zone, rate.place.segment, rate.place.over_miles or 0


def row_problems(rate: UsageRate) -> dict[str, str]:
    """What no row may say, by the column at fault."""
    place, problems = rate.place, {}
    if ";" in place.zone or (place.zone and not name_key(place.zone)):
        problems["zone"] = "A rate is for one zone, by its name. Give each zone a row of its own."
    if place.segment and rate.unit not in SEGMENT_UNITS:
        problems["segment"] = "Only a rate for a minute-mile or a minute-termination can be for one segment."
    if place.over_miles is not None and place.to_miles is not None and place.to_miles <= place.over_miles:
        problems["to_miles"] = f"No distance is {place.band}."
    if rate.until and rate.until < rate.effective:
        problems["until"] = f"Its last day, {rate.until}, is before its first, {rate.effective}."
    if rate.mirrors and rate.figure is not None:
        problems["mirrors"] = "A rate has a figure or mirrors the interstate tariff, not both."
    if rate.scope.traffic == Traffic.TRANSIT and rate.scope.jurisdiction not in ("", Jurisdiction.LOCAL):
        problems["jurisdiction"] = "Transit traffic is billed as local, so this rate would never apply."
    return problems


def read_mirror(text: str) -> str | None:
    """What follows "interstate:", which may be nothing. None if the text does not refer to the interstate tariff."""
    word, _, name = text.partition(":")
    if squeeze(word) != INTERSTATE:
        return None
    return ALL if squeeze(name) == ALL else " ".join(name.split())


class Pick(NamedTuple):
    """The row that wins, and the segment that it wins for if its unit is charged by segment."""

    rate: UsageRate
    segment: Transport | None = None


class Offer:
    """One element's rows that are in effect for some traffic. Which of them wins can depend on the site."""

    def __init__(self, rows: list[UsageRate]) -> None:
        self.rows, self.element, self.unit = rows, rows[0].element, rows[0].unit
        self._anywhere = [row for row in rows if row.place == ANYWHERE]
        self._leaders = _leaders(self._anywhere)
        self._plain = len(self._anywhere) == len(rows) and self.unit not in SEGMENT_UNITS

    def picks(self, site: Site | None) -> list[Pick]:
        """Raises `Hold` where no one row wins. With no site, only the rows that apply anywhere count."""
        if site is None or self._plain:
            return [Pick(_only(self._leaders))] if self._leaders else []
        if self.unit not in SEGMENT_UNITS:
            return [Pick(self._winner(self.rows, site, None))]
        if not site.route:
            return [Pick(self._without_route(site))]
        by_segment = ((each, _on_segment(self.rows, each.segment)) for each in site.route)
        return [Pick(self._winner(rows, site, segment), segment) for segment, rows in by_segment if rows]

    def reaches(self, site: Site) -> bool:
        return any(_in_zone(row, site) for row in self.rows)

    def _winner(self, rows: list[UsageRate], site: Site, segment: Transport | None) -> UsageRate:
        rows = self._in_zones(rows, site)
        leaders = _leaders(rows, site.end_office)
        if any(row.place.banded for row in leaders):
            if not site.route:
                raise self._no_route(site, "has mileage bands")
            miles = segment.miles if segment else sum(each.miles for each in site.route)
            leaders = _leaders([row for row in rows if row.place.takes(miles)], site.end_office)
            if not leaders:
                name = f"segment {segment.segment}" if segment and segment.segment else f"{site.routing} route"
                raise Hold(
                    f"{self._name} has no mileage band for the {counted(miles, 'mile')} of {site.end_office}'s {name}. "
                    "Load a rate for that distance, or correct the route."
                )
        return _only(leaders, site.end_office)

    def _in_zones(self, rows: list[UsageRate], site: Site) -> list[UsageRate]:
        if found := [row for row in rows if _in_zone(row, site)]:
            return found
        zones = first_few(sorted({row.place.zone for row in rows}))
        raise Hold(
            f"{self._name} is priced only by zone ({zones}), and {site.end_office} is in none of those. "
            "Give the end office its zone, or load a rate with no zone, even if it is zero."
        )

    def _without_route(self, site: Site) -> UsageRate:
        """A row that is free, or leaves it to the interstate tariff, needs no route of its own."""
        rows = self._in_zones(self.rows, site)
        leaders = _leaders(rows, site.end_office)
        if any(row.figure or row.place.segment or row.place.banded for row in leaders):
            raise self._no_route(site, f"is charged by the {self.unit.removeprefix('minute_')}")
        return _only(leaders, site.end_office)

    def _no_route(self, site: Site, why: str) -> Hold:
        lacking = f"{site.end_office} has no {site.routing} route with miles on file"
        return Hold(f"{self._name} {why}, and {lacking}. Load its route, even if it has 0 miles and 0 terminations.")

    @property
    def _name(self) -> str:
        return f"{self.element} in {self.rows[0].tariff}"


class RateTable:
    """One tariff's usage rates through time."""

    def __init__(self, tariff: str, rates: Iterable[UsageRate]) -> None:
        self.tariff = tariff
        self.rates = sorted(rates, key=lambda rate: rate.effective)
        self.change_dates = _change_dates(self.rates)
        self.units = {rate.unit for rate in self.rates}
        self._found: dict[tuple[Scope, date], list[Offer]] = {}

    def in_effect(self, day: date) -> list[UsageRate]:
        return _in_effect(self.rates, day)

    def offers(self, scope: Scope, day: date, site: Site | None = None) -> list[Offer]:
        """Each element that has a row for this traffic, by name."""
        if (scope, day) not in self._found:
            rows = _by_element(rate for rate in self.in_effect(day) if rate.scope.covers(scope))
            self._found[scope, day] = [Offer(each) for each in rows]
        return self._found[scope, day]

    def matching(self, scope: Scope, day: date, site: Site | None = None) -> list[UsageRate]:
        """The winning rate of each element that matches."""
        return [pick.rate for offer in self.offers(scope, day, site) for pick in offer.picks(site)]

    def ties(self) -> list[tuple[UsageRate, UsageRate]]:
        """Pairs of rates that would match some traffic equally well. Two zones tie only at an office in both."""
        contests = (each for rows in _by_element(self.rates) for each in _contests(rows))
        return list(dict.fromkeys((leaders[0], leaders[1]) for leaders in contests if len(leaders) > 1))

    def deferred(self, until: Callable[[date], date]) -> "RateTable":
        """The same table with each change put off. The opening rates are no change, and stay."""

        def put_off(rate: UsageRate) -> UsageRate:
            effective = rate.effective if rate.effective == self.change_dates[0] else until(rate.effective)
            last = until(rate.until + DAY) - DAY if rate.until and rate.until.year < date.max.year else None
            return replace(rate, effective=effective, until=last)

        return RateTable(self.tariff, map(put_off, self.rates))


def inherit(own: Iterable[UsageRate], base: Iterable[UsageRate]) -> list[UsageRate]:
    """An element of an extending tariff takes over from the inherited one on its own first day."""
    rates = list(own)
    first_days = {rows[0].element: min(row.effective for row in rows) for rows in _by_element(rates)}
    for rate in base:
        if (first := first_days.get(rate.element)) is None:
            rates.append(rate)
        elif rate.effective < first:
            rates.append(replace(rate, until=min(rate.until or date.max, first - DAY)))
    return rates


def _in_effect(rates: list[UsageRate], day: date) -> list[UsageRate]:
    """`rates` are in order of date."""
    latest = {rate.slot: rate for rate in rates if rate.effective <= day}
    return [rate for rate in latest.values() if day <= (rate.until or date.max)]


def _change_dates(rates: list[UsageRate]) -> list[date]:
    days = {rate.effective for rate in rates}
    followed: dict[tuple[str, Scope, Place], date] = {}
    for rate in reversed(rates):
        if rate.until and rate.until < followed.get(rate.slot, date.max):
            days.add(rate.until + DAY)
        followed[rate.slot] = rate.effective
    return sorted(days)


def _by_element(rates: Iterable[UsageRate]) -> list[list[UsageRate]]:
    rows = defaultdict(list)
    for rate in rates:
        rows[rate.element].append(rate)
    return [rows[element] for element in sorted(rows)]


def _in_zone(row: UsageRate, site: Site) -> bool:
    return not row.place.zone or name_key(row.place.zone) in site.zones


def _on_segment(rows: list[UsageRate], name: str) -> list[UsageRate]:
    return [row for row in rows if not row.place.segment or name_key(row.place.segment) == name_key(name)]


def _leaders(rows: list[UsageRate], end_office: str = "") -> list[UsageRate]:
    """The narrowest rows: by traffic and zone, then an office's own before its zone's, then by segment and band."""
    rows = _most(rows, lambda row: row.scope.filled + bool(row.place.zone))
    office = name_key(end_office)
    if office and any(name_key(row.place.zone) == office for row in rows):
        rows = [row for row in rows if name_key(row.place.zone) in ("", office)]
    return _most(rows, lambda row: bool(row.place.segment) + row.place.banded)


def _most(rows: list[UsageRate], measure: Callable[[UsageRate], int]) -> list[UsageRate]:
    most = max(map(measure, rows), default=0)
    return [row for row in rows if measure(row) == most]


def _only(leaders: list[UsageRate], end_office: str = "") -> UsageRate:
    first, *others = leaders
    if others:
        raise Hold(
            f"{first.element} in {first.tariff} has two rates that fit {end_office or 'some traffic'} equally well: "
            f"for {first.applies_to} and for {others[0].applies_to}. Load a narrower one, such as the office's own."
        )
    if first.unpriced:
        raise Hold(
            f"{first.element} in {first.tariff} has {NO_FIGURE} for {first.applies_to} from {first.effective}. "
            "On the tariff's page, enter its figure, even if it is zero, or drop the element if you do not charge it."
        )
    return first


def _contests(rates: list[UsageRate]) -> Iterator[list[UsageRate]]:
    """The leaders among one element's rows, in each case that its rows tell apart."""
    # An access tariff never meets local or transit traffic, so only an element that names them is tried on them.
    unnamed = {Jurisdiction.LOCAL, Traffic.TRANSIT} - {word for rate in rates for word in rate.scope}
    for day in _change_dates(rates):
        standing = _in_effect(rates, day)
        for scope in filter(unnamed.isdisjoint, EVERY_SCOPE):
            by_zone = defaultdict(list)
            for row in standing:
                if row.scope.covers(scope):
                    by_zone[name_key(row.place.zone)].append(row)
            anywhere = by_zone.pop("", [])
            for rows in (anywhere, *(anywhere + each for each in by_zone.values())):
                distances = {0 if row.place.over_miles is None else row.place.over_miles + 1 for row in rows}
                distances |= {row.place.to_miles + 1 for row in rows if row.place.to_miles is not None}
                for segment, miles in product(sorted({row.place.segment for row in rows}), sorted(distances)):
                    yield _leaders([row for row in _on_segment(rows, segment) if row.place.takes(miles)])
