from django.db import models

from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from settlement.ledger.models import Invoice
from settlement.usage.models import TollCall


class ItemisedCall(models.Model):
    """A toll call as an invoice lists it."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, db_constraint=False, related_name="calls")
    call = models.ForeignKey(TollCall, models.PROTECT, db_constraint=False, db_index=False, related_name="items")
    plan = models.CharField(max_length=50)
    billed_seconds = models.IntegerField()
    included_seconds = models.IntegerField(help_text="The part that the plan's allowance covered.")
    amount = MoneyField()
    pooled = models.BooleanField(help_text="Its time is charged with the month's total, and is not in its amount.")

    guards = unchangeable("An issued invoice never changes.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Call {self.call_id} on invoice {self.invoice_id:06}"
