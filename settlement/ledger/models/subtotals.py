from django.db import models

from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from settlement.ledger.models.invoices import NEVER_CHANGES, Invoice


class Subtotal(models.Model):
    """The sum of an invoice's lines of one jurisdiction, so that a year's chart need not read a year's lines."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="subtotals", db_index=False)
    jurisdiction = models.CharField(max_length=16, blank=True)
    minutes = models.BigIntegerField()
    amount = MoneyField()

    guards = unchangeable(NEVER_CHANGES)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["invoice", "jurisdiction"], name="one_subtotal_per_jurisdiction")
        ]

    def __str__(self) -> str:
        return f"{self.invoice_id:06}, {self.jurisdiction or 'other charges'}"
