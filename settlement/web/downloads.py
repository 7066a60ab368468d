from django.http import HttpResponse
from django.utils.http import content_disposition_header


def attachment(name: str, content_type: str, content: bytes) -> HttpResponse:
    """A file to save. It is never shown in place, so nothing in it can run as part of the site."""
    printable = "".join(character if character.isprintable() else " " for character in name)
    disposition = content_disposition_header(as_attachment=True, filename=printable)
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
