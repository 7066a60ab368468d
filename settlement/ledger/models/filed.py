from django.db import models

from settlement.ledger.models.invoices import Invoice


class FiledCopy(models.Model):
    """An invoice's PDF in the file store. A file with other bytes is damaged, or is from some other database."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="filed_copy")
    sha256 = models.CharField(max_length=64)

    class Meta:
        verbose_name_plural = "filed copies"

    def __str__(self) -> str:
        return f"The PDF of {self.invoice_id:06}"
