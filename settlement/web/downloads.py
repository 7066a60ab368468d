from collections.abc import Iterator

from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from tariffs.engine.wording import printable


def attachment(name: str, content_type: str, content: bytes) -> HttpResponse:
    """A file to save. It is never shown in place, so nothing in it can run as part of the site."""
    disposition = content_disposition_header(as_attachment=True, filename=printable(name))
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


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
