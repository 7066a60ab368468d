"""What a rate can depend on besides the traffic: the end office's zones, and its transport route."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from tariffs.engine.names import squeeze

name_key = lru_cache(maxsize=4096)(squeeze)


class Transport(NamedTuple):
    """A route, or one named segment of it: its whole miles, and the company's share of them at a meet point."""

    miles: int
    billing_percent: Decimal
    segment: str = ""
    terminations: int | None = None

    @property
    def billed_terminations(self) -> int:
        """With no number given, both ends are ours unless the segment has a meet point."""
        if self.terminations is not None:
            return self.terminations
        return 2 if self.billing_percent == 100 else 1


@dataclass(frozen=True)
class Site:
    """An end office, reached by one routing. Its zones and route are looked up only if a rate depends on them."""

    end_office: str
    routing: str
    # Takes an end office.
    zones_of: Callable[[str], Iterable[str]] = lambda end_office: ()
    # Takes an end office and a routing.
    route_of: Callable[[str, str], Sequence[Transport]] = lambda end_office, routing: ()

    @cached_property
    def zones(self) -> frozenset[str]:
        """The keys of the names by which a rate can mean this office, its own CLLI among them."""
        return frozenset(map(name_key, (self.end_office, *self.zones_of(self.end_office))))

    @cached_property
    def route(self) -> Sequence[Transport]:
        return self.route_of(self.end_office, self.routing)


def names_in(text: str) -> list[str]:
    """'North; Own tandem' as two names, each once."""
    names: dict[str, str] = {}
    for name in text.split(";"):
        names.setdefault(name_key(name), " ".join(name.split()))
    return [name for key, name in names.items() if key]
