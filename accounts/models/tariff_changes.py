"""An account's tariffs through time. The account's own fields hold the latest."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db import models

from recordkeeping.history import history
from tariffs.models import Tariff


class TariffIds(NamedTuple):
    tariff_id: int
    interstate_tariff_id: int | None = None
    ilec_tariff_id: int | None = None
    local_tariff_id: int | None = None


class TariffChange(models.Model):
    """One of an account's tariffs, from a day on. The first of each role is from `date.min`."""

    class Role(models.TextChoices):
        OWN = "tariff", "Tariff"
        INTERSTATE = "interstate_tariff", "Interstate tariff"
        ILEC = "ilec_tariff", "ILEC tariff"
        LOCAL = "local_tariff", "Local tariff"

    account = models.ForeignKey("accounts.Account", models.CASCADE, related_name="tariff_changes")
    role = models.CharField(max_length=20, choices=Role)
    tariff = models.ForeignKey(Tariff, models.PROTECT, null=True, blank=True, related_name="+")
    effective_date = models.DateField()
    undated = models.BooleanField(default=False, help_text="It came with no date, so it also corrects circuits' past.")

    history = history()

    class Meta:
        ordering = ["effective_date", "id"]
        constraints = [
            models.UniqueConstraint(fields=["account", "role", "effective_date"], name="one_tariff_per_role_and_day")
        ]

    def __str__(self) -> str:
        since = "at first" if self.effective_date == date.min else f"from {self.effective_date}"
        return f"{self.get_role_display()} {self.tariff or 'none'} {since}"


ROLES = TariffChange.Role.values


def tariffs_on(latest: TariffIds, changes: Sequence[TariffChange], day: date, corrected: bool) -> TariffIds:
    """`changes` are in date order. With `corrected`, an undated one reaches back over what it followed."""
    found = latest._asdict()
    passed: set[str] = set()
    for change in changes:
        if change.effective_date <= day or (corrected and change.undated and change.role not in passed):
            found[f"{change.role}_id"] = change.tariff_id
        else:
            passed.add(change.role)
    return TariffIds(**found)
