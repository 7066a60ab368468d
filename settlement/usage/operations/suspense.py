"""Usage that waits for its account."""

from collections import defaultdict
from datetime import date

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q

from accounts.models import Account
from accounts.operations.locks import lock_accounts
from accounts.queries.directory import Directory
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import TollCall, UsageRow
from settlement.usage.operations.calls import settle_jurisdiction
from tariffs.queries import TariffShelf


@transaction.atomic
def release_suspense() -> int:
    """Give waiting rows to the accounts that now exist for them. Returns how many found one."""
    lock(INTAKE)
    _suspend_outside_life()
    settle_jurisdiction(UsageRow.objects.all())
    return release_waiting() + _place_toll_calls()


def release_waiting() -> int:
    """The part of `release_suspense` that reads only the rows in suspense. The caller holds the intake lock."""
    waiting = list(UsageRow.objects.suspended().values_list("pk", "ban", "cic", "from_date", "through_date"))
    if not waiting:
        return 0
    directory = Directory()
    found = defaultdict(list)
    for pk, ban, cic, from_date, through_date in waiting:
        if account_id := directory.account_id(ban, cic, from_date, through_date):
            found[not ban, account_id].append(pk)
    released: list[int] = []
    for (by_cic, account_id), rows in sorted(found.items()):
        clear = set(rows) - _doubtful(rows, account_id, by_cic)
        UsageRow.objects.filter(pk__among=clear).update(account_id=account_id)
        released += clear
    settle_jurisdiction(UsageRow.objects.filter(pk__among=released))
    return len(released)


def _doubtful(rows: list[int], account_id: int, by_cic: bool) -> set[int]:
    """Two files that name an unknown account by BAN and by CIC could not be seen to overlap when they came."""
    same = {name: OuterRef(name) for name in ("end_office", "direction", "routing", "traffic", "trunk_group")}
    others = (
        UsageRow.objects.standing()
        .filter(~Q(ban="") if by_cic else Q(ban=""), account=account_id, **same)
        .filter(from_date__lte=OuterRef("through_date"), through_date__gte=OuterRef("from_date"))
        .exclude(upload=OuterRef("upload"))
    )
    # Call records find their own duplicates.
    pairs = Q(Exists(others), call_sum=None) | Q(Exists(others.filter(call_sum=None)))
    overlapping = UsageRow.objects.filter(pairs, pk__among=rows).values_list("pk", "upload__options")
    return {pk for pk, options in overlapping if not options.get("add")}


def _suspend_outside_life() -> None:
    """An account's start or stop may have moved since its rows were loaded."""
    outside = Q(through_date__lt=F("account__start_date")) | Q(from_date__gte=F("account__stop_date"))
    rows = dict(UsageRow.objects.unbilled().filter(outside).values_list("pk", "account_id"))
    if rows:
        lock_accounts(rows.values())
        UsageRow.objects.unbilled().filter(pk__among=rows).update(account=None)


def _place_toll_calls() -> int:
    """A toll call needs a living account whose tariff has plans."""
    outside = Q(start_date__lt=F("account__start_date")) | Q(start_date__gte=F("account__stop_date"))
    TollCall.objects.unbilled().filter(outside).update(account=None)
    waiting, shelf, released = TollCall.objects.suspended(), TariffShelf(), 0
    for account in Account.objects.filter(ban__in=waiting.values("ban")):
        if shelf[account.tariff_id].plans.latest:
            life = Q(start_date__gte=account.start_date, start_date__lt=account.stop_date or date.max)
            released += waiting.filter(life, ban=account.ban).update(account=account)
    return released
