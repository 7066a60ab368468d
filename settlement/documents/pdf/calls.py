"""An invoice's list of toll calls."""

from collections.abc import Iterator

from reportlab.platypus import Flowable

from settlement.documents.calls import ListedCall, items_of, listed_calls
from settlement.documents.pdf.detail import heading
from settlement.documents.pdf.layout import SMALL, Column, Row, paragraph, table
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars

# About forty pages.
MOST_CALLS = 2_000
COLUMNS = (
    Column("Start", 80),
    Column("Service", 80),
    Column("From", 62),
    Column("To", 62),
    Column("Min:sec", 44, right=True),
    Column("Billed min", 48, right=True),
    Column("Note", 92),
    Column("Amount", 52, right=True),
)


def sections(invoice: Invoice) -> Iterator[Flowable]:
    if not invoice.details.get("subscriptions") or not (count := (items := items_of(invoice)).count()):
        return
    yield from heading("Itemised calls")
    if count > MOST_CALLS:
        text = f"These are the first {MOST_CALLS:,} of {count:,} calls. The portal has them all, also as a CSV file."
        yield paragraph(text, SMALL)
    yield table(COLUMNS, map(_row, listed_calls(items[:MOST_CALLS])), size=7.5)


def _row(call: ListedCall) -> Row:
    amount = "" if call.pooled and not call.amount else dollars(call.amount)
    start = f"{call.start:%Y-%m-%d %H:%M:%S}"
    return (start, call.service, call.calling, call.called, call.length, call.billed_minutes, call.note, amount)
