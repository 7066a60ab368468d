"""The remittance slip at the foot of a bill's first page."""

from collections.abc import Mapping

from reportlab.platypus import Flowable, HRFlowable

from settlement.documents.pdf.layout import (
    LABEL,
    MUTED,
    WIDTH,
    Column,
    Row,
    Total,
    kept_together,
    labelled,
    paragraph,
    side_by_side,
    table,
)
from settlement.documents.words import long_date, remit_address
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars


def remittance_slip(invoice: Invoice, company: Mapping[str, str]) -> Flowable | None:
    """None for a preview, and for a document that asks for nothing."""
    if not invoice.number or invoice.kind not in Invoice.BILLS or invoice.amount_due <= 0:
        return None
    rows: list[Row] = []
    if invoice.original_id:
        rows.append((f"Corrected charges, due {long_date(invoice.due_date)}", dollars(invoice.amount_due)))
        rows.append((f"Less what you paid on {invoice.original_id:06}", f"${'_' * 12}"))
    else:
        if earlier := invoice.amount_due - invoice.total:
            rows.append(("Balance from earlier bills", dollars(earlier)))
        due = f", due {long_date(invoice.due_date)}" if invoice.total > 0 else ""
        rows.append((f"Current charges{due}", dollars(invoice.total)))
        rows.append(Total(("Amount due", dollars(invoice.amount_due))))
    half = WIDTH // 2
    figures: list[Flowable] = [
        table([Column("", half)], [[invoice.carrier_name], [f"BAN {invoice.ban} · Invoice {invoice}"]], space_after=0),
        table([Column("", half - 70), Column("", 70, right=True)], rows, size=8.5, space_after=7),
        table([Column("", 120), Column("", half - 120, right=True)], [("Amount enclosed", f"${'_' * 20}")], size=8.5),
    ]
    cut = HRFlowable(width="100%", thickness=0.6, color=MUTED, dash=(4, 3), spaceAfter=5)
    title = paragraph("REMITTANCE SLIP: CUT OFF AND RETURN WITH YOUR PAYMENT", LABEL)
    halves = side_by_side(labelled("Remit to", remit_address(company)), figures)
    return kept_together(cut, title, halves)
