"""Which of an account's bill dates have no invoice yet."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.ledger.models import Invoice
from tariffs.engine.calendar import DAY


def last_bill_date(account: Account) -> date | None:
    return next(iter(_last_bill_date(account.pk)), None)


@prepared
def _last_bill_date(account_id: int) -> QuerySet[Invoice, date]:
    latest = Invoice.objects.in_sequence().filter(account=account_id).order_by("-bill_date")
    return latest.values_list("bill_date", flat=True)[:1]


def last_bill_date_of_each() -> Subquery:
    """The same, to annotate accounts with."""
    latest = Invoice.objects.in_sequence().filter(account=OuterRef("pk")).order_by("-bill_date")
    return Subquery(latest.values("bill_date")[:1])


def open_bill_dates(account: Account, run_date: date) -> list[date]:
    """The bill dates after the account's last invoice, up to the day of the run."""
    return _dates_after(last_bill_date(account), account, run_date)


def accounts_due(accounts: QuerySet[Account], run_date: date) -> Iterator[tuple[Account, list[date]]]:
    """Each account that has open bill dates, with those dates, in one query."""
    return _due(accounts.annotate(last_billed=last_bill_date_of_each()).iterator(chunk_size=2000), run_date)


def carriers_accounts_due(carrier_id: int, run_date: date) -> Iterator[tuple[Account, list[date]]]:
    return _due(_of_carrier(carrier_id), run_date)


@prepared
def _of_carrier(carrier_id: int) -> QuerySet[Account]:
    return Account.objects.filter(carrier=carrier_id).annotate(last_billed=last_bill_date_of_each())


def _due(accounts: Iterable[Any], run_date: date) -> Iterator[tuple[Account, list[date]]]:
    for account in accounts:
        if days := _dates_after(account.last_billed, account, run_date):
            yield account, days


def _dates_after(last: date | None, account: Account, run_date: date) -> list[date]:
    return list(account.cycle.dates(max(account.start_date, last + DAY) if last else account.start_date, run_date))


def next_bill_date(account: Account, today: date) -> date:
    """The first bill date from today on that has no invoice yet."""
    return account.cycle.after(max(today - DAY, account.start_date - DAY, last_bill_date(account) or date.min))
