"""Closed months, and what each one's journal took in."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from recordkeeping.guards import Guard, unchangeable
from recordkeeping.history import current_actor
from settlement.ledger.models.deposits import Deposit, DepositPayout
from settlement.ledger.models.entries import Entry

FIXED = "A closed month never changes. An admin can reopen it."


class Closings(models.QuerySet["Closing"]):
    def standing(self) -> Self:
        return self.filter(reopened_at=None)


class Closing(models.Model):
    """One closing of a month. It stays on record when the month is reopened."""

    month = models.DateField()
    # The tables of the journal and the workbook, as they were then.
    figures = models.JSONField(editable=False)
    warnings = models.JSONField(default=list, editable=False)
    closed_at = models.DateTimeField("closed", default=timezone.now)
    closed_by = models.CharField(max_length=200, default=current_actor)
    reopened_at = models.DateTimeField("reopened", null=True, blank=True)
    reopened_by = models.CharField(max_length=200, blank=True)
    reason = models.TextField("reason for reopening", blank=True)

    objects = Closings.as_manager()

    guards = (
        *unchangeable(FIXED, columns=("month", "closed_at", "closed_by", "figures", "warnings")),
        Guard("UPDATE", "A reopening stays on record.", "OLD.reopened_at IS NOT NULL"),
    )

    class Meta:
        ordering = ["-month", "-id"]
        constraints = [models.UniqueConstraint(fields=["month"], condition=Q(reopened_at=None), name="closed_once")]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"


class Booking(models.Model):
    """Says that an entry, a deposit or a payout is in a closed month's journal, and so in no other."""

    closing = models.ForeignKey(Closing, models.PROTECT, related_name="bookings")
    entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="booking")
    deposit = models.OneToOneField(Deposit, models.PROTECT, null=True, related_name="booking")
    payout = models.OneToOneField(DepositPayout, models.PROTECT, null=True, related_name="booking")

    guards = (
        Guard("UPDATE", FIXED),
        Guard("DELETE", FIXED, "(SELECT reopened_at FROM ledger_closing WHERE id = OLD.closing_id) IS NULL"),
    )

    def __str__(self) -> str:
        return f"Booking {self.pk}"
