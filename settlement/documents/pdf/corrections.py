"""What the face of a void, a rebill or a credit note says in place of a balance."""

from decimal import Decimal

from reportlab.platypus import Flowable

from settlement.documents.pdf.layout import SPACED, SUBHEADING, paragraph
from settlement.documents.words import long_date
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars

CHARGES: dict[str, str] = {
    Invoice.Kind.VOID: "Taken back",
    Invoice.Kind.REBILL: "Corrected charges",
    Invoice.Kind.CREDIT_NOTE: "Credited",
}


def headline(invoice: Invoice) -> str:
    original = f"{invoice.original_id:06}"
    if invoice.kind == Invoice.Kind.VOID:
        return f"{original} is void. This is not a bill."
    if invoice.kind == Invoice.Kind.CREDIT_NOTE:
        return f"{dollars(-invoice.total)} is credited on invoice {original}. This is not a bill."
    if invoice.total <= 0:
        return f"Replaces invoice {original}: nothing to pay"
    return f"Replaces invoice {original}: {dollars(invoice.total)}, due {long_date(invoice.due_date)}"


def explanation(invoice: Invoice) -> list[Flowable]:
    texts = [invoice.details.get("reason", ""), _effect(invoice), "Your next bill lists this among its adjustments."]
    return [paragraph("Why", SUBHEADING), *(paragraph(text, SPACED) for text in texts if text)]


def _effect(invoice: Invoice) -> str:
    if invoice.original and invoice.original.kind == Invoice.Kind.CREDIT_NOTE:
        return "Its credit is withdrawn, so that amount is owed again."
    if invoice.kind == Invoice.Kind.VOID:
        return "Anything you paid on it stays on your account. Charges that are still owed will be billed again."
    if invoice.kind == Invoice.Kind.CREDIT_NOTE:
        return "If the invoice is already paid, the credit goes toward your other invoices."
    before = Decimal(invoice.details["original_total"])
    change = invoice.total - before
    compared = f"{dollars(abs(change))} {'more' if change > 0 else 'less'}" if change else "the same"
    return (
        f"Invoice {invoice.original_id:06} was for {dollars(before)}, and is void. This one is {compared}. "
        "What you paid on that invoice counts toward this one, so pay only the rest."
    )
