"""Giving an account a CIC and taking it away. Without a date, the change holds for all usage not yet billed."""

from collections.abc import Collection
from datetime import date
from operator import attrgetter

from django.db.models import Q, QuerySet

from accounts.models import Account, Cic
from recordkeeping.prepared import prepared


def add_cic(account: Account, code: str, effective: date | None = None) -> bool:
    """Says whether anything changed."""
    records = [each for each in _cics(account.pk) if each.code == code]
    held = next((each for each in records if each.stop_date is None), None)
    if held is None and effective:
        # Taken away and given back with no day between.
        stopped = [each for each in records if each.stop_date and each.stop_date >= effective]
        held = max(stopped, key=attrgetter("stop_date"), default=None)
    if held is None:
        Cic.objects.create(account=account, code=code, start_date=effective)
        return True
    start = min(held.start_date, effective) if held.start_date and effective else held.start_date
    if (held.start_date, held.stop_date) == (start, None):
        return False
    held.start_date, held.stop_date = start, None
    held.save()
    return True


def remove_cic(cic: Cic, effective: date | None = None) -> None:
    if effective is None or effective <= (cic.start_date or date.min):
        cic.delete()
    else:
        cic.stop_date = min(effective, cic.stop_date or effective)
        cic.save()


def remove_other_cics(account: Account, codes: Collection[str], effective: date | None = None) -> list[str]:
    """Gives the codes that it took away."""
    held = Q(stop_date=None) | Q(stop_date__gt=effective or date.max)
    others = list(account.cics.filter(held).exclude(code__in=codes))
    for cic in others:
        remove_cic(cic, effective)
    return [cic.code for cic in others]


@prepared
def _cics(account_id: int) -> QuerySet[Cic]:
    return Cic.objects.filter(account=account_id)
