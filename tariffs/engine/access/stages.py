"""A group's minutes as they were recorded, and as each factor in turn left them."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from tariffs.engine.access.split import AS_RECEIVED, INTERSTATE, INTRASTATE, LOCAL
from tariffs.engine.access.working import Division
from tariffs.engine.money import share, to_whole
from tariffs.engine.traffic import INTRASTATE_VOIP, UNKNOWN

NOT_KNOWN = AS_RECEIVED[UNKNOWN]
# In the order in which they are applied.
FLOOR, PIU, PLU, PVU = FACTOR_ORDER = ("floor", "PIU", "PLU", "PVU")


class Move(NamedTuple):
    """What one factor did. `minutes` are gains and losses by jurisdiction, and add up to nothing."""

    factor: str
    percent: Decimal
    minutes: dict[str, int]


def moves(division: Division) -> Iterator[Move]:
    """From an issued line's own working, so that an invoice needs nothing else to show them."""
    counts = Counter(division.counts)
    unknown, intrastate = counts[NOT_KNOWN], counts[INTRASTATE]
    if floor := division.floor:
        unknown, intrastate = unknown - floor.minutes, intrastate + floor.minutes
        yield Move(FLOOR, floor.percent, {NOT_KNOWN: -floor.minutes, INTRASTATE: floor.minutes})
    if piu := division.piu:
        left = unknown - to_whole(unknown * share(piu.percent))
        intrastate += left
        yield Move(PIU, piu.percent, {NOT_KNOWN: -unknown, INTERSTATE: unknown - left, INTRASTATE: left})
        if plu := division.plu:
            local = to_whole(left * share(plu.percent))
            intrastate -= local
            yield Move(PLU, plu.percent, {INTRASTATE: -local, LOCAL: local})
    if pvu := division.pvu:
        voip = to_whole(intrastate * share(pvu.percent))
        yield Move(PVU, pvu.percent, {INTRASTATE: -voip, INTRASTATE_VOIP: voip})
