"""Keeping usage with the account that holds its BAN or CIC, and in suspense while none does."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import F, Q

from accounts.models import Account
from accounts.operations.locks import lock_accounts
from accounts.queries.directory import Directory
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import Holding, TollCall, UsageRow
from settlement.usage.models.toll import OUT_OF_LIFE
from settlement.usage.operations.calls import settle_jurisdiction
from settlement.usage.operations.standing import Changes, Scope, settle
from settlement.usage.operations.toll_replay import calls_stand_again
from tariffs.queries import TariffShelf

HOLDING = ("account_number", "ban", "cic", "start_date", "stop_date")
Held = tuple[int, str, str, date, date]


def release_suspense() -> int:
    """Give waiting rows to the accounts that now exist for them. Returns how many found one."""
    return follow_accounts().released


@transaction.atomic
def follow_accounts() -> Changes:
    """Move usage to where the accounts and their CICs now put it. Only what a change bears on is read."""
    lock(INTAKE)
    changes = Changes()
    place_rows(Directory(), changes)
    _suspend_outside_life()
    settle_jurisdiction(UsageRow.objects.all())
    _place_toll_calls(changes)
    return changes


def notes_of_moves(changes: Changes) -> list[str]:
    bans = dict(Account.objects.values_list("pk", "ban")) if changes.moved else {}
    notes = [f"Rows of usage that leave suspense: {changes.released:,}."] if changes.released else []
    left = sorted((bans[old], bans[new] if new else "suspense", n) for (old, new), n in changes.moved.items() if old)
    notes += [f"Rows of usage that move from {old} to {new}: {count:,}." for old, new, count in left]
    if left:
        notes.append("The next bill of the account that they leave takes back any that were billed.")
    if changes.waiting:
        notes.append(f"Rows that wait in suspense, as another file has their days: {changes.waiting.total():,}.")
    if changes.retired:
        notes.append(f"Rows that a later file now replaces: {changes.retired.total():,}.")
    if changes.restored:
        notes.append(f"Rows that are no longer replaced: {changes.restored.total():,}.")
    return notes


def release_waiting() -> int:
    """The part of `release_suspense` that reads no unbilled rows. The caller holds the intake lock."""
    changes = Changes()
    place_rows(Directory(), changes)
    return changes.released


def place_rows(directory: Directory, changes: Changes) -> None:
    _follow_holdings(directory, changes)
    waiting = UsageRow.objects.suspended().values_list("pk", "ban", "cic", "from_date", "through_date")
    if claimed := [pk for pk, ban, cic, first, last in waiting if directory.account_id(ban, cic, first, last)]:
        settle(Scope.around(UsageRow.objects.filter(pk__among=claimed), directory), directory, changes)


def _follow_holdings(directory: Directory, changes: Changes) -> None:
    recorded = {tuple(values): pk for pk, *values in Holding.objects.values_list("pk", *HOLDING)}
    current = set(_holdings(directory))
    scope, edges = Scope(), set[tuple[object, ...]]()
    for account_id, ban, cic, start, stop in current ^ set(recorded):
        # An edge that the old days and the new have in common drops out.
        edges ^= {(account_id, ban, cic, "start", start), (account_id, ban, cic, "stop", stop)}
        scope.accounts.add(account_id)
        (scope.bans if ban else scope.cics).add(ban or cic)
    if not scope.accounts:
        return
    days = [edge[-1] for edge in edges if isinstance(edge[-1], date)]
    scope.first, scope.last = min(days, default=date.min), max(days, default=date.max)
    settle(scope, directory, changes)
    Holding.objects.filter(pk__among=[pk for held, pk in recorded.items() if held not in current]).delete()
    Holding.objects.bulk_create(Holding(**dict(zip(HOLDING, held, strict=True))) for held in current - set(recorded))


def _holdings(directory: Directory) -> Iterator[Held]:
    for ban, life in directory.by_ban.items():
        yield life.account_id, ban, "", life.start_date, life.stop_date or date.max
    for cic, records in directory.cic_dates.items():
        yield from ((dates.account_id, "", cic, dates.start_date, dates.stop_date or date.max) for dates in records)


def _suspend_outside_life() -> None:
    """Voiding an invoice can leave such rows unbilled."""
    outside = Q(through_date__lt=F("account__start_date")) | Q(from_date__gte=F("account__stop_date"))
    rows = dict(UsageRow.objects.unbilled().filter(outside).values_list("pk", "account_id"))
    if rows:
        lock_accounts(rows.values())
        UsageRow.objects.unbilled().filter(pk__among=rows).update(account=None)


def _place_toll_calls(changes: Changes) -> None:
    """A toll call needs a living account whose tariff has plans. A billed one stays until a bill takes it back."""
    outside = Q(start_date__lt=F("account__start_date")) | Q(start_date__gte=F("account__stop_date"))
    taken_back = TollCall.objects.filter(OUT_OF_LIFE)
    if back := dict(taken_back.exclude(outside).values_list("pk", "account_id")):
        lock_accounts(back.values())
        calls_stand_again(list(back))
    TollCall.objects.unbilled().filter(outside).update(account=None)
    waiting, shelf = TollCall.objects.suspended(), TariffShelf()
    for account in Account.objects.filter(ban__in=waiting.values("ban")):
        if shelf[account.tariff_id].plans.latest:
            life = Q(start_date__gte=account.start_date, start_date__lt=account.stop_date or date.max)
            changes.moved[None, account.pk] += waiting.filter(life, ban=account.ban).update(account=account)
