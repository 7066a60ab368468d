"""Adding usage up into the groups that are rounded and priced."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tariffs.engine.access.factors import Factors
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.money import to_whole
from tariffs.engine.traffic import Direction, Jurisdiction, Traffic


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


class GroupKey(NamedTuple):
    end_office: str
    direction: str
    routing: str
    traffic: str
    trunk_group: str
    stretch: int


@dataclass
class Group:
    """Time and queries by the jurisdiction that the usage came with."""

    key: GroupKey
    days: Period
    milliseconds: dict[str, int | Fraction] = field(default_factory=lambda: defaultdict(int))
    queries: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    # Row numbers by upload.
    rows: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    shared_by_days: bool = False


def group_usage(usage: Sequence[Usage], period: Period, cuts: Sequence[date], factors: Factors) -> list[Group]:
    """`cuts` are the dates, in order, on which a rate takes effect."""

    @cache
    def with_own_piu(direction: str, traffic: str, trunk_group: str) -> str:
        report = factors.piu_report(direction, traffic, trunk_group)
        return report.trunk_group if report else ""

    groups: dict[tuple[str, str, str, str, str, int], Group] = {}
    for row in usage:
        trunk_group = row.trunk_group and with_own_piu(row.direction, row.traffic, row.trunk_group)
        for stretch, first, milliseconds, queries in _pieces(row, cuts):
            key = (row.end_office, row.direction, row.routing, row.traffic, trunk_group, stretch)
            group = groups.get(key)
            if group is None:
                group = groups[key] = Group(GroupKey(*key), _stretch_days(stretch, cuts, period))
            if first < group.days.first:
                group.days = Period(first, group.days.last)
            group.milliseconds[row.jurisdiction] += milliseconds
            group.queries[row.jurisdiction] += queries
            group.rows[row.upload_id].append(row.row)
            group.shared_by_days |= type(milliseconds) is not int
    return [group for _, group in sorted(groups.items())]


def measured_piu(usage: Iterable[Usage]) -> int | None:
    """The interstate share of originating regular time of known jurisdiction (Cox §2.20.7)."""
    time: dict[str, int] = defaultdict(int)
    for row in usage:
        if row.direction == Direction.ORIGINATING and row.traffic == Traffic.REGULAR:
            time[row.jurisdiction] += row.milliseconds
    known = time[Jurisdiction.INTERSTATE] + time[Jurisdiction.INTRASTATE]
    return to_whole(Fraction(100 * time[Jurisdiction.INTERSTATE], known)) if known else None


def _pieces(row: Usage, cuts: Sequence[date]) -> Iterator[tuple[int, date, int | Fraction, int]]:
    """A row's share of each stretch: time exactly, queries by rounding the running total."""
    first, last = bisect_right(cuts, row.from_date), bisect_right(cuts, row.through_date)
    if first == last:
        yield first, row.from_date, row.milliseconds, row.queries
        return
    edges = [row.from_date, *cuts[first:last], row.through_date + DAY]
    elapsed = [Fraction((edge - edges[0]).days, (edges[-1] - edges[0]).days) for edge in edges]
    for index in range(len(edges) - 1):
        before, after = elapsed[index], elapsed[index + 1]
        queries = to_whole(row.queries * after) - to_whole(row.queries * before)
        yield first + index, edges[index], row.milliseconds * (after - before), queries


def _stretch_days(stretch: int, cuts: Sequence[date], period: Period) -> Period:
    last = min(period.last, cuts[stretch] - DAY) if stretch < len(cuts) else period.last
    first = max(period.first, cuts[stretch - 1]) if stretch else period.first
    return Period(min(first, last), last)
