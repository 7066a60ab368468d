"""Reminding carriers of the quarter's reports, once before the deadline and once after it."""

from collections import defaultdict
from datetime import date, timedelta

from accounts.models import Account, Carrier
from accounts.queries.reporting import Quarter, quarters
from settlement.jobs.mail.letters import letter, tell_carrier

NOTICE = timedelta(days=10)


def send_reminders(today: date) -> str:
    """A missed night catches up, and a second run sends nothing."""
    owing: dict[tuple[Carrier, date], list[Quarter]] = defaultdict(list)
    for quarter in quarters(Account.objects.all(), today):
        if quarter.owed and today >= quarter.deadline - NOTICE:
            owing[quarter.account.carrier, quarter.deadline].append(quarter)
    sent = sum(_remind(carrier, deadline, owed, today) for (carrier, deadline), owed in owing.items())
    return f"Carriers reminded of their factors: {sent}." if sent else ""


def _remind(carrier: Carrier, deadline: date, owed: list[Quarter], today: date) -> bool:
    overdue = today > deadline
    subject = f"The factors of {carrier} {'were' if overdue else 'are'} due on {deadline:%B} {deadline.day}"
    body = letter("reminder", carrier=carrier, deadline=deadline, owed=owed, overdue=overdue)
    key = f"factors:{carrier.pk}:{deadline}:{'after' if overdue else 'before'}"
    return tell_carrier(carrier, (each.account for each in owed), subject, body, key) is not None
