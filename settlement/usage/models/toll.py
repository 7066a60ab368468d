"""Long-distance calls, kept one by one since each is priced and listed on its own."""

from uuid import uuid4

from django.db import models

from accounts.models import Account, Upload
from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from settlement.usage.models.rows import TO_REVERSE, UNBILLED, MarkedRows

# Taken back though its file stands, as its account's start or stop has since left it out.
OUT_OF_LIFE = models.Q(retired_by=None, reversal_number__isnull=False)


class TollCall(models.Model):
    """Its marks mean what a `UsageRow`'s do. A prepaid call that a switch posted has no upload."""

    upload = models.ForeignKey(Upload, models.PROTECT, null=True, db_constraint=False, related_name="toll_calls")
    row = models.IntegerField(null=True, help_text="Its place in the file.")
    ban = models.CharField("BAN as given", max_length=40)
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, db_constraint=False, db_index=False, related_name="toll_calls"
    )
    start_at = models.DateTimeField("start")
    start_date = models.DateField("day", help_text="In the company's time zone.")
    milliseconds = models.BigIntegerField()
    service = models.CharField(max_length=50)
    calling = models.CharField(max_length=24, blank=True)
    called = models.CharField(max_length=24, blank=True)
    miles = models.IntegerField(null=True)
    payphone = models.BooleanField(default=False)
    retired_by = models.ForeignKey(
        Upload, models.PROTECT, null=True, db_constraint=False, db_index=False, related_name="retired_toll_calls"
    )
    invoice_number = models.IntegerField(null=True)
    reversal_number = models.IntegerField(null=True)
    # The invoice that listed it before it was taken back, if it has come to stand again since.
    earlier_invoice_number = models.IntegerField(null=True, editable=False)

    objects = MarkedRows.as_manager()

    guards = unchangeable(
        "A billed call is replaced or withdrawn, never edited.",
        "OLD.invoice_number IS NOT NULL",
        ("account_id", "start_at", "start_date", "milliseconds", "service", "calling", "called", "miles", "payphone"),
    )

    class Meta:
        indexes = [
            models.Index(fields=["account", "start_date"], name="toll_by_account_and_day"),
            models.Index(fields=["account"], condition=UNBILLED, name="toll_unbilled"),
            models.Index(fields=["account"], condition=TO_REVERSE, name="toll_to_reverse"),
            models.Index(fields=["account"], condition=OUT_OF_LIFE, name="toll_out_of_life"),
        ]

    def __str__(self) -> str:
        return f"{self.ban}, {self.service} call of {self.start_date}"


class TollRepeat(models.Model):
    """A file's row that was left out because the call was on file. It counts if the other file is withdrawn."""

    upload = models.ForeignKey(Upload, models.PROTECT, db_constraint=False, related_name="toll_repeats")
    row = models.IntegerField(null=True)
    call = models.ForeignKey(TollCall, models.PROTECT, db_constraint=False, related_name="repeats")

    def __str__(self) -> str:
        return f"Row {self.row} of {self.upload}"


class Authorization(models.Model):
    """Leave for one prepaid call. Its cost is set aside until the call is posted, or the leave runs out."""

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="authorizations")
    service = models.CharField(max_length=50)
    calling = models.CharField(max_length=24, blank=True)
    called = models.CharField(max_length=24)
    payphone = models.BooleanField(default=False)
    minutes = models.PositiveIntegerField("minutes allowed")
    amount = MoneyField("set aside")
    granted_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    # What the switch reported. The call itself is cut to the minutes that were paid for.
    seconds = models.PositiveIntegerField("seconds reported", null=True)
    call = models.OneToOneField(TollCall, models.PROTECT, null=True, related_name="authorization")

    class Meta:
        verbose_name = "prepaid authorization"
        ordering = ["-granted_at"]

    def __str__(self) -> str:
        return f"{self.minutes} minutes to {self.called}"
