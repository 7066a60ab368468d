"""Pricing usage again with what is on file now, whether or not it has been billed."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from functools import cache, lru_cache

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.billed import rows_as_billed
from settlement.billing.models import BilledUsage
from settlement.billing.pricing import Pricer
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.usage.queries.periods import PeriodUsage, period_usage
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import Pricing, rate_usage
from tariffs.engine.access.refs import USAGE_REF, ref_bill_date
from tariffs.engine.lines import Line
from tariffs.queries import TariffShelf


class Repricer:
    """Its methods raise `Hold` where a bill would be held."""

    def __init__(self, account: Account, shelf: TariffShelf) -> None:
        self.account = account
        self._pricer = Pricer(Bill(account, account.start_date, account.start_date, shelf))
        self.usage, self.entries = cache(self._usage), cache(self._entries)
        self.pricing = lru_cache(8)(self._pricing)

    def period_lines(self, own_bill_date: date) -> list[Line]:
        """All that stands in a period, as one bill."""
        rows = self.usage(own_bill_date).standing
        return rate_usage(rows, self._pricer.pricing(own_bill_date, rows)) if rows else []

    def invoice_lines(self, invoice: Invoice) -> list[Line]:
        """What stood billed after an invoice, less what did before it, each part rounded as it was billed."""
        lines: list[Line] = []
        for day in sorted(set(invoice.billed_usage.values_list("own_bill_date", flat=True))):
            before, after = (self._batches(day, number) for number in (invoice.pk - 1, invoice.pk))
            lines += (line for batch in sorted(after - before) for line in self._priced(day, *batch))
            lines += (_negated(line) for batch in sorted(before - after) for line in self._priced(day, *batch))
        return lines

    def _usage(self, own_bill_date: date) -> PeriodUsage:
        return period_usage(self.account, self.account.cycle.period(own_bill_date))

    def _entries(self, own_bill_date: date) -> list[BilledUsage]:
        entries = BilledUsage.objects.filter(invoice__in=self.account.invoices.standing(), own_bill_date=own_bill_date)
        return list(entries.order_by("invoice_id", "-is_reversal"))

    def _batches(self, own_bill_date: date, through_number: int) -> set[tuple[int, str, tuple[int, ...]]]:
        """As they stood after the invoice of that number: the invoice that billed each, its `ref` and its rows."""
        last: dict[int, tuple[int, str] | None] = {}
        for entry in self.entries(own_bill_date):
            if entry.invoice_id <= through_number:
                last |= dict.fromkeys(entry.row_ids, None if entry.is_reversal else (entry.invoice_id, entry.ref))
        rows = defaultdict(list)
        for pk, batch in sorted(last.items()):
            if batch:
                rows[batch].append(pk)
        return {(*batch, tuple(ids)) for batch, ids in rows.items()}

    def _pricing(self, own_bill_date: date, number: int) -> tuple[Pricing, dict[int, Usage]]:
        """With the rows that stood billed after that invoice. Later usage does not change what it measured."""
        ids = [pk for *_, batch in self._batches(own_bill_date, number) for pk in batch]
        rows = rows_as_billed(self.account, ids)
        pricing = self._pricer.pricing(own_bill_date, list(rows.values()))
        return replace(pricing, measured_piu=_measured_pius(number).get(own_bill_date, pricing.measured_piu)), rows

    def _priced(self, own_bill_date: date, number: int, ref: str, ids: tuple[int, ...]) -> list[Line]:
        pricing, rows = self.pricing(own_bill_date, number)
        return rate_usage([rows[pk] for pk in ids], pricing)


def _measured_pius(number: int) -> dict[date, int | None]:
    """By period, for those where an invoice needed one."""
    lines = InvoiceLine.objects.filter(invoice_id=number, ref__startswith=USAGE_REF, reverses=None)
    return {
        ref_bill_date(ref): int(piu["percent"]) if piu["source"] == "measured" else None
        for ref, piu in lines.values_list("ref", "trace__piu")
        if piu and piu["source"] != "reported"
    }


def _negated(line: Line) -> Line:
    return replace(line, quantity=-line.quantity, amount=-line.amount, minutes=-line.minutes)
