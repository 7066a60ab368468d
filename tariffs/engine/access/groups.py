"""Adding usage up into the groups that are rounded and priced."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from tariffs.engine.access.factors import Factors
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.money import share, to_whole
from tariffs.engine.traffic import UNKNOWN, Direction, Jurisdiction, Traffic, key_values

LOCAL, TRANSIT = Jurisdiction.LOCAL.value, Traffic.TRANSIT.value


class Usage(NamedTuple):
    """One row of a report, or one day's sum of calls."""

    id: int
    upload_id: int
    row: int
    from_date: date
    through_date: date
    end_office: str
    direction: str
    routing: str
    traffic: str
    trunk_group: str
    jurisdiction: str
    milliseconds: int
    queries: int
    # None where the report gave no count.
    calls: int | None = None
    # Calls between exchanges that share a local area.
    local_calls: bool = False


class GroupKey(NamedTuple):
    """A `TrafficKey`, then what else is rounded apart."""

    end_office: str
    direction: str
    routing: str
    traffic: str
    trunk_group: str
    stretch: int


@dataclass
class Group:
    """Time, calls and queries by the jurisdiction that the usage came with."""

    key: GroupKey
    days: Period
    milliseconds: dict[str, int | Fraction] = field(default_factory=lambda: defaultdict(int))
    queries: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    # Row numbers by upload.
    rows: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    shared_by_days: bool = False
    calls: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    # The jurisdictions that have time with no count of calls.
    uncounted: set[str] = field(default_factory=set)


def group_usage(usage: Sequence[Usage], period: Period, cuts: Sequence[date], factors: Factors) -> list[Group]:
    """`cuts` are the dates, in order, on which a rate takes effect."""

    @cache
    def with_own_factor(direction: str, traffic: str, trunk_group: str) -> str:
        reports = (find(direction, traffic, trunk_group) for find in (factors.piu_report, factors.plu_report))
        return trunk_group if traffic != TRANSIT and any(each and each.trunk_group for each in reports) else ""

    groups: dict[tuple[Any, ...], Group] = {}
    for row in usage:
        trunk_group = row.trunk_group and with_own_factor(row.direction, row.traffic, row.trunk_group)
        given = LOCAL if row.traffic == TRANSIT else row.jurisdiction
        for stretch, first, milliseconds, queries, calls in _pieces(row, cuts):
            key = (*key_values(row), trunk_group, stretch)
            group = groups.get(key)
            if group is None:
                group = groups[key] = Group(GroupKey(*key), _stretch_days(stretch, cuts, period))
            if first < group.days.first:
                group.days = Period(first, group.days.last)
            group.milliseconds[given] += milliseconds
            group.queries[given] += queries
            if row.calls is not None:
                group.calls[given] += calls
            elif milliseconds:
                group.uncounted.add(given)
            group.rows[row.upload_id].append(row.row)
            group.shared_by_days |= type(milliseconds) is not int
    return [group for _, group in sorted(groups.items())]


def with_local_calls(usage: Iterable[Usage], has_local_tariff: Callable[[date], object]) -> list[Usage]:
    """Calls within a local area are local on the days when the account has a local tariff."""
    return [
        row._replace(jurisdiction=LOCAL) if row.local_calls and has_local_tariff(row.through_date) else row
        for row in usage
    ]


def measured_piu(usage: Iterable[Usage]) -> int | None:
    """The interstate share of originating regular time of known jurisdiction (Cox §2.20.7)."""
    time: dict[str, int] = defaultdict(int)
    for row in usage:
        if row.direction == Direction.ORIGINATING and row.traffic == Traffic.REGULAR:
            time[row.jurisdiction] += row.milliseconds
    known = time[Jurisdiction.INTERSTATE] + time[Jurisdiction.INTRASTATE]
    return to_whole(Fraction(100 * time[Jurisdiction.INTERSTATE], known)) if known else None


def over_floor(usage: Iterable[Usage], factors: Factors) -> Fraction:
    """The part of a period's unknown terminating time that is beyond the tariff's floor, if it has one."""
    if (floor := factors.rules.piu.unknown_floor) is None:
        return Fraction(0)
    rows = [row for row in usage if row.direction == Direction.TERMINATING]
    unknown = sum(row.milliseconds for row in rows if row.jurisdiction == UNKNOWN and row.traffic != TRANSIT)
    excess = unknown - share(floor) * sum(row.milliseconds for row in rows)
    return excess / unknown if excess > 0 else Fraction(0)


def _pieces(row: Usage, cuts: Sequence[date]) -> Iterator[tuple[int, date, int | Fraction, int, int]]:
    """A row's share of each stretch: time exactly, queries and calls by rounding the running total."""
    first, last = bisect_right(cuts, row.from_date), bisect_right(cuts, row.through_date)
    if first == last:
        yield first, row.from_date, row.milliseconds, row.queries, row.calls or 0
        return
    edges = [row.from_date, *cuts[first:last], row.through_date + DAY]
    elapsed = [Fraction((edge - edges[0]).days, (edges[-1] - edges[0]).days) for edge in edges]
    for index in range(len(edges) - 1):
        before, after = elapsed[index], elapsed[index + 1]
        queries, calls = (to_whole(count * after) - to_whole(count * before) for count in (row.queries, row.calls or 0))
        yield first + index, edges[index], row.milliseconds * (after - before), queries, calls


def _stretch_days(stretch: int, cuts: Sequence[date], period: Period) -> Period:
    last = min(period.last, cuts[stretch] - DAY) if stretch < len(cuts) else period.last
    first = max(period.first, cuts[stretch - 1]) if stretch else period.first
    return Period(min(first, last), last)
