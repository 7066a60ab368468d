from django.db import models

from accounts.models import Account
from settlement.ledger.models import Invoice


class SettledCircuits(models.Model):
    """What an account's last bill worked its circuits out from. It only saves work: without it, a bill is the same."""

    account = models.OneToOneField(Account, models.CASCADE, primary_key=True, related_name="+")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="+", db_index=False)
    # By circuit id, a digest of all that priced it. It is empty for one that the bill left unsettled.
    digests = models.JSONField(default=dict)

    class Meta:
        verbose_name_plural = "settled circuits"

    def __str__(self) -> str:
        return f"The circuits as of {self.invoice_id:06}"
