"""Keeping supporting documents."""

from pathlib import PurePath
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.files import File

from accounts.models import Evidence

MAX_MEGABYTES = 20
ENDINGS = ("pdf", "xlsx", "xls", "ods", "csv", "tsv", "txt", "docx", "png", "jpg", "jpeg", "zip")
DOCUMENT_HELP = f"A PDF, spreadsheet, Word or text file, picture or zip, of up to {MAX_MEGABYTES} MB."


def validate_document(file: File) -> None:
    if PurePath(file.name or "").suffix.lower().removeprefix(".") not in ENDINGS:
        raise ValidationError(f"A supporting document's name ends in one of: {', '.join(ENDINGS)}.")
    if file.size > MAX_MEGABYTES * 2**20:
        raise ValidationError(f"A supporting document can be {MAX_MEGABYTES} MB at most.")


def keep_document(carrier_id: int, file: File | None) -> Evidence | None:
    """Call it once all else has been checked: a rollback does not take the file back."""
    if file is None:
        return None
    validate_document(file)
    name = PurePath(file.name or "")
    document = Evidence(carrier_id=carrier_id, name=name.name[-255:], size=file.size)
    # The sender has no say in where it is stored.
    document.file.save(f"{uuid4().hex}{name.suffix.lower()}", file)
    return document
