"""Prices that change after they were billed."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import Account
from recordkeeping.fields import MoneyField
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars


class PriceChange(models.Model):
    """Something that may have put invoices out of date. What is left empty narrows nothing."""

    cause = models.CharField(max_length=300)
    # Plain numbers, as the record that changed may have gone.
    account_id = models.BigIntegerField(null=True)
    carrier_id = models.BigIntegerField(null=True)
    tariff_id = models.BigIntegerField(null=True)
    end_office = models.CharField(max_length=11, blank=True)
    first_bill_date = models.DateField(default=date.min)
    last_bill_date = models.DateField(default=date.max)
    looked_at = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["id"], condition=Q(looked_at=False), name="price_changes_to_look_at")]

    def __str__(self) -> str:
        return self.cause


class Differences(models.QuerySet["Difference"]):
    def open(self) -> Self:
        return self.filter(status=Difference.Status.OPEN)

    def accepted(self) -> Self:
        return self.filter(status=Difference.Status.ACCEPTED)


class Difference(models.Model):
    """What an invoice would charge for a period at the prices now on file, less what it did."""

    class Status(models.TextChoices):
        OPEN = "open", "To decide"
        ACCEPTED = "accepted", "For the next bill"
        BILLED = "billed"
        LEFT = "left"

    account = models.ForeignKey(Account, models.PROTECT, related_name="differences")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="differences")
    own_bill_date = models.DateField(
        "period billed on", null=True, help_text="Empty where the invoice was credited twice for one thing."
    )
    amount = MoneyField("difference", help_text="With its tax. Negative if the carrier was overcharged.")
    cause = models.TextField()
    held = models.TextField(blank=True, help_text="Why the amount cannot be worked out.")
    status = models.CharField(max_length=12, choices=Status, default=Status.OPEN, db_index=True)
    # The groups of usage that it is about, as they were priced when it was found, and the taxes.
    parts = models.JSONField(default=dict, editable=False)
    # An agreed PVU adjusts earlier bills only from the first bill after it came.
    after_date = models.DateField(default=date.min, editable=False)
    found_at = models.DateTimeField("found", default=timezone.now)
    decided_at = models.DateTimeField("decided", null=True)
    decided_by = models.CharField(max_length=200, blank=True)
    reason = models.TextField(blank=True)
    billed_on = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="differences_billed")

    objects = Differences.as_manager()

    class Meta:
        verbose_name = "out-of-date invoice"
        ordering = ["invoice_id", "own_bill_date", "id"]

    def __str__(self) -> str:
        return f"Invoice {self.invoice_id:06}, {'not worked out' if self.held else dollars(self.amount)}"

    def data(self) -> dict[str, str | None]:
        amount, cause = None if self.held else f"{self.amount:.2f}", "; ".join(self.cause.splitlines())
        found = {"account": self.account.ban, "invoice": f"{self.invoice_id:06}", "difference": amount, "cause": cause}
        return found | {"held": self.held}
