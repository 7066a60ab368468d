"""A line's working as a typed value. An issued line stores it as its JSON `trace`, and documents read it back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self, TypedDict

from tariffs.engine.access.factors import Applied
from tariffs.engine.money import plain

MINUTES, QUERIES, CALLS = "minutes", "queries", "calls"
FACTORS = ("piu", "plu", "pvu")
FLOOR_KEY = "unknown_floor"


class Source(TypedDict):
    """A file's rows behind a line: how many, and the numbers of the first and the last."""

    upload: int
    file: str
    rows: int
    first: int
    last: int


class OverFloor(NamedTuple):
    """The unknown minutes that are intrastate because the account has more than `percent` of them."""

    percent: Decimal
    minutes: int

    @classmethod
    def read(cls, trace: Mapping[str, Any]) -> Self | None:
        return cls(Decimal(floor["percent"]), floor["minutes"]) if (floor := trace.get(FLOOR_KEY)) else None


@dataclass(frozen=True, kw_only=True)
class Division:
    """How a quantity was shared among the jurisdictions. A charge that is not usage has only its PIU."""

    # MINUTES, QUERIES or CALLS.
    counted: str = ""
    # Both by the jurisdiction that the usage came with, where "unknown" is one. "local" is left out if there is none.
    counts: Mapping[str, int] = field(default_factory=dict)
    seconds: Mapping[str, Decimal] = field(default_factory=dict)
    floor: OverFloor | None = None
    piu: Applied | None = None
    plu: Applied | None = None
    pvu: Applied | None = None

    @cached_property
    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {self.counted: dict(self.counts)} if self.counted else {}
        if self.seconds:
            facts["seconds"] = {name: plain(each) for name, each in self.seconds.items()}
        if self.floor:
            facts[FLOOR_KEY] = {"percent": plain(self.floor.percent), "minutes": self.floor.minutes}
        return facts | {name: used.facts() for name in FACTORS if (used := getattr(self, name))}

    @classmethod
    def read(cls, trace: Mapping[str, Any]) -> Self:
        counted = next((noun for noun in (MINUTES, QUERIES, CALLS) if isinstance(trace.get(noun), dict)), "")
        piu, plu, pvu = (Applied.read(trace[name]) if name in trace else None for name in FACTORS)
        return cls(
            counted=counted,
            counts=trace.get(counted, {}),
            seconds={name: Decimal(each) for name, each in trace["seconds"].items()} if counted == MINUTES else {},
            floor=OverFloor.read(trace),
            piu=piu,
            plu=plu,
            pvu=pvu,
        )


class RouteUsed(NamedTuple):
    """The segment that a line charges for. Only a line for terminations has their number."""

    miles: int
    billing_percent: Decimal
    segment: str = ""
    terminations: int | None = None

    def facts(self) -> dict[str, Any]:
        facts = {**self._asdict(), "billing_percent": plain(self.billing_percent)}
        return {name: value for name, value in facts.items() if value not in ("", None)}

    @classmethod
    def read(cls, facts: Mapping[str, Any]) -> Self:
        percent = Decimal(facts["billing_percent"])
        return cls(facts["miles"], percent, facts.get("segment", ""), facts.get("terminations"))


class DiscountUsed(NamedTuple):
    percent: Decimal
    tariff_rate: Decimal
    floor: Decimal
    billed_rate: Decimal
    # The purchases and the tier that they reach, as `Discount.facts` gives them.
    earned: Mapping[str, Any]

    def facts(self) -> dict[str, Any]:
        return {**self.earned, **{name: plain(getattr(self, name)) for name in self._fields[:-1]}}

    @classmethod
    def read(cls, facts: Mapping[str, Any]) -> Self:
        earned = dict(facts)
        percent, tariff_rate, floor, billed_rate = (Decimal(earned.pop(name)) for name in cls._fields[:-1])
        return cls(percent, tariff_rate, floor, billed_rate, earned)


class Traced(Protocol):
    @property
    def trace(self) -> Any: ...


def factors_in(line: Traced) -> list[Applied]:
    return [Applied.read(line.trace[name]) for name in FACTORS if name in line.trace]


@dataclass(frozen=True, kw_only=True)
class Working:
    """`steps` tell it in sentences, and the rest are the facts behind them."""

    steps: Sequence[str] = ()
    sources: Sequence[Source] = ()
    division: Division = Division()
    route: RouteUsed | None = None
    discount: DiscountUsed | None = None
    rate_ids: Sequence[int | None] = ()
    # The zone and the mileage band whose rate it took, in words.
    place: str = ""
    # The calls behind its group's minutes. None unless every row gave a count.
    calls_recorded: int | None = None

    def as_trace(self) -> dict[str, Any]:
        trace = {"sources": list(self.sources), "steps": list(self.steps), **self.division.facts}
        if self.route:
            trace["route"] = self.route.facts()
        if self.discount:
            trace["discount"] = self.discount.facts()
        if self.place:
            trace["place"] = self.place
        if self.calls_recorded is not None:
            trace["calls_recorded"] = self.calls_recorded
        return trace | {"rate_ids": list(self.rate_ids)}

    @classmethod
    def of(cls, line: Traced, *, divided: bool = True) -> Self:
        """Of any line, issued or not. What the line lacks is left empty, and so is its division unless `divided`."""
        trace = line.trace
        return cls(
            steps=trace.get("steps", []),
            sources=trace.get("sources", []),
            division=Division.read(trace) if divided else cls.division,
            route=RouteUsed.read(trace["route"]) if "route" in trace else None,
            discount=DiscountUsed.read(trace["discount"]) if "discount" in trace else None,
            rate_ids=trace.get("rate_ids", []),
            place=trace.get("place", ""),
            calls_recorded=trace.get("calls_recorded"),
        )
