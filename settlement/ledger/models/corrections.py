"""How later documents bear on an invoice."""

from django.db import models

from accounts.models import Account
from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from recordkeeping.history import history
from settlement.ledger.models.invoices import NEVER_CHANGES, Invoice, InvoiceLine


class Decrease(models.Model):
    """Part of an invoice's total that lowers an earlier one, and so counts from that one's date."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="decreases_given")
    corrects = models.ForeignKey(Invoice, models.PROTECT, related_name="decreases")
    amount = MoneyField()

    guards = unchangeable(NEVER_CHANGES)

    def __str__(self) -> str:
        return f"{self.invoice_id:06} lowers {self.corrects_id:06}"


class CreditTerms(models.Model):
    """What a credit note is for. One that has none is goodwill."""

    note = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="credit_terms")
    goodwill = models.BooleanField(default=False)
    lines = models.ManyToManyField(InvoiceLine, blank=True, related_name="credit_terms")

    history = history()

    class Meta:
        verbose_name_plural = "credit terms"

    def __str__(self) -> str:
        return f"Credit note {self.note_id:06}"


class Recount(models.Model):
    """An invoice whose credits have changed, so that the next bill must see again how much of them counts."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="recount")
    account = models.ForeignKey(Account, models.PROTECT, related_name="recounts")

    def __str__(self) -> str:
        return f"The credits on {self.invoice_id:06}"


class GivenBack(models.Model):
    """A void invoice from a run dated in the future. Its bill date is open again."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="given_back")

    guards = unchangeable(NEVER_CHANGES)

    def __str__(self) -> str:
        return f"The bill date of {self.invoice_id:06}"
