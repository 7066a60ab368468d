"""Claims that a PVU is wrong."""

from django.core.exceptions import ValidationError
from django.db import models

from accounts.models.evidence import Evidence
from accounts.validators import PERCENT
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import ExactField
from recordkeeping.history import history
from tariffs.engine.money import plain


class Rebuttal(EnteredRecord, models.Model):
    """A carrier's case for another PVU, which staff decide (Cox §3.6.3.7)."""

    class Status(models.TextChoices):
        OPEN = "open", "Under review"
        ACCEPTED = "accepted"
        REJECTED = "rejected"

    account = models.ForeignKey("accounts.Account", models.PROTECT, related_name="rebuttals")
    filed_date = models.DateField()
    percent = ExactField("proposed PVU", validators=PERCENT)
    reason = models.TextField(max_length=4000)
    document = models.ForeignKey(Evidence, models.PROTECT, null=True, editable=False, related_name="+")
    adjust_from_date = models.DateField(
        "asks to adjust bills from", null=True, blank=True, help_text="Earlier bills change only if staff agree."
    )
    status = models.CharField(max_length=12, choices=Status, default=Status.OPEN, editable=False)
    decided_date = models.DateField(null=True, editable=False)
    decision = models.TextField(blank=True, max_length=4000, editable=False)
    agreed = models.OneToOneField(
        "accounts.Factor", models.PROTECT, null=True, editable=False, related_name="rebuttal", verbose_name="agreed PVU"
    )
    history = history()

    class Meta:
        ordering = ["-filed_date", "-id"]

    def __str__(self) -> str:
        return f"Rebuttal of {self.filed_date} for a PVU of {plain(self.percent)}%"

    def clean(self) -> None:
        if self.adjust_from_date and self.filed_date and self.adjust_from_date > self.filed_date:
            raise ValidationError({"adjust_from_date": "Give the date of an earlier bill, or none."})
