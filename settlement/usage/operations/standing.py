"""Bringing the rows on file into line with the rule in `replay`, wherever a file or an account has changed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import groupby
from operator import itemgetter

from django.db.models import Q, QuerySet

from accounts.operations.locks import lock_accounts
from accounts.queries.directory import Directory
from settlement.usage.models import UsageRow
from settlement.usage.operations import marks
from settlement.usage.operations.calls import settle_jurisdiction
from settlement.usage.operations.files import Files
from settlement.usage.operations.replay import Row, replay

NAMING = ("account_id", "ban", "cic", "from_date", "through_date")
MOST_OFFICES_LISTED = 500


@dataclass
class Scope:
    """The rows that a change may bear on."""

    accounts: set[int] = field(default_factory=set)
    bans: set[str] = field(default_factory=set)
    cics: set[str] = field(default_factory=set)
    first: date = date.max
    last: date = date.min
    # None listed means all.
    offices: set[str] = field(default_factory=set)

    @classmethod
    def around(cls, rows: QuerySet[UsageRow], directory: Directory) -> "Scope":
        offices = set(rows.order_by().values_list("end_office", flat=True).distinct())
        scope = cls(offices=offices if len(offices) < MOST_OFFICES_LISTED else set())
        scope.take_in(rows, directory)
        return scope

    def take_in(self, rows: QuerySet[UsageRow], directory: Directory) -> None:
        for account_id, ban, cic, first, last in rows.order_by().values_list(*NAMING).distinct().iterator():
            self.accounts.update(filter(None, (account_id, directory.account_id(ban, cic, first, last))))
            (self.bans if ban else self.cics).add(ban or cic)
            self.first, self.last = min(self.first, first), max(self.last, last)

    def rows(self, directory: Directory) -> QuerySet[UsageRow]:
        """A retired row keeps the account that it last had, so rows are found by their names too."""
        bans = self.bans | {ban for ban, life in directory.by_ban.items() if life.account_id in self.accounts}
        held = (code for code, lives in directory.by_cic.items() if any(it.account_id in self.accounts for it in lives))
        cics = self.cics | set(held)
        named = Q(account__among=self.accounts) | Q(ban__in=bans) | Q(ban="", cic__in=cics)
        # Naming the accounts lets the database use its index by account and day.
        anywhere = Q(account__among=directory.by_id if cics else self.accounts) | Q(account=None)
        rows = UsageRow.objects.filter(anywhere, named, through_date__gte=self.first, from_date__lte=self.last)
        return rows.filter(end_office__in=self.offices) if self.offices else rows

    def closed(self, directory: Directory) -> QuerySet[UsageRow]:
        """Its rows, once it has grown to hold every row that could overlap one of them."""
        size = None
        while size != (size := (len(self.accounts), len(self.bans), len(self.cics), self.first, self.last)):
            self.take_in(self.rows(directory), directory)
        return self.rows(directory)


@dataclass
class Changes:
    """What became of rows, over one or more replays."""

    # For each row that was touched, the account that it counted for at first and counts for now, if any.
    before: dict[int, int | None] = field(default_factory=dict)
    after: dict[int, int | None] = field(default_factory=dict)
    # Counts of rows by upload number. Those that wait are by their own upload and the one that they overlap.
    restored: Counter[int] = field(default_factory=Counter)
    retired: Counter[int] = field(default_factory=Counter)
    waiting: Counter[tuple[int, int]] = field(default_factory=Counter)
    # Counts of standing rows by the account that they leave and the one that they join. None is suspense.
    moved: Counter[tuple[int | None, int | None]] = field(default_factory=Counter)

    def note(self, pk: int, before: int | None, after: int | None) -> None:
        self.before.setdefault(pk, before)
        self.after[pk] = after

    @property
    def gained(self) -> list[int]:
        return [pk for pk, account in self.after.items() if account and account != self.before[pk]]

    @property
    def lost(self) -> dict[int, int]:
        """Each row with the account that has lost it."""
        return {pk: account for pk, account in self.before.items() if account and account != self.after[pk]}

    @property
    def released(self) -> int:
        return sum(count for (old, _), count in self.moved.items() if old is None)


def settle(scope: Scope, directory: Directory, changes: Changes, files: Files | None = None) -> None:
    """The caller holds the intake lock."""
    if scope.first > scope.last:
        return
    files = Files() if files is None else files
    rows = scope.closed(directory)
    # So that no row changes between the planning of its bill and the issue.
    lock_accounts(scope.accounts)
    retiring: dict[int | None, list[int]] = defaultdict(list)
    moving: dict[int | None, list[int]] = defaultdict(list)
    for office in _by_office(rows, directory, files):
        replay(office, files)
        for row in office:
            account_id = None if row.waits_for else row.account_id
            moves = row.retired_by is None and account_id != row.was_with
            if row.retired_by != row.was_retired_by:
                retiring[row.retired_by].append(row.pk)
            if moves:
                moving[account_id].append(row.pk)
            if moves or bool(row.retired_by) != bool(row.was_retired_by):
                _count(row, account_id, changes)
    _write(retiring, moving)


def _write(retiring: dict[int | None, list[int]], moving: dict[int | None, list[int]]) -> None:
    """Rows by the upload that now retires them, and by the account that they go to."""
    for account_id, ids in moving.items():
        marks.move(ids, account_id)
    restored = retiring.pop(None, [])
    if restored:
        marks.stand_again(restored)
    for upload_id, ids in retiring.items():
        UsageRow.objects.filter(pk__among=ids).update(retired_by=upload_id)
    if placed := [*restored, *(pk for ids in moving.values() for pk in ids)]:
        settle_jurisdiction(UsageRow.objects.filter(pk__among=placed))


def _count(row: Row, account_id: int | None, changes: Changes) -> None:
    changes.note(row.pk, None if row.was_retired_by else row.was_with, None if row.retired_by else account_id)
    if row.retired_by:
        changes.retired[row.file.pk] += 1
    elif row.was_retired_by:
        changes.restored[row.file.pk] += 1
    else:
        changes.moved[row.was_with, account_id] += 1
    if row.waits_for:
        changes.waiting[row.file.pk, row.waits_for.pk] += 1


def _by_office(rows: QuerySet[UsageRow], directory: Directory, files: Files) -> Iterator[list[Row]]:
    @cache
    def whose(
        was_with: int | None, ban: str, cic: str, first: date, last: date, billed: bool, old: bool
    ) -> tuple[range, int | None, tuple[int | str, ...]]:
        holder = account_id = directory.account_id(ban, cic, first, last)
        if ban and was_with:
            # The account may have a new BAN.
            holder = account_id = was_with if directory.by_id[was_with].meets(first, last) else None
        elif was_with and billed and directory.keeps_billed(was_with, cic, first, last):
            account_id = was_with
        elif old and not was_with and len(directory.holders(ban, cic, first, last)) > 1:
            # Its sender was told to load it again with a BAN.
            holder = account_id = None
        owners = {holder or ban or f"CIC {cic}", account_id or ban or f"CIC {cic}"}
        return range(first.toordinal(), last.toordinal() + 1), account_id, tuple(owners)

    columns = ("end_office", "pk", "upload_id", "retired_by_id", "trunk_group", "invoice_number", "reversal_number")
    current = rows.exclude(call_sum__superseded=True).order_by("end_office")
    values = current.values_list(*columns, *NAMING, "direction", "routing", "traffic").iterator(20_000)
    for _, found in groupby(values, itemgetter(0)):
        office = []
        for _, pk, upload_id, retired_by, trunk_group, invoice, reversal, was_with, ban, cic, *rest in found:
            file, billed = files[upload_id], invoice is not None and reversal is None
            days, account_id, owners = whose(was_with, ban, cic, rest[0], rest[1], billed, file.old)
            office.append(
                Row(pk, file, tuple(rest[2:]), trunk_group, cic, days, owners, was_with, retired_by, account_id)
            )
        yield office
