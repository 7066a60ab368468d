"""Usage rates, and which of them applies."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from tariffs.engine.traffic import Direction, Jurisdiction, Routing, Traffic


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


ANY_TRAFFIC = Scope()
EVERY_SCOPE = tuple(Scope(*words) for words in product(Jurisdiction, Direction, Routing, Traffic))


@dataclass(frozen=True, kw_only=True)
class UsageRate:
    tariff: str
    element: str
    unit: str
    # None where the tariff says "see the interstate tariff" in place of a figure.
    figure: Decimal | None
    effective: date
    scope: Scope = ANY_TRAFFIC
    section: str = ""
    id: int | None = None


class RateTable:
    """One tariff's usage rates through time."""

    def __init__(self, tariff: str, rates: Iterable[UsageRate]) -> None:
        self.tariff = tariff
        self.rates = sorted(rates, key=lambda rate: rate.effective)
        self.change_dates = sorted({rate.effective for rate in self.rates})
        self._found: dict[tuple[Scope, date], list[UsageRate]] = {}

    def matching(self, scope: Scope, day: date) -> list[UsageRate]:
        """The winning rate of each element that matches."""
        if (scope, day) not in self._found:
            self._found[scope, day] = [leaders[0] for leaders in self._leaders(scope, day)]
        return self._found[scope, day]

    def ties(self) -> list[tuple[UsageRate, UsageRate]]:
        """Pairs of rates that would match some traffic equally well."""
        contests = (each for day in self.change_dates for scope in EVERY_SCOPE for each in self._leaders(scope, day))
        return list(dict.fromkeys((leaders[0], leaders[1]) for leaders in contests if len(leaders) > 1))

    def deferred(self, until: Callable[[date], date]) -> "RateTable":
        """The same table with each change put off. The opening rates are no change, and stay."""
        changes = self.change_dates[1:]
        rates = (replace(r, effective=until(r.effective)) if r.effective in changes else r for r in self.rates)
        return RateTable(self.tariff, rates)

    def _leaders(self, scope: Scope, day: date) -> Iterator[list[UsageRate]]:
        in_effect: dict[str, dict[Scope, UsageRate]] = defaultdict(dict)
        for rate in self.rates:
            if rate.effective <= day and rate.scope.covers(scope):
                in_effect[rate.element][rate.scope] = rate
        for _, rates in sorted(in_effect.items()):
            most = max(each.filled for each in rates)
            yield [rate for each, rate in rates.items() if each.filled == most]
