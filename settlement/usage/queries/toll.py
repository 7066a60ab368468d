"""An account's toll calls, period by period."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from django.db.models import QuerySet, Sum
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
    days = calls.unbilled().values_list("start_date").union(calls.to_reverse().values_list("start_date"))
    return {account.cycle.after(day) for (day,) in days if day < before}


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
