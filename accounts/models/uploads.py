from django.db import models
from django.utils import timezone

from recordkeeping.history import current_actor


class Upload(models.Model):
    """A file that was sent in, whatever became of it. It lives here so that every package can name its source."""

    class Status(models.TextChoices):
        PENDING = "pending", "Being read"
        CHECKED = "checked", "Checked, not loaded"
        LOADED = "loaded"
        REPEAT = "repeat", "Already loaded"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"

    class Channel(models.TextChoices):
        COMMAND = "command"
        PAGE = "page", "Staff page"
        PORTAL = "portal"
        API = "api", "API"
        INBOX = "inbox"

    class Remedy(models.TextChoices):
        """A choice by which the same file could load after all."""

        REPLACE = "replace"
        REPLACE_OR_ADD = "replace_or_add"
        MAP = "map", "Map its columns"

    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="uploads/%Y/%m", max_length=400, blank=True)
    size = models.BigIntegerField(default=0)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    # The same for the same rows, in whatever format they were saved.
    fingerprint = models.CharField(max_length=64, blank=True, db_index=True)
    kind = models.CharField(max_length=40, blank=True)
    channel = models.CharField(max_length=12, choices=Channel, default=Channel.COMMAND)
    sent_by = models.CharField(max_length=200, default=current_actor)
    carrier = models.ForeignKey(
        "accounts.Carrier", models.PROTECT, null=True, blank=True, related_name="uploads", help_text="If one sent it."
    )
    received_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=12, choices=Status, default=Status.PENDING)
    rows = models.BigIntegerField(default=0)
    # The usage that it put on file, counted apart from the rows so that a lost row shows.
    milliseconds = models.BigIntegerField(default=0, editable=False)
    summary = models.TextField(blank=True)
    # The sender's choices, such as a replacement or a column that they supplied.
    options = models.JSONField(default=dict, blank=True)
    # Of a refusal: each problem's row, column, value and reason; and those rows as the file has them, under a header.
    problems = models.JSONField(default=list, blank=True)
    faulty_rows = models.JSONField(default=list, blank=True)
    # Of a rate or tariff file that is checked and not yet loaded: the price sheets before and after.
    prices = models.JSONField(default=list, db_default=[], blank=True, editable=False)
    remedy = models.CharField(max_length=20, choices=Remedy, blank=True)
    # Its place in the order of loading, which for a file that was checked first is not that of the numbers.
    place = models.BigIntegerField(null=True, editable=False, db_index=True)
    # The file that was loaded instead of it. It counts as withdrawn until that one is.
    replaced_by = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="displaced")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def order(self) -> tuple[int, int]:
        """Sorts uploads as they were loaded. One that has no place on record goes by its number."""
        return self.place or self.pk, self.pk
