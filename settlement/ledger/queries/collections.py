"""Who is behind, and who may be given notice."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import QuerySet, Sum

from accounts.models import Account
from settlement.ledger.models import Entry
from settlement.ledger.queries.history import positions_on
from tariffs.engine.money import dollars
from tariffs.engine.receivables.application import Item, Position
from tariffs.engine.terms import Discontinuance


def open_positions(accounts: QuerySet[Account], day: date) -> Iterator[tuple[Account, Position]]:
    """Those with a balance, by carrier. No money waits while an invoice is unpaid, so no others have any to age."""
    sums = Entry.objects.through(day).filter(account__in=accounts).order_by().values_list("account_id")
    owing = [pk for pk, _ in sums.annotate(balance=Sum("amount")).exclude(balance=0)]
    positions = dict(positions_on(owing, day))
    found = Account.objects.filter(pk__among=owing).select_related("carrier").order_by("carrier__name", "ban")
    return ((account, positions[account.pk]) for account in found)


def overdue_items(position: Position, day: date) -> list[Item]:
    """What is in dispute is not pursued (CBTS §2.7.5)."""
    return [item for item in position.items if item.undisputed and item.debt.due_date < day]


def grounds_for_notice(account: Account, position: Position, rule: Discontinuance, day: date) -> list[str]:
    """Cox §2.6.2. Each ground is a sentence for the notice."""
    grounds = []
    if long_overdue := overdue_items(position, day - timedelta(days=rule.overdue_days)):
        how_long = f"more than {rule.overdue_days} days " if rule.overdue_days else ""
        grounds.append(f"{dollars(sum(item.undisputed for item in long_overdue))} is {how_long}overdue.")
    owed_since = min((item.debt.bill_date for item in position.items if item.undisputed), default=None)
    if rule.returned_checks and owed_since:
        returns = account.entries.returned_checks().filter(entry_date__range=(owed_since, day))
        if len(returns) >= rule.returned_checks:
            listed = ", ".join(f"{entry.reference} on {entry.entry_date}" for entry in returns)
            grounds.append(f"The bank has returned your payment unpaid: {listed}.")
    return grounds


def earliest_discontinuance(rule: Discontinuance, day: date) -> date:
    """Where the tariff names no period, the notice must still come first."""
    return day + timedelta(days=rule.mail_days + (rule.notice_days or 1))
