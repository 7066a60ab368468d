"""An account's toll calls, period by period."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.utils import timezone

from accounts.models import Account
from settlement.usage.models import TollCall
from settlement.usage.models.rows import MarkedRows
from tariffs.engine.calendar import Period
from tariffs.engine.money import ZERO
from tariffs.engine.toll.values import Call


def own_bill_dates_with_calls(account: Account, before: date) -> set[date]:
    """The bill dates of the periods that have calls to bill or to take back."""
    calls = TollCall.objects.filter(account=account)
    # Each side of the account's life is asked for by itself, so that only its end of the index is read.
    strays = [
        calls.standing().filter(side, invoice_number__isnull=False, reversal_number=None) for side in _outside(account)
    ]
    first, *others = (each.values_list("start_date") for each in (calls.unbilled(), calls.to_reverse(), *strays))
    days = first.union(*others)
    return {account.cycle.after(day) for (day,) in days if day < before}


def _outside(account: Account) -> tuple[Q, Q]:
    return Q(start_date__lt=account.start_date), Q(start_date__gte=account.stop_date or date.max)


def outside_life(account: Account) -> Q:
    before, after = _outside(account)
    return before | after


def calls_in(account: Account, period: Period) -> MarkedRows[TollCall]:
    return MarkedRows(TollCall).filter(account=account, start_date__range=(period.first, period.last))


def in_order(calls: QuerySet[TollCall]) -> Iterator[Call]:
    zone = timezone.get_default_timezone()
    values = calls.order_by("start_at", "pk").values_list("start_at", *Call._fields[1:])
    return (Call(start_at.astimezone(zone), *others) for start_at, *others in values.iterator(10_000))


def days_called(account: Account, through: date) -> list[date]:
    answered = TollCall.objects.standing().filter(account=account, start_date__lte=through, milliseconds__gt=0)
    return list(answered.order_by("start_date").values_list("start_date", flat=True).distinct())


def set_aside(account: Account, now: datetime) -> Decimal:
    """What the prepaid calls that are under way could still cost."""
    under_way = account.authorizations.filter(call=None, expires_at__gt=now)
    return under_way.aggregate(amount=Sum("amount"))["amount"] or ZERO
