"""What stands billed for one period's usage: the rows, and the lines that charge for them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from django.db.models import QuerySet

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.billing.corrections import billed_lines
from settlement.billing.models import BilledUsage
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.usage.models import Departure, UsageRow
from tariffs.engine.access.groups import Usage
from tariffs.engine.lines import Line

# In a line's trace. KEPT has the batch and invoice of the line that it is the rest of; LEFT marks a difference left.
# TAXED_AS is the id of the line whose taxes it bears, since only its price has changed.
KEPT, LEFT, TAXED_AS = "kept", "left", "taxed_as"


@dataclass(eq=False)
class Batch:
    """Rows of one `ref` that were rounded and priced together, by the invoice of this number."""

    ref: str
    number: int
    rows: list[Usage] = field(default_factory=list)
    issued: list[InvoiceLine] = field(default_factory=list)
    rounded_apart: bool = False

    @property
    def key(self) -> str:
        return f"{self.number} {self.ref}"

    @cached_property
    def lines(self) -> list[Line]:
        return [line.frozen() for line in self.issued]

    @property
    def invoice_number(self) -> int:
        """The first invoice that has any of its lines."""
        numbers = (line.trace.get(KEPT, {}).get("invoice", line.invoice_id) for line in self.issued)
        return min(numbers, default=self.number)


class BilledPeriod:
    def __init__(self, account: Account, own_bill_date: date, *, is_new: bool = False) -> None:
        # By row: the entry that last billed it, and the invoice since which it has stood billed.
        last: dict[int, BilledUsage] = {}
        self.first_invoice: dict[int, int] = {}
        # The invoice that took back each row that no longer stands billed.
        self.taken_back: dict[int, int] = {}
        for entry in () if is_new else _entries(account.pk, own_bill_date):
            for pk in entry.row_ids:
                if entry.is_reversal:
                    last.pop(pk, None)
                    self.taken_back[pk] = entry.invoice_id
                else:
                    last[pk] = entry
                    if self.taken_back.pop(pk, None) != entry.invoice_id:
                        self.first_invoice[pk] = entry.invoice_id
        self.ever_billed = rows_as_billed(account, list(self.first_invoice))
        self.rows = {pk: self.ever_billed[pk] for pk in last}
        self.batches: dict[str, list[Batch]] = defaultdict(list)
        if self.ever_billed:
            self._gather(last, billed_lines(account, own_bill_date))

    def named(self, runs: str) -> list[Usage]:
        return [self.ever_billed[pk] for pk in BilledUsage.ids_in(runs) if pk in self.ever_billed]

    def _gather(self, last: dict[int, BilledUsage], lines: list[InvoiceLine]) -> None:
        for pk, entry in sorted(last.items(), key=lambda each: (each[1].invoice_id, each[0])):
            of_ref = self.batches[entry.ref]
            if not of_ref or of_ref[-1].number != entry.invoice_id:
                of_ref.append(Batch(entry.ref, entry.invoice_id, rounded_apart=entry.rounded_apart))
            of_ref[-1].rows.append(self.rows[pk])
        for line in lines:
            number, of_ref = line.trace.get(KEPT, {}).get("batch", line.invoice_id), self.batches[line.ref]
            # A line that a later invoice found unchanged went on into that invoice's batch without being printed.
            if not any(batch.number >= number for batch in of_ref):
                of_ref.append(Batch(line.ref, number))
            next(batch for batch in of_ref if batch.number >= number).issued.append(line)


@prepared
def _entries(account_id: int, own_bill_date: date) -> QuerySet[BilledUsage]:
    invoices = Invoice.objects.standing().filter(account=account_id, bill_date__gte=own_bill_date)
    entries = BilledUsage.objects.filter(invoice__in=invoices, own_bill_date=own_bill_date)
    return entries.order_by("invoice_id", "-is_reversal")


def rows_as_billed(account: Account, ids: list[int]) -> dict[int, Usage]:
    if not ids:
        return {}
    rows = {row[0]: Usage._make(row) for row in UsageRow.objects.filter(pk__among=ids).values_list(*Usage._fields)}
    for pk, jurisdiction in Departure.objects.filter(account=account).values_list("row_id", "jurisdiction"):
        if pk in rows:
            rows[pk] = rows[pk]._replace(jurisdiction=jurisdiction)
    return rows
