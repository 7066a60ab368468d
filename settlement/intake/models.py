"""How suppliers' files differ from ours."""

from django.db import models

from recordkeeping.history import history
from settlement.intake.reader.shapes import Profile


class SourceProfile(models.Model):
    """A saved `Profile`. A file whose headings are those of a profile is read with it."""

    name = models.CharField(max_length=100, unique=True, help_text="The supplier or the report, for example.")
    kind = models.CharField(max_length=40)
    layout = models.CharField(
        "switch layout", max_length=255, blank=True, default="", help_text="For call records, in place of columns."
    )
    # Pairs of their heading and our column. A list, as PostgreSQL does not keep the order of an object's keys.
    columns = models.JSONField(default=list, blank=True)
    values = models.JSONField(default=dict, blank=True)
    constants = models.JSONField(default=dict, blank=True)
    ignored = models.JSONField(default=list, blank=True)
    labels = models.JSONField(default=dict, blank=True)
    has_header = models.BooleanField(default=True)
    positions = models.JSONField(default=dict, blank=True)
    timezone = models.CharField("time zone", max_length=60, blank=True)
    day_first = models.BooleanField(null=True, blank=True)
    decimal_comma = models.BooleanField(null=True, blank=True)
    history = history()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def frozen(self) -> Profile:
        return Profile(
            name=self.name,
            kind=self.kind,
            columns=dict(self.columns),
            values=self.values,
            constants=self.constants,
            ignored=self.ignored,
            labels=self.labels,
            has_header=self.has_header,
            positions={heading: (first, last) for heading, (first, last) in self.positions.items()},
            timezone=self.timezone,
            day_first=self.day_first,
            decimal_comma=self.decimal_comma,
        )
