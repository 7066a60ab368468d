"""Splitting a group's minutes, calls and queries among the jurisdictions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from tariffs.engine.access.factors import Applied, Factors
from tariffs.engine.access.groups import Group
from tariffs.engine.access.working import CALLS, MINUTES, QUERIES, Division, OverFloor
from tariffs.engine.durations import MINUTE
from tariffs.engine.money import figure, plain, share, to_places, to_whole
from tariffs.engine.traffic import INTRASTATE_VOIP, UNKNOWN, Direction, Jurisdiction, Traffic
from tariffs.engine.wording import in_section

INTERSTATE, INTRASTATE, LOCAL = Jurisdiction.INTERSTATE.value, Jurisdiction.INTRASTATE.value, Jurisdiction.LOCAL.value
AS_RECEIVED = {INTERSTATE: "interstate", INTRASTATE: "intrastate", UNKNOWN: "unknown"}


@dataclass
class Split:
    """Whole minutes, calls or queries by billed jurisdiction, with the working."""

    quantities: dict[str, int]
    steps: list[str] = field(default_factory=list)
    # The division, as a trace stores it.
    facts: dict[str, Any] = field(default_factory=dict)
    division: Division = field(default_factory=Division)

    def note(self, **facts: Any) -> None:
        self.division = replace(self.division, **facts)
        self.facts = self.division.facts


def split_minutes(
    group: Group, factors: Factors, measured_piu: int | None, over_floor: Fraction = Fraction(0)
) -> Split:
    """`over_floor` is the part of the account's unknown terminating time that the tariff makes intrastate."""
    key, names = group.key, _names(group.milliseconds)
    # Time is added up over the period and rounded up once (Cox §3.7).
    minutes = {given: -(-group.milliseconds[given] // MINUTE) for given in names}
    seconds = {given: to_places(Fraction(group.milliseconds[given], 1000), 3) for given in names}
    split = _start(minutes, group)
    split.steps += [
        f"{figure(seconds[given])} seconds of {name} jurisdiction round up to {minutes[given]:,} minutes."
        for given, name in names.items()
        if minutes[given]
    ]
    used: dict[str, Any] = {}
    unknown = minutes[UNKNOWN]
    if unknown and over_floor and key.direction == Direction.TERMINATING:
        used["floor"] = _apply_floor(split, unknown, over_floor, factors)
        unknown -= used["floor"].minutes
    if unknown:
        used["piu"] = factors.piu(key.direction, key.traffic, key.trunk_group, measured_piu)
        plu = factors.plu(key.direction, key.traffic, key.trunk_group)
        if (left := _apply_piu(split, unknown, MINUTES, used["piu"])) and plu:
            used["plu"] = _apply_plu(split, left, plu)
    if key.traffic == Traffic.REGULAR and factors.rules.pvu.splits(key.direction) and split.quantities[INTRASTATE]:
        used["pvu"] = _apply_pvu(split, factors.pvu(key.direction))
    split.note(counted=MINUTES, counts=_named(minutes, names), seconds=_named(seconds, names), **used)
    return split


def split_queries(group: Group, factors: Factors, measured_piu: int | None) -> Split:
    return _split_count(group.queries, QUERIES, group, factors, measured_piu)


def split_calls(group: Group, factors: Factors, measured_piu: int | None) -> Split:
    return _split_count(group.calls, CALLS, group, factors, measured_piu)


def _split_count(given: Mapping[str, int], noun: str, group: Group, factors: Factors, measured: int | None) -> Split:
    key, names = group.key, _names(given)
    counts = {each: given.get(each, 0) for each in names}
    split = _start(counts, group)
    split.steps += [
        f"{counts[each]:,} {noun} are of {name} jurisdiction." for each, name in names.items() if counts[each]
    ]
    piu = factors.piu(key.direction, key.traffic, key.trunk_group, measured) if counts[UNKNOWN] else None
    if piu:
        _apply_piu(split, counts[UNKNOWN], noun, piu)
    split.note(counted=noun, counts=_named(counts, names), piu=piu)
    return split


def _names(given: Mapping[str, int | Fraction]) -> dict[str, str]:
    return {**AS_RECEIVED, LOCAL: LOCAL} if given.get(LOCAL) else AS_RECEIVED


def _named(figures: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    return {name: figures[given] for given, name in names.items()}


def _start(counts: Mapping[str, int], group: Group) -> Split:
    steps = ["Transit traffic is billed as local, with no factor."] if group.key.traffic == Traffic.TRANSIT else []
    return Split({given: count for given, count in counts.items() if given != UNKNOWN}, steps)


def _apply_floor(split: Split, unknown: int, over_floor: Fraction, factors: Factors) -> OverFloor:
    rule = factors.rules.piu
    floor = OverFloor(rule.unknown_floor or Decimal(0), to_whole(unknown * over_floor))
    split.quantities[INTRASTATE] += floor.minutes
    split.steps.append(
        f"Unknown minutes beyond {plain(floor.percent)}% of the account's terminating minutes are intrastate"
        f"{in_section(rule.section)}. That is {plain(to_places(100 * over_floor, 4))}% of its unknown ones, "
        f"or {floor.minutes:,} of these {unknown:,}."
    )
    return floor


def _apply_piu(split: Split, unknown: int, noun: str, piu: Applied) -> int:
    """Gives what the PIU leaves."""
    interstate = to_whole(unknown * share(piu.percent))
    split.quantities[INTERSTATE] += interstate
    split.quantities[INTRASTATE] += unknown - interstate
    split.steps += [
        f"The PIU is {plain(piu.percent)}%: {piu.reason}.",
        f"It makes {interstate:,} of {unknown:,} unknown {noun} interstate and {unknown - interstate:,} intrastate.",
    ]
    return unknown - interstate


def _apply_plu(split: Split, left: int, plu: Applied) -> Applied:
    local = to_whole(left * share(plu.percent))
    split.quantities[INTRASTATE] -= local
    split.quantities[LOCAL] = split.quantities.get(LOCAL, 0) + local
    split.steps += [
        f"The PLU is {plain(plu.percent)}%: {plu.reason}.",
        f"It makes {local:,} of those {left:,} minutes local, and leaves {left - local:,} intrastate.",
    ]
    return plu


def _apply_pvu(split: Split, pvu: Applied) -> Applied:
    intrastate = split.quantities[INTRASTATE]
    voip = to_whole(intrastate * share(pvu.percent))
    split.quantities |= {INTRASTATE: intrastate - voip, INTRASTATE_VOIP: voip}
    split.steps += [
        f"The PVU is {plain(pvu.percent)}%: {pvu.reason}.",
        f"It makes {voip:,} of the {intrastate:,} intrastate minutes VoIP, and leaves {intrastate - voip:,}.",
    ]
    return pvu
