"""Pricing usage again with what is on file now, whether or not it has been billed."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from functools import cache

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.pricing import Pricer
from settlement.ledger.models import Invoice
from settlement.usage.models import UsageRow
from settlement.usage.queries.periods import PeriodUsage, period_usage
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import rate_usage
from tariffs.engine.lines import Line
from tariffs.queries import TariffShelf


class Repricer:
    """Its methods raise `Hold` where a bill would be held."""

    def __init__(self, account: Account, shelf: TariffShelf) -> None:
        self.account = account
        self._pricer = Pricer(Bill(account, account.start_date, account.start_date, shelf))
        self.usage = cache(self._usage)

    def period_lines(self, own_bill_date: date) -> list[Line]:
        """All that stands in a period, as one bill."""
        return self._priced(own_bill_date, self.usage(own_bill_date).standing)

    def invoice_lines(self, invoice: Invoice) -> list[Line]:
        """The usage that an invoice billed, less what it took back."""
        row_ids: dict[tuple[date, bool], list[int]] = defaultdict(list)
        for entry in invoice.billed_usage.all():
            row_ids[entry.own_bill_date, entry.is_reversal] += entry.row_ids
        lines: list[Line] = []
        for (own_bill_date, is_reversal), ids in row_ids.items():
            rows = UsageRow.objects.filter(pk__among=ids).values_list(*Usage._fields)
            priced = self._priced(own_bill_date, list(map(Usage._make, rows)))
            lines += map(_negated, priced) if is_reversal else priced
        return lines

    def _usage(self, own_bill_date: date) -> PeriodUsage:
        return period_usage(self.account, self.account.cycle.period(own_bill_date))

    def _priced(self, own_bill_date: date, rows: list[Usage]) -> list[Line]:
        return rate_usage(rows, self._pricer.pricing(own_bill_date, self.usage(own_bill_date).standing)) if rows else []


def _negated(line: Line) -> Line:
    return replace(line, quantity=-line.quantity, amount=-line.amount, minutes=-line.minutes)
