"""Entering an invoice in the books."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from recordkeeping.bulk import insert_record, insert_rows
from recordkeeping.locks import lock
from settlement.ledger.models import Entry, Invoice, InvoiceLine, Subtotal
from settlement.ledger.models.traces import to_store
from settlement.ledger.queries.invoices import next_number
from tariffs.engine.lines import Line, total


@transaction.atomic(savepoint=False)
def post_invoice(invoice: Invoice, lines: Sequence[Line]) -> Invoice:
    """Number and store an unsaved invoice. The caller holds its account's lock."""
    invoice.total, invoice.line_count = total(lines), len(lines)
    invoice.amount_due = invoice.previous_balance - invoice.payments + invoice.adjustments + invoice.total
    # The lock is held until commit, so a failed issue leaves no gap in the numbers.
    lock("invoice numbers")
    invoice.number = next_number()
    invoice.created_at = timezone.now()
    insert_record(invoice)
    stored = enumerate(zip(lines, to_store(lines), strict=True), 1)
    rows = ({**vars(line), "invoice_id": invoice.number, "position": n, "trace": trace} for n, (line, trace) in stored)
    insert_rows(InvoiceLine, rows)
    insert_rows(Subtotal, _subtotals(invoice, lines))
    entry = Entry(
        account_id=invoice.account_id,
        kind=invoice.kind,
        entry_date=invoice.posted_date,
        amount=invoice.total,
        invoice=invoice,
        reference=f"{invoice.original_id:06}" if invoice.original_id else "",
        reason=invoice.details.get("reason", ""),
    )
    insert_record(entry)
    return invoice


def _subtotals(invoice: Invoice, lines: Sequence[Line]) -> Iterator[dict[str, Any]]:
    for jurisdiction in sorted({line.jurisdiction for line in lines}):
        members = [line for line in lines if line.jurisdiction == jurisdiction]
        sums = {"minutes": sum(line.minutes for line in members), "amount": total(members)}
        yield {"invoice_id": invoice.number, "jurisdiction": jurisdiction, **sums}
