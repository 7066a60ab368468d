"""The words by which access traffic is told apart."""

from enum import StrEnum
from operator import attrgetter
from typing import NamedTuple


class Direction(StrEnum):
    ORIGINATING = "originating"
    TERMINATING = "terminating"


class Routing(StrEnum):
    DIRECT = "direct"
    TANDEM = "tandem"


class Traffic(StrEnum):
    REGULAR = "regular"
    TOLL_FREE = "8yy"
    # Passed on between two other networks, under an agreement.
    TRANSIT = "transit"


class Jurisdiction(StrEnum):
    INTERSTATE = "interstate"
    INTRASTATE = "intrastate"
    LOCAL = "local"


# Intrastate minutes that the PVU moves to interstate rates. Only invoice lines carry it.
INTRASTATE_VOIP = "intrastate_voip"
UNKNOWN = ""
# Those that a line can have, in the order that summaries give them.
BILLED_JURISDICTIONS = (
    Jurisdiction.INTERSTATE.value,
    Jurisdiction.INTRASTATE.value,
    INTRASTATE_VOIP,
    Jurisdiction.LOCAL.value,
)


class TrafficKey(NamedTuple):
    """What sets usage apart on a bill. Usage rows, groups, lines and refs all have these fields."""

    end_office: str
    direction: str
    routing: str
    traffic: str

    @classmethod
    def of(cls, thing: object) -> "TrafficKey":
        return cls._make(key_values(thing))


# The same as a plain tuple, for loops over many rows.
key_values = attrgetter(*TrafficKey._fields)


class Unit(StrEnum):
    MINUTE = "minute"
    QUERY = "query"
    MINUTE_MILE = "minute_mile"
    MINUTE_TERMINATION = "minute_termination"
    HUNDRED_MINUTES = "100_minutes"
    CALL = "call"


TIME_UNITS = (Unit.MINUTE, Unit.MINUTE_MILE, Unit.MINUTE_TERMINATION, Unit.HUNDRED_MINUTES)
CALL_UNITS = (Unit.CALL,)
QUERY_UNITS = (Unit.QUERY,)
# Charged for each segment of a route.
SEGMENT_UNITS = (Unit.MINUTE_MILE, Unit.MINUTE_TERMINATION)


def unit_name(unit: str) -> str:
    """To follow "a" or "per": minute-mile, hundred minutes."""
    return "hundred minutes" if unit == Unit.HUNDRED_MINUTES else unit.replace("_", "-")
