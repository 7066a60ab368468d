"""Call records. The calls themselves are in Parquet files; their daily sums are usage rows."""

from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q

from accounts.models import Upload
from recordkeeping.history import history
from settlement.usage.models.rows import UsageRow


class AreaCode(models.Model):
    """Adds to the area codes that ship with the program, or corrects one."""

    code = models.CharField(
        max_length=3, unique=True, validators=[RegexValidator(r"^[2-9][0-9]{2}\Z", "An area code is from 200 to 999.")]
    )
    place = models.CharField(
        max_length=60, help_text='A state or territory by its two letters, another country by name, or "toll-free".'
    )
    history = history()

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.place = self.place.lower() if self.place.lower() == "toll-free" else self.place.upper()


class CallFile(models.Model):
    """What became of each record of a file, on the day it was loaded."""

    upload = models.OneToOneField(Upload, models.PROTECT, primary_key=True, related_name="call_file")
    layout = models.CharField(max_length=255, blank=True)
    time_zone = models.CharField(max_length=64)
    read = models.BigIntegerField()
    accepted = models.BigIntegerField()
    duplicate = models.BigIntegerField()
    rejected = models.BigIntegerField()
    suspended = models.BigIntegerField()
    rejects = models.FileField("rejected records", max_length=400, blank=True)
    # The rejected records by BAN, CIC, first and last day, with their count; a blank is one that could not be read.
    rejected_days = models.JSONField(default=list, blank=True, editable=False)
    rejected_through = models.DateField(null=True, editable=False)
    # Whether it holds another file's rejected records, sent again.
    resent = models.BooleanField(default=False, db_default=False, editable=False)
    # Whether a probable repeat of an earlier file's call is set aside, and how many of the rejected were such.
    doubts_repeats = models.BooleanField(default=False, db_default=False, editable=False)
    probable_repeats = models.BigIntegerField(default=0, db_default=0, editable=False)
    # The earlier files that hold the calls which this one dropped as duplicates.
    repeats = models.ManyToManyField("self", symmetrical=False, blank=True, related_name="repeated_by")
    # Parquet files of the calls that it dropped so. They count if those files are withdrawn.
    spares = models.JSONField(default=list, blank=True, editable=False)
    # Stands for the table of exchanges by which its local calls were told.
    exchanges_mark = models.CharField(max_length=64, blank=True, editable=False)

    class Meta:
        ordering = ["-upload_id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(read=F("accepted") + F("duplicate") + F("rejected") + F("suspended")),
                name="every_call_record_is_accounted_for",
            )
        ]

    def __str__(self) -> str:
        return self.upload.name


class CallPart(models.Model):
    """One Parquet file of calls. A stored file that no part names is left over from a crash, and is never read."""

    call_file = models.ForeignKey(CallFile, models.PROTECT, related_name="parts")
    file = models.FileField(max_length=400)
    calls = models.IntegerField()
    # Goes up each time that some of the file's days are counted again. A daily sum's calls are in parts of its edition.
    edition = models.IntegerField(default=0, db_default=0, editable=False)
    # The hours in which its calls start, counted from 1970 in UTC. They narrow the search for duplicates.
    hours = models.JSONField()
    first_hour = models.IntegerField()
    last_hour = models.IntegerField(db_index=True)
    removed_date = models.DateField(null=True, help_text="When its calls passed the retention period.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.file.name)


class CallSum(models.Model):
    """Marks a usage row as one day's sum of calls."""

    usage_row = models.OneToOneField(UsageRow, models.PROTECT, db_constraint=False, related_name="call_sum")
    # "interstate", or the state that holds both ends of the calls, or empty. In the account's own state: intrastate.
    # "local" follows if their exchanges share a local area.
    span = models.CharField(max_length=20, blank=True)
    edition = models.IntegerField(default=0, db_default=0, editable=False)
    # Its calls have been counted again, so the row is retired for good.
    superseded = models.BooleanField(default=False, db_default=False, editable=False)

    def __str__(self) -> str:
        return str(self.usage_row)
