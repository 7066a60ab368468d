"""An account's usage, period by period."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.usage.models import Departure, UsageRow
from tariffs.engine.access.groups import Usage
from tariffs.engine.calendar import Period


@dataclass
class PeriodUsage:
    unbilled: list[Usage] = field(default_factory=list)
    billed: list[Usage] = field(default_factory=list)
    # Billed, then replaced or withdrawn, and not yet taken back.
    to_reverse: list[Usage] = field(default_factory=list)
    # The uploads that replaced any of the period's rows.
    corrections: set[int] = field(default_factory=set)

    @property
    def standing(self) -> list[Usage]:
        return [*self.billed, *self.unbilled]


def own_bill_dates_with_work(account: Account, before: date) -> set[date]:
    """The bill dates of the periods that have rows to bill or to take back."""
    # The day is tested here, or the database would walk the index of all the account's history.
    return {account.cycle.after(day) for (day,) in _days_with_work(account.pk) if day < before}


@prepared
def _days_with_work(account_id: int) -> QuerySet[UsageRow, tuple[date]]:
    rows = UsageRow.objects.filter(account=account_id)
    departed = Departure.objects.filter(account=account_id).values_list("row__through_date")
    return rows.unbilled().values_list("through_date").union(rows.to_reverse().values_list("through_date"), departed)


def period_usage(account: Account, period: Period) -> PeriodUsage:
    """A row belongs to the period that holds its last day."""
    usage = PeriodUsage()
    for values in _rows(account.pk, period.first, period.last):
        row, (retired_by, invoice_number, reversal_number) = Usage._make(values[:-3]), values[-3:]
        if retired_by is not None:
            usage.corrections.add(retired_by)
            if invoice_number is not None and reversal_number is None:
                usage.to_reverse.append(row)
        elif invoice_number is not None:
            usage.billed.append(row)
        elif row.through_date >= account.start_date and row.from_date < (account.stop_date or date.max):
            usage.unbilled.append(row)
    return usage


@prepared
def _rows(account_id: int, first: date, last: date) -> QuerySet[UsageRow, Any]:
    rows = UsageRow.objects.filter(account=account_id, through_date__range=(first, last))
    return rows.order_by().values_list(*Usage._fields, "retired_by_id", "invoice_number", "reversal_number")
