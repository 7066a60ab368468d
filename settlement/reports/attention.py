"""Usage that needs someone. Each is a condition, so that a count and the list behind it cannot disagree."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q

from accounts.models import Account
from settlement.usage.models import UsageRow
from tariffs.engine.calendar import DAY, BillCycle, Period
from tariffs.queries import TariffShelf

NOTICE_DAYS = 30
NOTHING = Q(pk__in=[])


def near_limit(today: date) -> Q:
    """Usage rows that can be billed today, but not in `NOTICE_DAYS` days (Cox §2.10.2)."""
    conditions = []
    for accounts, cycle, cutoff in _cutoffs(today):
        days = (cycle.before(cutoff), cycle.before(cutoff + NOTICE_DAYS * DAY) - DAY)
        conditions.append(Q(account_id__among=accounts, through_date__range=days))
    return reduce(or_, conditions, NOTHING)


def past_limit(today: date) -> Q:
    """Usage rows whose own bill date is too long ago."""
    each = (Q(account_id__among=ids, through_date__lt=cycle.before(cutoff)) for ids, cycle, cutoff in _cutoffs(today))
    return reduce(or_, each, NOTHING)


def report_missing(today: date) -> Q:
    """Accounts in service with no usage for their latest closed period, though the period before had some."""
    conditions = []
    for bill_day in Account.objects.order_by().values_list("bill_day", flat=True).distinct():
        cycle = BillCycle(bill_day)
        closed = cycle.period(cycle.before(today + DAY))
        in_service = Q(bill_day=bill_day) & (Q(stop_date=None) | Q(stop_date__gt=closed.first))
        conditions.append(in_service & Q(_has_usage(cycle.period(closed.first))) & ~Q(_has_usage(closed)))
    return reduce(or_, conditions, NOTHING)


def _has_usage(period: Period) -> Exists:
    rows = UsageRow.objects.standing().filter(account=OuterRef("pk"))
    return Exists(rows.filter(through_date__range=(period.first, period.last)))


def _cutoffs(today: date) -> Iterator[tuple[list[int], BillCycle, date]]:
    """Accounts that share a cycle and a time limit, with the earliest bill date that is still within it."""
    shelf, groups = TariffShelf(), defaultdict(list)
    for pk, tariff_id, bill_day in Account.objects.order_by().values_list("pk", "tariff_id", "bill_day"):
        groups[tariff_id, bill_day].append(pk)
    for (tariff_id, bill_day), accounts in groups.items():
        if limit := shelf[tariff_id].terms(today).billing_limit:
            yield accounts, BillCycle(bill_day), today - timedelta(days=limit.days)
