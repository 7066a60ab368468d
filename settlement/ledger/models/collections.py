from django.db import models
from django.utils import timezone

from accounts.models import Account
from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from recordkeeping.history import current_actor


class Notice(models.Model):
    """A collection letter. Like an invoice, it holds a copy of all that it prints."""

    class Kind(models.TextChoices):
        REMINDER = "reminder", "Payment reminder"
        DISCONTINUANCE = "discontinuance", "Notice of discontinuance"

    account = models.ForeignKey(Account, models.PROTECT, related_name="notices")
    kind = models.CharField(max_length=16, choices=Kind)
    sent_date = models.DateField("sent")
    overdue = MoneyField()
    discontinue_date = models.DateField("service may end", null=True, blank=True)
    details = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.CharField("sent by", max_length=200, default=current_actor)

    guards = unchangeable("A letter that was sent never changes.")

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["account", "kind", "sent_date"], name="one_such_letter_a_day")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.sent_date}"
