from django.db import models

from recordkeeping.history import history


class JournalCode(models.Model):
    """The company's own general-ledger code for one purpose. A purpose with none has its usual code."""

    class Purpose(models.TextChoices):
        CASH = "cash"
        RECEIVABLE = "receivable", "Accounts receivable"
        DEPOSITS = "deposits", "Customer deposits"
        TAXES = "taxes", "Taxes collected"
        SWITCHED = "switched", "Switched access revenue"
        DEDICATED = "dedicated", "Dedicated transport revenue"
        TOLL = "toll", "Toll revenue"
        OTHER = "other", "Other revenue"
        LATE_CHARGES = "late_charges", "Late charges"
        CREDITS = "credits", "Credits and disputes"
        INTEREST = "interest", "Interest paid"

    purpose = models.CharField(max_length=16, choices=Purpose, unique=True)
    code = models.CharField("general-ledger code", max_length=40)
    history = history()

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.get_purpose_display()}"
