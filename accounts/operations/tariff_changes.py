"""Moving an account to other tariffs from a given day. A change with no day is made by saving the account."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction

from accounts.models import Account
from accounts.models.tariff_changes import ROLES
from accounts.operations.locks import lock_account
from tariffs.engine.calendar import DAY, Period
from tariffs.models import Tariff


@transaction.atomic
def change_tariffs(account: Account, tariffs: Mapping[str, Tariff | None], effective: date) -> list[str]:
    """By role. Each holds until the next change on file, whenever that was entered. Says what has changed."""
    stored = lock_account(account.pk)
    before = stored.tariffs_on(effective)._asdict()
    notes = []
    for role, tariff in tariffs.items():
        stored.note_tariff(role, tariff.pk if tariff else None, effective)
        if before[f"{role}_id"] != (tariff and tariff.pk):
            notes.append(f"{account}: its {role.replace('_', ' ')} is {tariff or 'none'} from {effective}.")
    _keep_the_latest(account)
    return notes


@transaction.atomic
def save_account(account: Account, effective: date | None = None) -> list[str]:
    """Save an account that has been checked. With a date and no new tariff, its latest tariffs hold from that day."""
    stored = Account.objects.filter(pk=account.pk).first() if account.pk else None
    if stored is None:
        account.save()
        return []
    wanted = {role: getattr(account, role) for role in ROLES}
    changed = {role: tariff for role, tariff in wanted.items() if tariff != getattr(stored, role)}
    if effective is None:
        account.save()
        return undated_notice(account) if changed else []
    for role in changed:
        setattr(account, role, getattr(stored, role))
    account.save()
    return change_tariffs(account, changed or wanted, effective)


def undated_notice(account: Account) -> list[str]:
    """What a change of tariffs that gave no date has done."""
    if (first_day := account.billed_until()) is None:
        return []
    circuits = " The next bill corrects its circuits' and charges' past to them." if _has_services(account) else ""
    return [
        f"{account}: with no effective date, the new tariffs apply to usage from {first_day}, and earlier periods "
        f"keep theirs unless they are rebilled.{circuits}"
    ]


def _has_services(account: Account) -> bool:
    return account.circuits.exists() or account.charges.exists()


def corrects(account: Account, period: Period) -> bool:
    """Whether an undated change has come since, which a rebill of the period can take."""
    return account.tariffs_on(period.first) != account.tariffs_on(period.first, corrected=True)


def correct_period(account: Account, period: Period) -> None:
    """Let such a change reach back over one period. The caller holds the account's lock."""
    old, new = account.tariffs_on(period.first), account.tariffs_on(period.first, corrected=True)
    following = account.tariffs_on(period.last + DAY)
    for role, was, now, then in zip(ROLES, old, new, following, strict=True):
        if was != now:
            if not account.tariff_changes.filter(role=role, effective_date=period.last + DAY).exists():
                account.note_tariff(role, then, period.last + DAY, undated=True)
            dated = account.tariff_changes.filter(role=role, effective_date=period.first, undated=False).exists()
            account.note_tariff(role, now, period.first, undated=not dated)


def _keep_the_latest(account: Account) -> None:
    stored = Account.objects.get(pk=account.pk)
    latest = stored.tariffs_on(date.max)._asdict()
    Account.objects.filter(pk=account.pk).update(**latest)
    account.refresh_from_db(fields=[*ROLES, "tariff_changes"])
