"""The words by which access traffic is told apart."""

from enum import StrEnum


class Direction(StrEnum):
    ORIGINATING = "originating"
    TERMINATING = "terminating"


class Routing(StrEnum):
    DIRECT = "direct"
    TANDEM = "tandem"


class Traffic(StrEnum):
    REGULAR = "regular"
    TOLL_FREE = "8yy"


class Jurisdiction(StrEnum):
    INTERSTATE = "interstate"
    INTRASTATE = "intrastate"


# Intrastate minutes that the PVU moves to interstate rates. Only invoice lines carry it.
INTRASTATE_VOIP = "intrastate_voip"
UNKNOWN = ""


class Unit(StrEnum):
    MINUTE = "minute"
    QUERY = "query"
    MINUTE_MILE = "minute_mile"
