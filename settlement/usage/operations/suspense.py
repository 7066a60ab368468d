"""Usage that waits for its account."""

from collections import defaultdict

from django.db import transaction
from django.db.models import F, Q

from accounts.models import Account
from accounts.queries.directory import Directory
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import UsageRow
from settlement.usage.operations.calls import settle_jurisdiction


@transaction.atomic
def release_suspense() -> int:
    """Give waiting rows to the accounts that now exist for them. Returns how many found one."""
    lock(INTAKE)
    _suspend_outside_life()
    released = _release()
    settle_jurisdiction()
    return released


def _release() -> int:
    waiting = list(UsageRow.objects.suspended().values_list("pk", "ban", "cic", "from_date", "through_date"))
    if not waiting:
        return 0
    directory = Directory()
    found = defaultdict(list)
    for pk, ban, cic, from_date, through_date in waiting:
        if account_id := directory.account_id(ban, cic, from_date, through_date):
            found[account_id].append(pk)
    for account_id, rows in found.items():
        UsageRow.objects.filter(pk__among=rows).update(account_id=account_id)
    return sum(map(len, found.values()))


def _suspend_outside_life() -> None:
    """An account's start or stop may have moved since its rows were loaded."""
    outside = Q(through_date__lt=F("account__start_date")) | Q(from_date__gte=F("account__stop_date"))
    rows = dict(UsageRow.objects.unbilled().filter(outside).values_list("pk", "account_id"))
    if rows:
        list(Account.objects.filter(pk__among=set(rows.values())).select_for_update(no_key=True).order_by("pk"))
        UsageRow.objects.unbilled().filter(pk__among=rows).update(account=None)
