from typing import Self, TypeVar

from django.db import models
from django.db.models import Q

from accounts.models import Account, Upload
from recordkeeping.fields import choices_of
from recordkeeping.guards import unchangeable
from tariffs.engine.traffic import Direction, Jurisdiction, Routing, Traffic

UNBILLED = Q(retired_by=None, invoice_number=None)
TO_REVERSE = Q(retired_by__isnull=False, invoice_number__isnull=False, reversal_number=None)

Row = TypeVar("Row", bound=models.Model)


class MarkedRows(models.QuerySet[Row]):
    def standing(self) -> Self:
        """Neither replaced nor withdrawn."""
        return self.filter(retired_by=None)

    def suspended(self) -> Self:
        return self.filter(UNBILLED, account=None)

    def unbilled(self) -> Self:
        return self.filter(UNBILLED, account__isnull=False)

    def to_reverse(self) -> Self:
        """Billed, then replaced or withdrawn, and not yet taken back."""
        return self.filter(TO_REVERSE)


class UsageRow(models.Model):
    """One row of a minutes-of-use report, or one day's sum of call records."""

    # No foreign key constraints: checking them would double the time of a big load. PROTECT still holds.
    upload = models.ForeignKey(Upload, models.PROTECT, db_constraint=False, related_name="usage_rows")
    row = models.IntegerField(help_text="Its place in the file.")
    ban = models.CharField("BAN as given", max_length=40, blank=True)
    cic = models.CharField("CIC as given", max_length=4, blank=True)
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, db_constraint=False, db_index=False, related_name="usage_rows"
    )
    from_date = models.DateField()
    through_date = models.DateField()
    end_office = models.CharField(max_length=11)
    direction = models.CharField(max_length=12, choices=choices_of(Direction))
    routing = models.CharField(max_length=12, choices=choices_of(Routing))
    traffic = models.CharField(max_length=12, choices=choices_of(Traffic), default=Traffic.REGULAR.value)
    trunk_group = models.CharField(max_length=40, blank=True)
    jurisdiction = models.CharField(max_length=12, choices=choices_of(Jurisdiction), blank=True)
    milliseconds = models.BigIntegerField()
    calls = models.BigIntegerField(null=True, blank=True)
    # As billed: where a file gives none, it is the number of originating 8YY calls.
    queries = models.BigIntegerField(default=0)
    # A sum of calls between exchanges that share a local area. It is billed as local on the days of a local tariff.
    local_calls = models.BooleanField(default=False, db_default=False, editable=False)
    # The upload that replaced the row, or its own upload if that was withdrawn.
    retired_by = models.ForeignKey(
        Upload, models.PROTECT, null=True, db_constraint=False, db_index=False, related_name="retired_rows"
    )
    # The invoice that first billed the row, and the one that took it back.
    invoice_number = models.IntegerField(null=True)
    reversal_number = models.IntegerField(null=True)

    objects = MarkedRows.as_manager()

    guards = unchangeable(
        "Billed usage is replaced or withdrawn, never edited.",
        "OLD.invoice_number IS NOT NULL",
        (
            *("account_id", "from_date", "through_date", "end_office", "direction", "routing", "traffic"),
            *("trunk_group", "jurisdiction", "milliseconds", "queries"),
        ),
    )

    class Meta:
        indexes = [
            models.Index(fields=["account", "through_date"], name="usage_by_account_and_day"),
            models.Index(fields=["account", "through_date"], condition=UNBILLED, name="usage_unbilled"),
            models.Index(fields=["account"], condition=TO_REVERSE, name="usage_to_reverse"),
        ]

    def __str__(self) -> str:
        return f"{self.ban or self.cic}, {self.end_office}, {self.through_date}"


class Departure(models.Model):
    """A billed row that has gone to another account, or to suspense, and that its old account has yet to take back."""

    row = models.ForeignKey(UsageRow, models.PROTECT, db_constraint=False, related_name="departures")
    account = models.ForeignKey(Account, models.PROTECT, related_name="departures")
    invoice_number = models.IntegerField()
    # As it was billed. Calls within one state are intrastate only for an account in that state.
    jurisdiction = models.CharField(max_length=12, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["row", "account"], name="one_departure_per_row_and_account")]

    def __str__(self) -> str:
        return f"Row {self.row_id}, billed on {self.invoice_number:06}"
