"""End offices, grouped so that those in one area have the same prices."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from tariffs.engine.money import plain
from tariffs.engine.network import Site, Transport, name_key
from tariffs.engine.rates import UsageRate
from tariffs.engine.traffic import SEGMENT_UNITS, Routing
from tariffs.engine.wording import counted, first_few

SAMPLE_MILES, MOST_MILES = 10, 9_999


@dataclass(frozen=True, kw_only=True)
class Network:
    end_offices: Sequence[str]
    # Takes an end office and a routing.
    site: Callable[[str, str], Site]
    # Whether to add the zones that have no office yet, and an office that is in no zone.
    whole: bool = True
    # The length of each segment of the route that those are supposed to have.
    sample_miles: int = SAMPLE_MILES


@dataclass(kw_only=True)
class Area:
    name: str = ""
    # Of those that the rates name.
    zones: tuple[str, ...]
    # Empty for an area that is only supposed.
    end_offices: list[str] = field(default_factory=list)
    # In words, where a rate depends on them.
    routes: tuple[str, ...]
    # One of its offices, by routing.
    sites: Mapping[str, Site]
    # It stands for any office that is in no other area.
    elsewhere: bool = False


def areas_of(network: Network, rows: Collection[UsageRate]) -> list[Area]:
    zones = {name_key(zone): zone for zone in sorted({row.place.zone for row in rows}) if zone}
    by_route = [row for row in rows if row.unit in SEGMENT_UNITS or row.place.banded]
    routings = [each.value for each in Routing if any(row.scope.routing in ("", each) for row in by_route)]
    found: dict[tuple[tuple[str, ...], ...], Area] = {}

    def area(sites: Mapping[str, Site]) -> Area:
        named = tuple(sorted(zones[key] for key in sites[Routing.DIRECT].zones if key in zones))
        routes = tuple(_in_words({routing: sites[routing].route for routing in routings}))
        return found.setdefault((named, routes), Area(zones=named, routes=routes, sites=sites))

    def supposed(name: str, *its_zones: str) -> Area:
        segments = sorted({name_key(row.place.segment): row.place.segment for row in by_route}.values())
        route = [Transport(network.sample_miles, Decimal(100), each) for each in [*filter(None, segments)] or [""]]
        return area({each: Site(name, each.value, lambda _: its_zones, lambda *_: route) for each in Routing})

    for office in network.end_offices:
        area({each: network.site(office, each.value) for each in Routing}).end_offices.append(office)
    if network.whole:
        for zone in sorted(set(zones.values()) - {zone for each in found.values() for zone in each.zones}):
            supposed(f"an office in {zone}", zone)
        if zones or not routings or not found:
            supposed("an office with no zone" if zones else "an end office").elsewhere = True
    for each in found.values():
        each.name = _name(each, alone=len(found) == 1)
    return sorted(found.values(), key=lambda each: (each.elsewhere, not each.zones, each.name))


def _name(area: Area, alone: bool) -> str:
    if area.elsewhere and alone:
        return "Every end office"
    if area.elsewhere:
        return "Any other end office"
    offices = first_few(area.end_offices, 3)
    zones = ", ".join(zone for zone in area.zones if name_key(zone) not in map(name_key, area.end_offices))
    # Areas in one zone differ by their routes, or by an office's own rates.
    if zones and offices and (area.routes or zones != ", ".join(area.zones)):
        return f"{zones}: {offices}"
    return zones or offices


def _in_words(routes: Mapping[str, Sequence[Transport]]) -> Iterable[str]:
    said = {routing: "; ".join(map(_segment, route)) or "none on file" for routing, route in routes.items()}
    if len(said) > 1 and len(set(said.values())) == 1:
        return [f"Route: {said[Routing.DIRECT]}."]
    return [f"{routing.capitalize()} route: {words}." for routing, words in said.items()]


def _segment(segment: Transport) -> str:
    ours = "" if segment.billing_percent == 100 else f" ({plain(segment.billing_percent)}% ours)"
    length = f"{counted(segment.miles, 'mile')}{ours} and {counted(segment.billed_terminations, 'termination')}"
    return f"{segment.segment}, {length}" if segment.segment else length
