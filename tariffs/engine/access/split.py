"""Splitting a group's minutes and queries among the jurisdictions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from tariffs.engine.access.factors import Factors
from tariffs.engine.access.groups import Group
from tariffs.engine.durations import MINUTE
from tariffs.engine.money import figure, plain, share, to_places, to_whole
from tariffs.engine.traffic import INTRASTATE_VOIP, UNKNOWN, Direction, Jurisdiction, Traffic

INTERSTATE, INTRASTATE = Jurisdiction.INTERSTATE.value, Jurisdiction.INTRASTATE.value
AS_RECEIVED = {INTERSTATE: "interstate", INTRASTATE: "intrastate", UNKNOWN: "unknown"}


@dataclass
class Split:
    """Whole minutes or queries by billed jurisdiction, with the working."""

    quantities: dict[str, int]
    steps: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)


def split_minutes(group: Group, factors: Factors, measured_piu: int | None) -> Split:
    # Time is added up over the period and rounded up once (Cox §3.7).
    minutes = {given: -(-group.milliseconds[given] // MINUTE) for given in AS_RECEIVED}
    seconds = {given: to_places(Fraction(group.milliseconds[given], 1000), 3) for given in AS_RECEIVED}
    split = _start(minutes, "minutes")
    split.facts["seconds"] = {name: plain(seconds[given]) for given, name in AS_RECEIVED.items()}
    split.steps += [
        f"{figure(seconds[given])} seconds of {name} jurisdiction round up to {minutes[given]:,} minutes."
        for given, name in AS_RECEIVED.items()
        if minutes[given]
    ]
    _apply_piu(split, minutes[UNKNOWN], "minutes", group, factors, measured_piu)
    voip_possible = group.key.direction == Direction.ORIGINATING and group.key.traffic == Traffic.REGULAR
    if voip_possible and factors.rules.pvu.applies and split.quantities[INTRASTATE]:
        _apply_pvu(split, factors)
    return split


def split_queries(group: Group, factors: Factors, measured_piu: int | None) -> Split:
    queries = {given: group.queries[given] for given in AS_RECEIVED}
    split = _start(queries, "queries")
    split.steps += [
        f"{queries[given]:,} queries are of {name} jurisdiction."
        for given, name in AS_RECEIVED.items()
        if queries[given]
    ]
    _apply_piu(split, queries[UNKNOWN], "queries", group, factors, measured_piu)
    return split


def _start(counts: Mapping[str, int], noun: str) -> Split:
    facts = {noun: {name: counts[given] for given, name in AS_RECEIVED.items()}}
    return Split({INTERSTATE: counts[INTERSTATE], INTRASTATE: counts[INTRASTATE]}, facts=facts)


def _apply_piu(split: Split, unknown: int, noun: str, group: Group, factors: Factors, measured: int | None) -> None:
    if not unknown:
        return
    piu = factors.piu(group.key.direction, group.key.traffic, group.key.trunk_group, measured)
    interstate = to_whole(unknown * share(piu.percent))
    split.quantities[INTERSTATE] += interstate
    split.quantities[INTRASTATE] += unknown - interstate
    split.facts["piu"] = piu.facts()
    split.steps += [
        f"The PIU is {plain(piu.percent)}%: {piu.reason}.",
        f"It makes {interstate:,} of {unknown:,} unknown {noun} interstate and {unknown - interstate:,} intrastate.",
    ]


def _apply_pvu(split: Split, factors: Factors) -> None:
    pvu = factors.pvu()
    intrastate = split.quantities[INTRASTATE]
    voip = to_whole(intrastate * share(pvu.percent))
    split.quantities |= {INTRASTATE: intrastate - voip, INTRASTATE_VOIP: voip}
    split.facts["pvu"] = pvu.facts()
    split.steps += [
        f"The PVU is {plain(pvu.percent)}%: {pvu.reason}.",
        f"It makes {voip:,} of the {intrastate:,} intrastate minutes VoIP, and leaves {intrastate - voip:,}.",
    ]
