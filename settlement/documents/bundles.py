"""Many invoices in one file."""

import io
from collections.abc import Iterable
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from settlement.documents.formats import render
from settlement.ledger.models import Invoice
from tariffs.engine.wording import printable


def zip_of(invoices: Iterable[Invoice], file_format: str = "pdf") -> bytes:
    out = io.BytesIO()
    with ZipFile(out, "w") as archive:
        for invoice in invoices:
            document = render(invoice, file_format)
            entry = ZipInfo(document.name, invoice.issued_date.timetuple()[:6])
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, document.content, ZIP_DEFLATED)
    return out.getvalue()


def one_pdf(invoices: Iterable[Invoice], *, two_sided: bool = False) -> bytes:
    """Each keeps its own page numbers. With `two_sided`, none starts on the back of another carrier's last page."""
    from pypdf import PdfWriter

    out, writer = io.BytesIO(), PdfWriter()
    for invoice in invoices:
        bookmark = printable(f"{invoice} {invoice.carrier_name}")
        writer.append(io.BytesIO(render(invoice, "pdf").content), outline_item=bookmark)
        if two_sided and len(writer.pages) % 2:
            writer.add_blank_page()
    writer.write(out)
    return out.getvalue()
