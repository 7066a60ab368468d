"""Jurisdictional factors."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from accounts.validators import PERCENT, check_share, check_state, validate_state
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import ExactField, choices_of
from recordkeeping.history import history
from tariffs.engine.access.factors import (
    COMPANY_KINDS,
    REPORTED_KINDS,
    USAGE_KINDS,
    AppliesTo,
    FactorKind,
    FactorReport,
)
from tariffs.engine.money import plain
from tariffs.models import Tariff
from tariffs.queries import TariffBook


class Factor(EnteredRecord, models.Model):
    account = models.ForeignKey(
        "accounts.Account",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="factors",
        help_text="Empty for the company's own PVU-P and PVU-DEFAULT.",
    )
    kind = models.CharField("factor", max_length=12, choices=choices_of(FactorKind))
    percent = ExactField(validators=PERCENT)
    received_date = models.DateField(help_text="It applies from the first bill dated after this day.")
    applies_to = models.CharField(max_length=12, choices=choices_of(AppliesTo), default=AppliesTo.ALL.value)
    trunk_group = models.CharField(max_length=40, blank=True)
    state = models.CharField(
        max_length=2, blank=True, validators=[validate_state], help_text="For a company factor. Empty means national."
    )
    adjusts_from_date = models.DateField(
        "adjust bills from", null=True, blank=True, help_text="For an agreed PVU that also corrects earlier bills."
    )
    basis = models.TextField(blank=True, max_length=4000, help_text="How the figure was worked out.")
    document = models.ForeignKey("accounts.Evidence", models.PROTECT, null=True, editable=False, related_name="+")
    late = models.BooleanField(default=False, editable=False, help_text="It came after its quarter's deadline.")
    upload = models.ForeignKey("accounts.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    history = history()

    rules = {"state": check_state, "percent": check_share}

    class Meta:
        ordering = ["-received_date", "-id"]

    def __str__(self) -> str:
        return f"{self.kind} {plain(self.percent)}% received {self.received_date}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.late = self._is_late()
        super().save(*args, **kwargs)

    def _is_late(self) -> bool:
        if self.account is None or self.kind not in REPORTED_KINDS:
            return False
        reporting = TariffBook(self.account.tariff).factor_rules(self.received_date).reporting
        # An account owes nothing for a deadline that passed before it started.
        return self.account.start_date <= reporting.deadline(self.received_date) < self.received_date

    def clean(self) -> None:
        problems = {}
        # Usage names its trunk groups in capitals.
        if not self.trunk_group.isupper() and self.trunk_group and self.is_new_value("trunk_group"):
            self.trunk_group = self.trunk_group.upper()
        if self.kind in COMPANY_KINDS and self.account_id:
            problems["account"] = f"A {self.kind} is the company's own, and takes no account."
        if self.kind and self.kind not in COMPANY_KINDS and not self.account_id:
            problems["account"] = f"A {self.kind} needs an account."
        home = self.account and (self.account.state or self.account.tariff.state)
        if home and self.state not in ("", home) and self.is_new_value("state", "account"):
            problems["state"] = f"{self.state} is not the account's state, which is {home}."
        if self.kind not in USAGE_KINDS and self.trunk_group:
            problems["trunk_group"] = "Only a PIU, a PSU or a PLU can be for one trunk group."
        if self.kind not in USAGE_KINDS and not self._pvu_splits_it():
            problems["applies_to"] = (
                "A PVU applies to originating regular traffic only, "
                "and to terminating traffic where the account's tariff says so."
            )
        if self.kind != FactorKind.PVU and self.adjusts_from_date:
            problems["adjusts_from_date"] = "Only an agreed PVU can adjust earlier bills."
        if problems:
            raise ValidationError(problems)

    def _pvu_splits_it(self) -> bool:
        if self.applies_to != AppliesTo.TERMINATING:
            return self.applies_to != AppliesTo.TOLL_FREE
        if self.account is None or not self.received_date:
            return True
        # It may be filed ahead of the tariff that calls for it.
        days = (self.received_date, self.account.cycle.after(self.received_date), date.max)
        books = ((day, TariffBook(Tariff.objects.get(pk=self.account.tariffs_on(day).tariff_id))) for day in days)
        return any(book.factor_rules(day).pvu.splits(self.applies_to) for day, book in books)

    @property
    def scope(self) -> str:
        """The traffic that it is for, if not all of it."""
        traffic = "" if self.applies_to == AppliesTo.ALL else f"{self.get_applies_to_display()} traffic"
        return ", ".join(filter(None, [traffic, self.trunk_group and f"trunk group {self.trunk_group}"]))

    def frozen(self) -> FactorReport:
        return FactorReport(
            id=self.pk or 0,
            kind=self.kind,
            percent=self.percent,
            received=self.received_date,
            applies_to=self.applies_to,
            trunk_group=self.trunk_group,
            state=self.state,
            adjusts_from=self.adjusts_from_date,
        )
