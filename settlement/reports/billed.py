"""Minutes and revenue as billed, by the month of the bill date. Voids and credit notes count against their bills."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet, Sum

from settlement.ledger.models import Subtotal
from tariffs.engine.calendar import month_of
from tariffs.engine.money import ZERO


class Billed(NamedTuple):
    minutes: int = 0
    amount: Decimal = ZERO


class CarrierBilled(NamedTuple):
    carrier_id: int
    name: str
    minutes: int
    amount: Decimal


def recent_months(today: date) -> list[date]:
    """The first day of each of the last twelve months that end with a bill, from the first that has one."""
    days = Subtotal.objects.values_list("invoice__bill_date", flat=True).order_by("invoice__bill_date")
    first, last = days.first(), days.filter(invoice__bill_date__lte=today).last() or days.last()
    if first is None or last is None:
        return []
    months = (last.replace(day=1) - relativedelta(months=back) for back in reversed(range(12)))
    return [month for month in months if month >= first.replace(day=1)]


def by_month_and_jurisdiction(months: list[date]) -> dict[tuple[date, str], Billed]:
    """Charges that have no jurisdiction are under the empty one."""
    found: dict[tuple[date, str], Billed] = defaultdict(Billed)
    days = _within(months).values_list("invoice__bill_date", "jurisdiction")
    for day, jurisdiction, minutes, amount in days.annotate(Sum("minutes"), Sum("amount")):
        key = (day.replace(day=1), jurisdiction)
        found[key] = Billed(found[key].minutes + minutes, found[key].amount + amount)
    return dict(found)


def by_carrier(months: list[date]) -> list[CarrierBilled]:
    carriers = _within(months).values_list("invoice__account__carrier_id", "invoice__account__carrier__name")
    return [CarrierBilled(*row) for row in carriers.annotate(Sum("minutes"), Sum("amount"))]


def _within(months: list[date]) -> QuerySet[Subtotal]:
    if not months:
        return Subtotal.objects.none()
    return Subtotal.objects.filter(invoice__bill_date__range=(months[0], month_of(months[-1]).last))
