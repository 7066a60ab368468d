from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from accounts.models import Account
from recordkeeping.fields import MoneyField
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars


class Approvals(models.QuerySet["Approval"]):
    def waiting(self) -> Self:
        """Leaves out a bill that went out after its account stopped needing approval."""
        issued = Invoice.objects.in_sequence().filter(account=OuterRef("account"), bill_date__gte=OuterRef("bill_date"))
        return self.filter(status=Approval.Status.WAITING).exclude(Exists(issued))


class Approval(models.Model):
    """A request to approve one figure for one bill. If the bill changes, a new request takes its place."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        SUPERSEDED = "superseded"

    account = models.ForeignKey(Account, models.PROTECT, related_name="approvals")
    bill_date = models.DateField()
    run_date = models.DateField(help_text="The day of the run that found this figure.")
    total = MoneyField()
    # Of the lines, since two changes can cancel out in the total.
    digest = models.CharField(max_length=64)
    status = models.CharField(max_length=12, choices=Status, default=Status.WAITING)
    held_back = models.BooleanField(default=False, help_text="Staff passed it over when they approved other bills.")
    requested_at = models.DateTimeField(default=timezone.now)
    approved_at = models.DateTimeField(null=True, blank=True)
    approved_by = models.CharField(max_length=200, blank=True)

    objects = Approvals.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "bill_date"], condition=~Q(status="superseded"), name="one_approval_per_bill"
            )
        ]

    def __str__(self) -> str:
        return f"{self.account}, bill of {self.bill_date} for {dollars(self.total)}"

    def is_of(self, total: Decimal, digest: str) -> bool:
        return (self.total, self.digest) == (total, digest)
