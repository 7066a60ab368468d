"""Entering an invoice in the books."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Max

from recordkeeping.bulk import insert_rows
from recordkeeping.locks import lock
from settlement.ledger.models import Entry, Invoice, InvoiceLine
from tariffs.engine.lines import Line, total


@transaction.atomic(savepoint=False)
def post_invoice(invoice: Invoice, lines: Sequence[Line]) -> Invoice:
    """Number and store an unsaved invoice. The caller holds its account's lock."""
    invoice.total, invoice.line_count = total(lines), len(lines)
    invoice.amount_due = invoice.previous_balance - invoice.payments + invoice.adjustments + invoice.total
    # The lock is held until commit, so a failed issue leaves no gap in the numbers.
    lock("invoice numbers")
    invoice.number = 1 + (Invoice.objects.aggregate(last=Max("number"))["last"] or 0)
    invoice.save(force_insert=True)
    rows = ({"invoice_id": invoice.number, "position": n, **vars(line)} for n, line in enumerate(lines, 1))
    insert_rows(InvoiceLine, rows)
    Entry.objects.create(
        account_id=invoice.account_id,
        kind=invoice.kind,
        entry_date=invoice.posted_date,
        amount=invoice.total,
        invoice=invoice,
        reference=f"{invoice.original_id:06}" if invoice.original_id else "",
        reason=invoice.details.get("reason", ""),
    )
    return invoice
