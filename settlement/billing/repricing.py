"""Pricing usage again with what is on file now, whether or not it has been billed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.models import BilledUsage
from settlement.billing.pricing import Pricer
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.usage.models import UsageRow
from settlement.usage.queries.periods import PeriodUsage, period_usage
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import rate_usage
from tariffs.engine.access.refs import USAGE_REF, ref_bill_date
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
        rows = self.usage(own_bill_date).standing
        return rate_usage(rows, self._pricer.pricing(own_bill_date, rows)) if rows else []

    def invoice_lines(self, invoice: Invoice) -> list[Line]:
        """The usage that an invoice billed, less what it took back, each part rounded as it was when it was billed."""
        lines = list(self._billed(invoice.pk))
        reversals = invoice.lines.filter(ref__startswith=USAGE_REF, reverses__isnull=False)
        taken_back = set(reversals.values_list("reverses__invoice_id", "ref"))
        for number in sorted({number for number, _ in taken_back}):
            lines += (_negated(line) for line in self._billed(number) if (number, line.ref) in taken_back)
        return lines

    def _usage(self, own_bill_date: date) -> PeriodUsage:
        return period_usage(self.account, self.account.cycle.period(own_bill_date))

    def _billed(self, number: int) -> Iterator[Line]:
        row_ids: dict[date, list[int]] = defaultdict(list)
        for entry in BilledUsage.objects.filter(invoice_id=number, is_reversal=False):
            row_ids[entry.own_bill_date] += entry.row_ids
        measured = _measured_pius(number)
        for own_bill_date, ids in row_ids.items():
            rows = list(map(Usage._make, UsageRow.objects.filter(pk__among=ids).values_list(*Usage._fields)))
            pricing = self._pricer.pricing(own_bill_date, self.usage(own_bill_date).standing)
            yield from rate_usage(
                rows, replace(pricing, measured_piu=measured.get(own_bill_date, pricing.measured_piu))
            )


def _measured_pius(number: int) -> dict[date, int | None]:
    """By period, for those where an invoice needed one. Usage that came later does not change what it measured."""
    lines = InvoiceLine.objects.filter(invoice_id=number, ref__startswith=USAGE_REF, reverses=None)
    return {
        ref_bill_date(ref): int(piu["percent"]) if piu["source"] == "measured" else None
        for ref, piu in lines.values_list("ref", "trace__piu")
        if piu and piu["source"] != "reported"
    }


def _negated(line: Line) -> Line:
    return replace(line, quantity=-line.quantity, amount=-line.amount, minutes=-line.minutes)
