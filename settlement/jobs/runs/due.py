"""Bills that are due and that no run has dealt with, found without working any of them out."""

from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q

from accounts.models import Account, Circuit, Subscription
from settlement.jobs.models import AccountOutcome
from settlement.ledger.models import Invoice
from settlement.reports.attention import NOTHING
from settlement.usage.models import UsageRow
from tariffs.engine.calendar import DAY, BillCycle


def bill_due(today: date) -> Q:
    """Accounts whose latest bill date has no invoice, and which no run has tried since there was something to bill."""
    cycles = map(BillCycle, Account.objects.order_by().values_list("bill_day", flat=True).distinct())
    return reduce(or_, (_untried(cycle, cycle.before(today + DAY)) for cycle in cycles), NOTHING)


def billable_on(cycle: BillCycle, bill_date: date) -> Q:
    """Accounts in service in that bill's period. On its first day, an account has only charges in advance."""
    own = {"account": OuterRef("pk")}
    in_advance = Q(Exists(Circuit.objects.filter(**own))) | Q(Exists(Subscription.objects.filter(**own)))
    started = Q(start_date__lt=bill_date) | (Q(start_date=bill_date) & in_advance)
    return Q(bill_day=cycle.bill_day) & started & (Q(stop_date=None) | Q(stop_date__gt=cycle.before(bill_date)))


def _untried(cycle: BillCycle, bill_date: date) -> Q:
    since, period = {"account": OuterRef("pk"), "bill_date__gte": bill_date}, cycle.period(bill_date)
    issued = Exists(Invoice.objects.in_sequence().filter(**since))
    # A bill that is held or waits has a notice of its own.
    stopped = Exists(AccountOutcome.objects.outstanding().filter(account=OuterRef("pk")))
    tried = Exists(AccountOutcome.objects.filter(invoice=None, **since))
    rows = UsageRow.objects.unbilled().filter(account=OuterRef("pk"), through_date__range=(period.first, period.last))
    return billable_on(cycle, bill_date) & ~Q(issued) & ~Q(stopped) & (~Q(tried) | Q(Exists(rows)))
