"""Passing quickly over the bill dates on which an account has nothing to bill.

They stay open for good, in case usage comes late, so a closed account gathers twelve more each year.
"""

from bisect import bisect_left
from dataclasses import replace
from datetime import date

from django.db.models import Min, Q

from settlement.billing.bill import Bill
from settlement.billing.plan import plan_bill
from settlement.ledger.models import Dispute
from tariffs.engine.calendar import DAY
from tariffs.engine.lines import Hold

# Fewer dates than this are quicker to plan one by one.
WORTH_SEARCHING = 4


def idle_until(empty: Bill) -> date:
    """Given a bill with no lines, the next bill date that may have some.

    A bill takes all that is owed and not yet billed, so what an earlier date would have, a later one has too. That
    lets a search stand in for planning each date. The latest date is always planned, for its warnings and its waits.
    """
    days = list(empty.account.cycle.dates(empty.bill_date + DAY, empty.run_date))
    if len(days) >= WORTH_SEARCHING:
        horizon = min(_first_upset(empty), days[-1])
        steady = [day for day in days if day < horizon]
        if len(steady) >= WORTH_SEARCHING:
            if _is_empty(replace(empty, bill_date=steady[-1])):
                return days[len(steady)]
            return steady[bisect_left(steady, True, key=lambda day: not _is_empty(replace(empty, bill_date=day)))]
    return empty.bill_date + DAY


def _is_empty(bill: Bill) -> bool:
    try:
        return not plan_bill(bill).lines
    except Hold:
        return False


def _first_upset(bill: Bill) -> date:
    """The first day from which a later bill might lack what an earlier one would have.

    A plan's minimum belongs to its own period alone, and a posting or a dispute can take back a late charge.
    """
    account, after = bill.account, bill.bill_date
    plans = account.subscriptions.exclude(stop_date__lte=after).aggregate(first=Min("start_date"))
    postings = account.entries.filter(entry_date__gt=after).aggregate(first=Min("entry_date"))
    disputes = Dispute.objects.filter(invoice__account=account).aggregate(
        filed=Min("filed_date", filter=Q(filed_date__gt=after)),
        resolved=Min("resolved_date", filter=Q(resolved_date__gt=after)),
    )
    return min(filter(None, (plans["first"], postings["first"], *disputes.values())), default=date.max)
