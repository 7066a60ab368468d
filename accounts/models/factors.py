"""Jurisdictional factors, and requests to prove them."""

from django.core.exceptions import ValidationError
from django.db import models

from accounts.validators import PERCENT, validate_state
from recordkeeping.fields import ExactField, choices_of
from recordkeeping.history import history
from tariffs.engine.access.factors import COMPANY_KINDS, PIU_KINDS, AppliesTo, FactorKind, FactorReport
from tariffs.engine.money import plain


class Factor(models.Model):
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
    upload = models.ForeignKey("accounts.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    history = history()

    class Meta:
        ordering = ["-received_date", "-id"]

    def __str__(self) -> str:
        return f"{self.kind} {plain(self.percent)}% received {self.received_date}"

    def clean(self) -> None:
        problems = {}
        if self.kind in COMPANY_KINDS and self.account_id:
            problems["account"] = f"A {self.kind} is the company's own, and takes no account."
        if self.kind and self.kind not in COMPANY_KINDS and not self.account_id:
            problems["account"] = f"A {self.kind} needs an account."
        if self.kind not in PIU_KINDS and self.trunk_group:
            problems["trunk_group"] = "Only a PIU or a PSU can be for one trunk group."
        if self.kind not in PIU_KINDS and self.applies_to not in (AppliesTo.ALL, AppliesTo.ORIGINATING):
            problems["applies_to"] = "A PVU applies to originating regular traffic only."
        if self.kind != FactorKind.PVU and self.adjusts_from_date:
            problems["adjusts_from_date"] = "Only an agreed PVU can adjust earlier bills."
        if problems:
            raise ValidationError(problems)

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


class Verification(models.Model):
    """One side's request that the other prove a factor (Cox §2.20.7, §3.6.3.8)."""

    account = models.ForeignKey("accounts.Account", models.PROTECT, related_name="verifications")
    # The company asks about a PIU or a PVU-C, and the carrier about the PVU-P.
    kind = models.CharField(
        "factor",
        max_length=12,
        choices=[(k.value, k.value) for k in (FactorKind.PIU, FactorKind.PVU_C, FactorKind.PVU_P)],
    )
    requested_date = models.DateField()
    satisfied_date = models.DateField(null=True, blank=True)
    history = history()

    class Meta:
        ordering = ["-requested_date", "-id"]

    def __str__(self) -> str:
        return f"Request of {self.requested_date} to verify the {self.kind}"
