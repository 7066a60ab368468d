"""The most that may be charged for some traffic."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tariffs.engine.access import fcc
from tariffs.engine.access.prices import AccountTariffs, whole_cost
from tariffs.engine.lines import Hold
from tariffs.engine.network import Site
from tariffs.engine.rates import Scope
from tariffs.engine.traffic import TIME_UNITS, Direction, Jurisdiction, Traffic

FCC_CAP = "the FCC's cap (47 CFR 51.909)"


class Cap(NamedTuple):
    code: str
    most: Decimal
    name: str


def minute_caps(tariffs: AccountTariffs, scope: Scope, day: date, site: Site | None = None) -> Iterator[Cap]:
    """Each is a limit on the `whole_cost` of a minute, with its miles and terminations."""
    toll_free = (scope.direction, scope.traffic) == (Direction.ORIGINATING, Traffic.TOLL_FREE)
    most = fcc.cap_on(fcc.TOLL_FREE_MINUTE_CAPS[scope.routing], day)
    if toll_free and scope.jurisdiction != Jurisdiction.LOCAL and most is not None:
        yield Cap("8yy-cap", most, FCC_CAP)
    if scope.jurisdiction == Jurisdiction.INTERSTATE:
        # With no ILEC rate on file there is nothing to compare with.
        with suppress(Hold):
            benchmark = whole_cost(tariffs.ilec_prices(TIME_UNITS, scope, day, site))
            yield Cap("ilec-benchmark", benchmark, "the ILEC benchmark (47 CFR 61.26)")


def query_caps(day: date) -> Iterator[Cap]:
    if (most := fcc.cap_on(fcc.QUERY_CAPS, day)) is not None:
        yield Cap("8yy-cap", most, FCC_CAP)
