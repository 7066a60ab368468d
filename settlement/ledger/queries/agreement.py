"""Whether the invoices and the ledger tell the same story."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import OuterRef, Sum

from settlement.ledger.models import Entry, Invoice, InvoiceLine
from settlement.ledger.models.entries import BROUGHT, DOCUMENTS
from tariffs.engine.money import ZERO, dollars


def invoices_against_ledger() -> list[str]:
    """A sentence for each fault, over every invoice, void, rebill and credit note."""
    totals = dict(Invoice.objects.values_list("number", "total"))
    lines = InvoiceLine.objects.order_by().values_list("invoice_id")
    entries = Entry.objects.filter(kind__in=DOCUMENTS)
    posted = {number or 0: amount for number, amount in entries.values_list("invoice_id", "amount")}
    return [
        *_differing(totals, dict(lines.annotate(Sum("amount"))), "its lines come to"),
        *_differing(totals, posted, "the ledger has"),
        *_miscarried(),
    ]


def _differing(totals: dict[int, Decimal], others: dict[int, Decimal], what: str) -> Iterator[str]:
    for number in sorted(totals | others):
        total, other = totals.get(number, ZERO), others.get(number, ZERO)
        if total != other:
            yield f"Invoice {number:06} totals {dollars(total)}, but {what} {dollars(other)}."


def _miscarried() -> Iterator[str]:
    """Each bill must start from the amount due on the one before."""
    bills = Invoice.objects.in_sequence()
    carried = _brought_to_first_bills()
    columns = ("account_id", "number", "previous_balance", "amount_due")
    for account_id, number, previous, due in bills.values_list(*columns):
        if previous != (expected := carried.get(account_id, ZERO)):
            yield f"Invoice {number:06} starts from {dollars(previous)}, but the bill before left {dollars(expected)}."
        carried[account_id] = due


def _brought_to_first_bills() -> dict[int, Decimal]:
    posted = Entry.objects.filter(kind=Entry.Kind.INVOICE, invoice__given_back=None, account=OuterRef("account"))
    first = posted.order_by("id")[:1]
    seen = Entry.objects.filter(BROUGHT, id__lt=first.values("id"), entry_date__lte=first.values("entry_date"))
    return dict(seen.order_by().values_list("account_id").annotate(Sum("amount")))
