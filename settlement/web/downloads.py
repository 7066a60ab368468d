from collections.abc import Iterable, Iterator

from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from recordkeeping.errors import Refusal
from settlement.documents import bundles
from settlement.ledger.models import Invoice
from tariffs.engine.wording import printable

BUNDLES = ("pdf", "zip")


def attachment(name: str, content_type: str, content: bytes) -> HttpResponse:
    """A file to save. It is never shown in place, so nothing in it can run as part of the site."""
    disposition = content_disposition_header(as_attachment=True, filename=printable(name))
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def bundle(invoices: Iterable[Invoice], name: str, form: str, *, two_sided: bool = False) -> HttpResponse:
    """Many invoices as one of BUNDLES."""
    if not (chosen := list(invoices)):
        raise Refusal("There are no invoices to download.")
    content = bundles.one_pdf(chosen, two_sided=two_sided) if form == "pdf" else bundles.zip_of(chosen)
    return attachment(f"invoices-{name}.{form}", f"application/{form}", content)


def stored_attachment(name: str, file: FieldFile) -> FileResponse:
    """A file that someone sent in, as plain bytes whatever it claims to be."""
    try:
        stream = file.open("rb")
    except (FileNotFoundError, ValueError):
        raise Http404("That file was not kept.") from None
    return FileResponse(stream, as_attachment=True, filename=printable(name), content_type="application/octet-stream")


def streamed_attachment(name: str, content_type: str, content: Iterator[bytes]) -> StreamingHttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=printable(name))
    return StreamingHttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
