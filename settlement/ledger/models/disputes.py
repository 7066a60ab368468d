"""A carrier's claim against an invoice, and the thread in which it is argued."""

from typing import Self

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from accounts.models import Evidence
from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from recordkeeping.history import current_actor, history
from settlement.ledger.models.invoices import Invoice, InvoiceLine
from tariffs.engine.money import ZERO


class Disputes(models.QuerySet["Dispute"]):
    def open(self) -> Self:
        return self.filter(resolved_date=None)


class Dispute(models.Model):
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="disputes")
    lines = models.ManyToManyField(InvoiceLine, blank=True, related_name="disputes")
    filed_date = models.DateField("filed")
    amount = MoneyField()
    reason = models.TextField(max_length=4000)
    accepted_late = models.BooleanField(default=False, help_text="Staff took it after the tariff's time limit.")
    resolved_date = models.DateField("resolved", null=True, blank=True)
    credited = MoneyField(null=True, blank=True)
    goodwill = models.BooleanField(default=False, help_text="Its credit does not count toward a decrease.")
    counted = MoneyField(default=ZERO, help_text="The part of its credit that a decrease had already given.")
    history = history()

    objects = Disputes.as_manager()

    guards = unchangeable("A claim stays as it was filed.", columns=("invoice_id", "filed_date", "amount", "reason"))

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="a_dispute_is_over_something"),
            models.CheckConstraint(
                condition=Q(resolved_date=None, credited=None)
                | Q(
                    resolved_date__isnull=False,
                    resolved_date__gte=F("filed_date"),
                    credited__isnull=False,
                    credited__gte=0,
                    credited__lte=F("amount"),
                ),
                name="a_resolution_fits_its_dispute",
            ),
        ]

    def __str__(self) -> str:
        return f"Dispute {self.pk}"

    @property
    def status(self) -> str:
        if self.resolved_date is None:
            return "open"
        if not self.credited:
            return "denied"
        return "credited" if self.credited == self.amount else "partly credited"


class DisputeMessage(models.Model):
    """One step of a dispute. Both sides see every one."""

    class Step(models.TextChoices):
        FILED = "filed"
        REPLY = "reply"
        RESOLVED = "resolved"
        REOPENED = "reopened"

    dispute = models.ForeignKey(Dispute, models.PROTECT, related_name="messages")
    step = models.CharField(max_length=12, choices=Step)
    text = models.TextField()
    documents = models.ManyToManyField(Evidence, blank=True, related_name="dispute_messages")
    from_carrier = models.BooleanField(default=False)
    author = models.CharField(max_length=200, default=current_actor)
    created_at = models.DateTimeField("written", default=timezone.now)

    guards = unchangeable("A message stays as it was written.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_step_display()}, dispute {self.dispute_id}"
