from django.db import models

from accounts.validators import check_clli, validate_cic, validate_clli
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import choices_of
from recordkeeping.history import history
from tariffs.engine.traffic import Direction, Routing


class TrunkGroup(EnteredRecord, models.Model):
    """Fills in what a call record leaves out. A change applies to the files loaded after it."""

    name = models.CharField(max_length=40, help_text="Its number or name, as the switch writes it.")
    end_office = models.CharField(max_length=11, validators=[validate_clli], help_text="The end office's CLLI.")
    account = models.ForeignKey("accounts.Account", models.CASCADE, null=True, blank=True, related_name="trunk_groups")
    cic = models.CharField(
        "CIC", max_length=4, blank=True, validators=[validate_cic], help_text="Leave both empty for a shared group."
    )
    direction = models.CharField(
        max_length=12, choices=choices_of(Direction), blank=True, help_text="Empty for a two-way group."
    )
    routing = models.CharField(max_length=12, choices=choices_of(Routing), blank=True)
    history = history()

    rules = {"end_office": check_clli}

    class Meta:
        ordering = ["end_office", "name"]
        constraints = [models.UniqueConstraint(fields=["end_office", "name"], name="one_trunk_group_of_a_name")]

    def __str__(self) -> str:
        return f"{self.name} at {self.end_office}"

    def clean(self) -> None:
        self.name = self.name.upper()
