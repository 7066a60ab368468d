"""The invoice as a PDF: a face page, the summaries, then the detail."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from reportlab.platypus import Flowable, PageBreak

from settlement.documents.pdf import access, calls, face, other_charges
from settlement.documents.pdf.face import HALF as HALF
from settlement.documents.pdf.face import KIND_NAMES as KIND_NAMES
from settlement.documents.pdf.face import LOCAL_NAME as LOCAL_NAME
from settlement.documents.pdf.layout import HEADING, WIDTH, Column, Row, Total, document, paragraph, table
from settlement.documents.prior_periods import prior_charges
from settlement.documents.words import long_date, title_of
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.money import dollars


def invoice_pdf(invoice: Invoice, lines: Sequence[InvoiceLine]) -> bytes:
    access_lines = [line for line in lines if line.end_office and line.direction]
    other_lines = [line for line in lines if not (line.end_office and line.direction)]
    # Until the company has entered its name, the tariff's issuer stands in.
    company = dict(invoice.details.get("company", {}))
    company["name"] = company.get("name") or invoice.details.get("tariff", {}).get("issuer", "")
    prior = prior_charges(invoice, lines)
    story = [
        *face.page(invoice, lines, prior, company),
        *([PageBreak()] if invoice.kind != Invoice.Kind.CREDIT_NOTE else []),
        *(face.prior_table(prior) if len(prior) > face.MOST_PRIOR else ()),
        *_carried_over(invoice),
        *access.sections(invoice, access_lines),
        *other_charges.sections(other_lines, invoice),
        *calls.sections(invoice),
    ]
    head = f"BAN {invoice.ban} · Bill date {long_date(invoice.bill_date)} · {invoice.carrier_name}"
    return document(story, title=title_of(invoice), author=company["name"], running_head=head)


def _carried_over(invoice: Invoice) -> Iterator[Flowable]:
    if entries := invoice.details.get("entries"):
        columns = [Column("Date", 110), Column("Entry", WIDTH - 200), Column("Amount", 90, right=True)]
        rows: list[Row] = [
            (long_date(date.fromisoformat(each["date"])), each["description"], dollars(Decimal(each["amount"])))
            for each in entries
        ]
        yield paragraph("Payments and adjustments", HEADING)
        yield table(columns, [*rows, Total(("", "Total", dollars(invoice.adjustments - invoice.payments)))])
