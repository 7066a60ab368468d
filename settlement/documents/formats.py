"""An invoice in each format that it is offered in."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from settlement.documents.calls import ListedCall, items_of, sheet_rows
from settlement.documents.data import heading_data, line_data
from settlement.documents.filed import filed_copy
from settlement.documents.sheets import CSV, XLSX, csv_bytes
from settlement.documents.workbook import invoice_xlsx
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.queries.invoices import lines_of

CONTENT_TYPES = {"pdf": "application/pdf", "xlsx": XLSX, "csv": CSV, "json": "application/json"}
FORMATS = tuple(CONTENT_TYPES)

# Each row is a line, so the invoice's own kind and total need other names than in JSON.
CSV_HEADING = {
    **{name: name for name in ("number", "account", "carrier", "bill_date", "issued", "due")},
    **{"invoice_kind": "kind", "original": "original", "invoice_total": "total"},
}
CSV_LINE = (
    *("line", "kind", "description", "end_office", "jurisdiction", "direction", "routing", "traffic", "trunk_group"),
    *("circuit", "plan", "from", "through", "quantity", "unit", "rate", "amount", "tariff", "section"),
)
CSV_COLUMNS = (*CSV_HEADING, *CSV_LINE)


class Document(NamedTuple):
    name: str
    content_type: str
    content: bytes


def render(invoice: Invoice, file_format: str, lines: Sequence[InvoiceLine] | None = None) -> Document:
    """An unsaved invoice, given with its `lines`, is drawn as a preview."""
    name = f"{file_stem(invoice)}.{file_format}"
    if file_format == "pdf" and lines is None and (filed := filed_copy(invoice, name)):
        return Document(name, CONTENT_TYPES["pdf"], filed)
    lines = lines_of(invoice) if lines is None else lines
    if file_format == "pdf":
        from settlement.documents.pdf.invoice import invoice_pdf

        content = invoice_pdf(invoice, lines)
    elif file_format == "xlsx":
        content = invoice_xlsx(invoice, lines)
    elif file_format == "csv":
        content = csv_bytes(CSV_COLUMNS, csv_rows(invoice, lines))
    else:
        data = {**heading_data(invoice), "lines": [line_data(line) for line in lines]}
        content = json.dumps(data, indent=1).encode()
    return Document(name, CONTENT_TYPES[file_format], content)


def calls_csv(invoice: Invoice) -> Document:
    """Every toll call that the invoice lists, however many there are."""
    return Document(
        f"{file_stem(invoice)}-calls.csv", CSV, csv_bytes(ListedCall._fields, sheet_rows(items_of(invoice)))
    )


def file_stem(invoice: Invoice) -> str:
    return f"{invoice}-{safe_name(invoice.ban)}-{invoice.bill_date}"


def safe_name(text: str) -> str:
    """Safe in a path and in a header, whatever the text holds."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")


def csv_rows(invoice: Invoice, lines: Iterable[InvoiceLine]) -> Iterator[list[object]]:
    heading = heading_data(invoice)
    for line in lines:
        data = line_data(line, trace=False)
        yield [*(heading[name] for name in CSV_HEADING.values()), *(data[name] for name in CSV_LINE)]
