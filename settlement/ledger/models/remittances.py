"""A check or transfer that was entered once for a carrier, however many invoices it pays."""

from django.db import models
from django.utils import timezone

from accounts.models import Carrier
from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from recordkeeping.history import current_actor
from settlement.ledger.models.disputes import Dispute
from settlement.ledger.models.entries import Entry


class Remittance(models.Model):
    """The money is in its payments, which add up to it. They are returned or reversed together."""

    carrier = models.ForeignKey(Carrier, models.PROTECT, related_name="remittances")
    reference = models.CharField("number", max_length=100)
    received_date = models.DateField("received", db_index=True)
    amount = MoneyField()
    entries = models.ManyToManyField(Entry, related_name="remittances")
    # Those that were opened over what it left unpaid.
    disputes = models.ManyToManyField(Dispute, blank=True, related_name="remittances")
    created_at = models.DateTimeField("entered", default=timezone.now)
    created_by = models.CharField("entered by", max_length=200, default=current_actor)

    guards = unchangeable("A check stays as it was entered. Reverse it instead.")

    class Meta:
        verbose_name = "check"
        ordering = ["-received_date", "-id"]

    def __str__(self) -> str:
        return f"Check {self.reference}"

    @property
    def parts(self) -> list[Entry]:
        return list(self.entries.all())

    @property
    def undoing(self) -> Entry | None:
        return self.parts[0].undoing
