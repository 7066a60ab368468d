"""Call records as downloads. They can run to gigabytes, so they are sent as they are read."""

from django.http import Http404, StreamingHttpResponse

from recordkeeping.errors import Refusal
from settlement.documents.sheets import CSV
from settlement.ledger.models import InvoiceLine
from settlement.reports.calls import calls_behind, rejected_records
from settlement.usage.models import CallFile
from settlement.web.downloads import streamed_attachment


def calls_download(line: InvoiceLine) -> StreamingHttpResponse:
    try:
        return streamed_attachment(f"calls-{line.invoice_id:06}-{line.position}.csv", CSV, calls_behind(line))
    except Refusal as refusal:
        raise Http404(str(refusal)) from refusal


def rejects_download(call_file: CallFile) -> StreamingHttpResponse:
    try:
        return streamed_attachment(f"{call_file}.rejected.csv", CSV, rejected_records(call_file))
    except Refusal as refusal:
        raise Http404(str(refusal)) from refusal
