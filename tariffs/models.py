"""What things cost: dated, cited rates and terms."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from recordkeeping.fields import ExactField, choices_of
from recordkeeping.guards import unchangeable
from recordkeeping.history import history
from tariffs.engine.money import dollars
from tariffs.engine.rates import Scope, UsageRate
from tariffs.engine.traffic import Direction, Jurisdiction, Routing, Traffic, Unit

# The `source` of whatever came with the program.
SHIPPED = "shipped"


class Tariff(models.Model):
    code = models.CharField(max_length=40, unique=True, help_text="The name that account and rate files use.")
    name = models.CharField(max_length=200, blank=True)
    issuer = models.CharField(max_length=200, blank=True)
    state = models.CharField(max_length=2, blank=True)
    filing = models.TextField(blank=True, help_text="Where and when it was filed.")
    extends = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, help_text="A tariff that supplies whatever this one leaves out."
    )
    history = history()

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code, self.state = self.code.strip().upper(), self.state.upper()
        if self.extends and self in self.extends.lineage():
            raise ValidationError({"extends": "A tariff cannot build on itself."})

    def lineage(self) -> list["Tariff"]:
        """This tariff, then the one it extends, and so on."""
        tariffs = [self]
        while (base := tariffs[-1].extends) and base not in tariffs:
            tariffs.append(base)
        return tariffs


RATE_KEY = ("tariff_id", "element", *Scope._fields, "effective_date")


class Rate(models.Model):
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="rates")
    element = models.CharField(max_length=100, help_text="As it should read on the bill.")
    unit = models.CharField(max_length=12, choices=choices_of(Unit))
    jurisdiction = models.CharField(max_length=12, choices=choices_of(Jurisdiction), blank=True)
    direction = models.CharField(max_length=12, choices=choices_of(Direction), blank=True)
    routing = models.CharField(max_length=12, choices=choices_of(Routing), blank=True)
    traffic = models.CharField(max_length=12, choices=choices_of(Traffic), blank=True)
    rate = ExactField(
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text="Dollars a unit. Empty where the tariff refers to the interstate rates.",
    )
    effective_date = models.DateField()
    section = models.CharField(max_length=40, blank=True)
    source = models.CharField(max_length=255, blank=True, editable=False)
    billed = models.BooleanField(default=False, editable=False)
    # Set when a correction takes the place of a billed rate, from the same date.
    superseded_at = models.DateTimeField(null=True, editable=False)
    history = history("billed")

    guards = unchangeable(
        "A rate that has been billed is superseded, never edited.", "OLD.billed", (*RATE_KEY, "unit", "rate", "billed")
    )

    class Meta:
        ordering = ["tariff_id", "element", "effective_date", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=[name.removesuffix("_id") for name in RATE_KEY],
                condition=models.Q(superseded_at=None),
                name="one_rate_per_scope_and_date",
            )
        ]

    def __str__(self) -> str:
        figure = "interstate rates" if self.rate is None else dollars(self.rate)
        return f"{self.element}, {self.scope} traffic, {figure} from {self.effective_date}"

    @property
    def scope(self) -> Scope:
        return Scope(self.jurisdiction, self.direction, self.routing, self.traffic)

    def frozen(self, tariff_code: str) -> UsageRate:
        return UsageRate(
            id=self.pk,
            tariff=tariff_code,
            element=self.element,
            unit=self.unit,
            figure=self.rate,
            effective=self.effective_date,
            scope=self.scope,
            section=self.section,
        )


class Provision(models.Model):
    """One dated version of a part of a tariff file, such as its terms or its discount tiers."""

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="provisions")
    key = models.CharField(max_length=40)
    effective_date = models.DateField()
    content = models.JSONField()
    source = models.CharField(max_length=255, blank=True, editable=False)
    history = history()

    class Meta:
        ordering = ["tariff_id", "key", "effective_date"]
        constraints = [
            models.UniqueConstraint(fields=["tariff", "key", "effective_date"], name="one_provision_per_key_and_date")
        ]

    def __str__(self) -> str:
        return f"{self.key.replace('_', ' ').capitalize()} from {self.effective_date}"
