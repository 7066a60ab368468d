"""An invoice's usage statistics: minutes and calls as recorded, then after each factor. All come from its lines."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from settlement.billing.billed import KEPT
from settlement.documents.words import TRAFFIC_NAMES
from settlement.ledger.models import InvoiceLine
from tariffs.engine.access.refs import USAGE_REF, ref_bill_date
from tariffs.engine.access.stages import FACTOR_ORDER, FLOOR, moves
from tariffs.engine.access.working import MINUTES, Working
from tariffs.engine.money import plain

RECORDED, BILLED_BEFORE = "As recorded", "Less those billed before"


class Stage(NamedTuple):
    name: str
    # By jurisdiction, where "unknown" is one.
    minutes: Counter[str]


@dataclass(frozen=True)
class Statistics:
    """One period's traffic of one direction and kind."""

    own_bill_date: date
    traffic: str
    first: date | None
    last: date | None
    # None unless all of the usage came with a count.
    calls: int | None
    # Each has all the minutes, as they then stood. There are none if the invoice only takes minutes back.
    stages: list[Stage]
    # What a correction sets against the last stage, as negative figures.
    billed_before: Counter[str]


def usage_statistics(lines: Iterable[InvoiceLine]) -> list[Statistics]:
    """The latest period comes first."""
    by_traffic = defaultdict(list)
    for line in lines:
        if line.ref.startswith(USAGE_REF) and line.direction:
            traffic = f"{line.direction.capitalize()}{TRAFFIC_NAMES.get(line.traffic, '')}"
            by_traffic[ref_bill_date(line.ref), traffic].append(line)
    found = (_statistics(*key, members) for key, members in sorted(by_traffic.items()))
    with_minutes = (each for each in found if each.stages or each.billed_before)
    return sorted(with_minutes, key=lambda each: each.own_bill_date, reverse=True)


def group_of(line: InvoiceLine) -> tuple[object, ...]:
    """The same for the lines whose minutes were added up and rounded together."""
    return line.ref, line.trunk_group, line.from_date, line.through_date


def recorded(lines: Iterable[InvoiceLine]) -> dict[tuple[object, ...], Working]:
    """The working of each group that these lines price afresh. A part kept at an old price has the old working."""
    found = {}
    for line in lines:
        if isinstance(line.trace.get(MINUTES), dict) and KEPT not in line.trace and group_of(line) not in found:
            found[group_of(line)] = Working.of(line)
    return found


def minutes_billed(lines: Iterable[InvoiceLine]) -> Counter[str]:
    billed = Counter[str]()
    for line in lines:
        billed[line.jurisdiction] += line.minutes
    return billed


def _statistics(own_bill_date: date, traffic: str, lines: Sequence[InvoiceLine]) -> Statistics:
    groups = [each for each in recorded(lines).values() if any(each.division.counts.values())]
    stages, before = list(_stages(groups)), minutes_billed(lines)
    before.subtract(stages[-1].minutes if stages else {})
    counts = [each.calls_recorded for each in groups]
    return Statistics(
        own_bill_date=own_bill_date,
        traffic=traffic,
        first=min((line.from_date for line in lines if line.from_date), default=None),
        last=max((line.through_date for line in lines if line.through_date), default=None),
        calls=None if None in counts or not counts else sum(filter(None, counts)),
        stages=stages,
        billed_before=Counter({name: count for name, count in before.items() if count}),
    )


def _stages(groups: Sequence[Working]) -> Iterator[Stage]:
    if not groups:
        return
    minutes = Counter[str]()
    for group in groups:
        minutes.update(group.division.counts)
    yield Stage(RECORDED, minutes.copy())
    made = [move for group in groups for move in moves(group.division)]
    for factor in FACTOR_ORDER:
        if of_factor := [move for move in made if move.factor == factor]:
            for move in of_factor:
                minutes.update(move.minutes)
            percents = ", ".join(f"{plain(each)}%" for each in sorted({move.percent for move in of_factor}))
            name = f"the {percents} floor" if factor == FLOOR else f"{factor} {percents}"
            yield Stage(f"After {name}", minutes.copy())
