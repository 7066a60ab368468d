"""An invoice's PDF in the file store, which mail and downloads use in place of drawing it again."""

import logging
from hashlib import sha256

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models import QuerySet

from recordkeeping.prepared import prepared
from settlement.ledger.models import FiledCopy, Invoice

log = logging.getLogger(__name__)


def filed_copy(invoice: Invoice, name: str) -> bytes | None:
    """None if there is no such copy, or it is no longer as it was filed."""
    for digest in _digest(invoice.number):
        try:
            with default_storage.open(_path(invoice, name)) as file:
                content: bytes = file.read()
        except Exception as fault:
            # Staff may clear the folder out, and a bucket that is out of reach must not keep a bill from its carrier.
            log.info("The filed copy of invoice %s cannot be read, so it is drawn again: %s", invoice, fault)
            return None
        if sha256(content).hexdigest() == digest:
            return content
    return None


def file_copy(invoice: Invoice, name: str, content: bytes) -> FiledCopy:
    """Gives its record, for the caller to save."""
    default_storage.delete(path := _path(invoice, name))
    default_storage.save(path, ContentFile(content))
    return FiledCopy(invoice_id=invoice.number, sha256=sha256(content).hexdigest())


def _path(invoice: Invoice, name: str) -> str:
    return f"invoices/{invoice.issued_date}/{name}"


@prepared
def _digest(number: int) -> QuerySet[FiledCopy, str]:
    return FiledCopy.objects.filter(invoice=number).values_list("sha256", flat=True)
