"""Figures that the law sets and staff enter: taxes, and the most that lateness may cost."""

from datetime import date
from functools import partial

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from accounts.models import Account
from accounts.validators import PERCENT, check_places, check_state, validate_state
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import ExactField, MoneyField, choices_of
from recordkeeping.history import history
from tariffs.engine.taxes import Tax, TaxBase


class LateChargeMaximum(EnteredRecord, models.Model):
    state = models.CharField(
        max_length=2, blank=True, validators=[validate_state], help_text="Left empty, it holds in every other state."
    )
    effective_date = models.DateField()
    yearly_percent = ExactField(
        "percent a year", validators=PERCENT, help_text="It applies wherever it is lower than the tariff's rate."
    )
    authority = models.CharField(max_length=200, blank=True, help_text="The statute or order that sets it.")
    history = history()

    years_ahead = {"effective_date": None}
    rules = {"state": check_state}

    class Meta:
        ordering = ["state", "-effective_date"]
        constraints = [models.UniqueConstraint(fields=["state", "effective_date"], name="one_maximum_per_date")]

    def __str__(self) -> str:
        return f"{self.yearly_percent}% a year from {self.effective_date}"


class TaxRate(EnteredRecord, models.Model):
    name = models.CharField(max_length=100, help_text="As the invoice prints it. A later rate of this name takes over.")
    state = models.CharField(
        max_length=2, blank=True, validators=[validate_state], help_text="Left empty, it holds in every state."
    )
    applies_to = models.CharField(
        max_length=20,
        choices=choices_of(TaxBase),
        help_text="Retail means toll, WATS and prepaid plans. The Oklahoma USF is on retail intrastate charges.",
    )
    effective_date = models.DateField(help_text="The first bill date that it applies to.")
    percent = ExactField(null=True, blank=True, validators=PERCENT, help_text="Enter 0 to end a tax.")
    flat_amount = MoneyField(null=True, blank=True, validators=[MinValueValidator(0)], help_text="For each bill.")
    history = history()

    years_ahead = {"effective_date": 10}
    rules = {"state": check_state, "percent": partial(check_places, 6)}

    class Meta:
        ordering = ["name", "state", "-effective_date"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "state",
                "effective_date",
                name="one_tax_rate_per_date",
                violation_error_message="That tax already has a rate from that date.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} from {self.effective_date}"

    def clean(self) -> None:
        if (self.percent is None) == (self.flat_amount is None):
            raise ValidationError("Give either a percentage or a flat amount.")

    def frozen(self) -> Tax:
        return Tax(self.name, TaxBase(self.applies_to), self.effective_date, self.percent, self.flat_amount)


class TaxExemption(EnteredRecord, models.Model):
    account = models.ForeignKey(Account, models.CASCADE, related_name="tax_exemptions")
    tax = models.CharField(max_length=100, blank=True, help_text="The tax's name. Left empty, it is every tax.")
    certificate = models.CharField(max_length=100, blank=True, help_text="The exemption or resale certificate.")
    from_date = models.DateField("from")
    through_date = models.DateField("through", null=True, blank=True)
    history = history()

    years_ahead = {"from_date": None, "through_date": None}

    class Meta:
        ordering = ["account_id", "tax", "from_date"]
        constraints = [
            models.CheckConstraint(
                condition=Q(through_date=None) | Q(through_date__gte=F("from_date")),
                name="exemption_ends_after_it_starts",
                violation_error_message="An exemption cannot end before it starts.",
            )
        ]

    def __str__(self) -> str:
        return f"Exempt from {self.tax or 'every tax'}"

    def clean(self) -> None:
        if self.tax and not TaxRate.objects.filter(name__iexact=self.tax).exists():
            raise ValidationError({"tax": "No tax of that name is on file."})

    def covers(self, tax: str, day: date) -> bool:
        in_force = self.from_date <= day <= (self.through_date or date.max)
        return in_force and self.tax.casefold() in ("", tax.casefold())
