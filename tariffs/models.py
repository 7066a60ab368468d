"""What things cost: dated, cited rates and terms."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models.functions import Coalesce

from recordkeeping.fields import ExactField, choices_of
from recordkeeping.guards import unchangeable
from recordkeeping.history import history
from tariffs.engine.names import squeeze
from tariffs.engine.rates import ALL, Place, Scope, UsageRate, row_problems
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


RATE_KEY = ("tariff_id", "element", *Scope._fields, *Place._fields, "effective_date")
BAND = ("over_miles", "to_miles")


class Rate(models.Model):
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="rates")
    element = models.CharField(max_length=100, help_text="As it should read on the bill.")
    unit = models.CharField(max_length=20, choices=choices_of(Unit))
    jurisdiction = models.CharField(max_length=12, choices=choices_of(Jurisdiction), blank=True)
    direction = models.CharField(max_length=12, choices=choices_of(Direction), blank=True)
    routing = models.CharField(max_length=12, choices=choices_of(Routing), blank=True)
    traffic = models.CharField(max_length=12, choices=choices_of(Traffic), blank=True)
    zone = models.CharField(
        max_length=60, blank=True, help_text="A zone's name, or one end office's CLLI. Empty means everywhere."
    )
    segment = models.CharField(
        max_length=40, blank=True, help_text="For miles and terminations. Empty means each segment of the route."
    )
    over_miles = models.PositiveIntegerField(
        null=True, blank=True, help_text="For a mileage band: more than this many."
    )
    to_miles = models.PositiveIntegerField(null=True, blank=True, help_text="Up to and including this many.")
    rate = ExactField(
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text="Dollars a unit. Empty where the tariff refers to the interstate rates.",
    )
    mirrors = models.CharField(
        max_length=100,
        blank=True,
        help_text="With no figure: the name of the interstate element to charge, or 'all' for every one.",
    )
    # The row is from before a plain "interstate" could mean one element.
    all_assumed = models.BooleanField(default=False, editable=False)
    # The row came from a starter and waits for its figure.
    unpriced = models.BooleanField(default=False, db_default=False, editable=False)
    effective_date = models.DateField()
    until_date = models.DateField("last day", null=True, blank=True, help_text="Empty while it has no end.")
    section = models.CharField(max_length=40, blank=True)
    source = models.CharField(max_length=255, blank=True, editable=False)
    billed = models.BooleanField(default=False, editable=False)
    # Set when a correction takes the place of a billed rate, from the same date.
    superseded_at = models.DateTimeField(null=True, editable=False)
    history = history("billed")

    guards = unchangeable(
        "A rate that has been billed is superseded, never edited.",
        "OLD.billed",
        (*RATE_KEY, "unit", "rate", "mirrors", "billed"),
    )

    class Meta:
        ordering = ["tariff_id", "element", "effective_date", "id"]
        constraints = [
            models.UniqueConstraint(
                # To the database, no two nulls are the same.
                *(
                    Coalesce(name, -1, output_field=models.IntegerField()) if name in BAND else name.removesuffix("_id")
                    for name in RATE_KEY
                ),
                condition=models.Q(superseded_at=None),
                name="one_rate_per_scope_and_date",
            )
        ]

    def __str__(self) -> str:
        rate = self.frozen("")
        mirrors_all = self.rate is None and self.mirrors in ("", ALL) and not self.unpriced
        price = "interstate rates" if mirrors_all else rate.price
        until = f" to {self.until_date}" if self.until_date else ""
        return f"{self.element}, {rate.applies_to}, {price} from {self.effective_date}{until}"

    def clean(self) -> None:
        self.mirrors = ALL if squeeze(self.mirrors) == ALL else self.mirrors
        self.all_assumed &= self.mirrors == ALL
        self.unpriced &= self.rate is None and not self.mirrors
        if self.effective_date and (problems := row_problems(self.frozen(""))):
            raise ValidationError({"until_date" if name == "until" else name: why for name, why in problems.items()})

    @classmethod
    def of(cls, tariff: Tariff, rate: UsageRate, source: str) -> "Rate":
        """The reverse of `frozen`, unsaved."""
        return cls(
            tariff=tariff,
            element=rate.element,
            unit=rate.unit,
            rate=rate.figure,
            mirrors=rate.mirrors,
            all_assumed=rate.all_assumed,
            unpriced=rate.unpriced,
            effective_date=rate.effective,
            until_date=rate.until,
            section=rate.section,
            source=source,
            **rate.scope._asdict(),
            **rate.place._asdict(),
        )

    @property
    def place(self) -> Place:
        return Place(self.zone, self.segment, self.over_miles, self.to_miles)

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
            place=self.place,
            until=self.until_date,
            mirrors=self.mirrors,
            all_assumed=self.all_assumed,
            unpriced=self.unpriced,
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
