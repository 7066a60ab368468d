"""What the portal and the API both give of a carrier's invoices, besides each one's own documents."""

from datetime import date

from django.http import Http404, HttpResponse

from recordkeeping.errors import Refusal
from settlement.documents.bundles import zip_of
from settlement.documents.sheets import CSV, csv_bytes
from settlement.ledger.models import InvoiceLine
from settlement.ledger.models.invoices import Invoices
from settlement.reports.line_usage import COLUMNS, usage_rows
from settlement.web.downloads import attachment

ZIP = "application/zip"


def usage_download(line: InvoiceLine) -> HttpResponse:
    try:
        return attachment(f"usage-{line.invoice_id:06}-{line.position}.csv", CSV, csv_bytes(COLUMNS, usage_rows(line)))
    except Refusal as refusal:
        raise Http404(str(refusal)) from refusal


def month_download(invoices: Invoices, month: date, file_format: str) -> HttpResponse:
    """Those whose bill date is in the month. A void, a rebill or a credit note has the bill date of its original."""
    found = invoices.defer(None).filter(bill_date__year=month.year, bill_date__month=month.month).order_by("number")
    if not found:
        raise Refusal(f"No invoice has a bill date in {month:%B %Y}.")
    return attachment(f"invoices-{month:%Y-%m}-{file_format}.zip", ZIP, zip_of(found, file_format))
