"""What staff should know before a run that is not dated today."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.schedule import accounts_due
from tariffs.engine.calendar import due_date
from tariffs.engine.lines import Hold
from tariffs.engine.wording import first_few
from tariffs.queries import TariffShelf

BILLS_NAMED = 20


def date_warnings(run_date: date, today: date, bans: Collection[str] = ()) -> list[str]:
    if run_date > today:
        return [
            f"{run_date} has not come yet. A run dated in the future issues its bills now, without the usage and "
            "payments still to come. Only voiding them undoes that."
        ]
    overdue = _overdue(run_date, today, bans) if run_date < today else {}
    return [
        f"Issued as on {run_date}, these bills fall due on {due}, so any that has charges is overdue already and can "
        f"draw late charges: {first_few(bills, BILLS_NAMED)}. A run dated today gives carriers their full time to pay."
        for due, bills in sorted(overdue.items())
    ]


def _overdue(run_date: date, today: date, bans: Collection[str]) -> dict[date, list[str]]:
    accounts = Account.objects.filter(ban__in=bans) if bans else Account.objects.all()
    shelf, found = TariffShelf(), defaultdict(list)
    for account, days in accounts_due(accounts.prefetch_related("tariff_changes"), run_date):
        for day in days:
            if account.stop_date and account.cycle.period(day).first >= account.stop_date:
                break
            try:
                due = due_date(Bill(account, day, run_date, shelf).terms, account.cycle, day, run_date)
            except Hold:
                break
            if due < today:
                found[due].append(f"{account} of {day}")
    return found
