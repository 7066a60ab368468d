"""Which of an account's bill dates have no invoice yet."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Max, OuterRef, QuerySet, Subquery

from accounts.models import Account
from settlement.ledger.models import Invoice
from tariffs.engine.calendar import DAY


def last_bill_date(account: Account) -> date | None:
    return account.invoices.in_sequence().aggregate(last=Max("bill_date"))["last"]


def last_bill_date_of_each() -> Subquery:
    """The same, to annotate accounts with."""
    latest = Invoice.objects.in_sequence().filter(account=OuterRef("pk")).order_by("-bill_date")
    return Subquery(latest.values("bill_date")[:1])


def open_bill_dates(account: Account, run_date: date) -> list[date]:
    """The bill dates after the account's last invoice, up to the day of the run."""
    return _dates_after(last_bill_date(account), account, run_date)


def accounts_due(accounts: QuerySet[Account], run_date: date) -> Iterator[tuple[Account, list[date]]]:
    """Each account that has open bill dates, with those dates, in one query."""
    for account in accounts.annotate(last_billed=last_bill_date_of_each()).iterator():
        if days := _dates_after(account.last_billed, account, run_date):
            yield account, days


def _dates_after(last: date | None, account: Account, run_date: date) -> list[date]:
    return list(account.cycle.dates(max(account.start_date, last + DAY) if last else account.start_date, run_date))


def next_bill_date(account: Account, today: date) -> date:
    """The first bill date from today on that has no invoice yet."""
    return account.cycle.after(max(today - DAY, account.start_date - DAY, last_bill_date(account) or date.min))
