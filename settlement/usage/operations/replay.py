"""The rule for which usage rows stand, and whose they are. It reads and writes nothing.

1. A row belongs to the account that holds its BAN or CIC on its day.
2. It is retired if its file does not stand, or by the first later replacement that stands and overlaps it.
3. It waits in suspense if it overlaps a standing row of an earlier file, and its own was not loaded as further traffic.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from settlement.usage.operations.files import File, Files


@dataclass(slots=True, eq=False)
class Row:
    pk: int
    file: File
    # Direction, routing and traffic.
    traffic: tuple[str, ...]
    trunk_group: str
    cic: str
    days: range
    # Rows can overlap if they share one of these: an account, or a name that no account answers to.
    owners: tuple[int | str, ...]
    was_with: int | None
    was_retired_by: int | None
    # What the rule gives. `account_id` comes in as the account that holds the row's name.
    account_id: int | None
    retired_by: int | None = None
    waits_for: File | None = None

    @property
    def moving(self) -> bool:
        return self.was_with != self.account_id


def replay(rows: Sequence[Row], files: Files) -> None:
    """Decide these rows, which are of one end office and include all that overlap any of them."""
    groups: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in rows:
        row.retired_by = _retired_whatever_overlaps(row, files)
        if not row.file.out_by:
            for owner in row.owners:
                groups[owner, row.traffic].append(row)
    contested = [group for group in groups.values() if any(row.file is not group[0].file for row in group)]
    for group in contested:
        _retire_replaced(group, files)
    for group in contested:
        standing = [row for row in group if row.retired_by is None and row.account_id]
        for row, other in _pairs((row for row in standing if not row.file.add), standing):
            if _gives_way(row, other) and (row.waits_for is None or other.file.order < row.waits_for.order):
                row.waits_for = other.file


def _retire_replaced(group: list[Row], files: Files) -> None:
    for row, other in _pairs(group, (row for row in group if row.file.replace)):
        is_first = row.retired_by is None or other.file.order < files[row.retired_by].order
        if is_first and _replaces(other, row) and not files.stays_retired(row.file.pk, row.was_retired_by):
            row.retired_by = other.file.pk


def _retired_whatever_overlaps(row: Row, files: Files) -> int | None:
    if files.stays_retired(row.file.pk, row.was_retired_by):
        return row.was_retired_by
    if row.file.out_by or row.was_retired_by is None:
        return row.file.out_by
    replacement = files[row.was_retired_by]
    stood_all_along = not replacement.out_by and not files.changed & {replacement.pk, row.file.pk}
    return replacement.pk if row.file.old and replacement.old and stood_all_along else None


def _pairs(rows: Iterable[Row], others: Iterable[Row]) -> Iterator[tuple[Row, Row]]:
    """Each row, with rows of other files that overlap it. Of those that are alike, one speaks for all."""
    by_day: dict[int, dict[tuple[object, ...], Row]] = defaultdict(dict)
    for other in others:
        alike = other.file, other.trunk_group, other.cic, other.moving, other.was_retired_by
        for day in other.days:
            by_day[day][alike] = other
    for row in rows if by_day else ():
        for other in {each for day in row.days if day in by_day for each in by_day[day].values()}:
            if other.file is not row.file and _match(row.trunk_group, other.trunk_group) and _match(row.cic, other.cic):
                yield row, other


def _match(one: str, other: str) -> bool:
    return not one or not other or one == other


def _replaces(later: Row, row: Row) -> bool:
    if row.file.old and later.file.old and not _overlapped_when_loaded(row, later):
        return False
    return later.file.order > row.file.order


def _gives_way(row: Row, other: Row) -> bool:
    # Call records find their own duplicates.
    if row.file.is_calls and other.file.is_calls:
        return False
    if row.file.old and other.file.old:
        if row.moving != other.moving:
            return row.moving
        if not row.moving and not _overlapped_when_loaded(row, other):
            return False
    return other.file.order < row.file.order


def _overlapped_when_loaded(row: Row, other: Row) -> bool:
    """For two old files, a blank trunk group matched only a blank, and rows that stand together go on doing so."""
    return row.trunk_group == other.trunk_group and bool(row.was_retired_by or other.was_retired_by)
