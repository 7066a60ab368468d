"""Wire centers, and the transport routes between them."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models

from accounts.validators import PERCENT, check_clli, check_share, validate_clli
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import ExactField, choices_of
from recordkeeping.history import history
from tariffs.engine.mileage import airline_miles
from tariffs.engine.network import Transport, name_key, names_in
from tariffs.engine.traffic import Routing


class EndOffice(EnteredRecord, models.Model):
    """An end office, a tandem or another wire center. Usage may name one that is not on file."""

    clli = models.CharField("CLLI", max_length=11, unique=True, validators=[validate_clli])
    name = models.CharField(max_length=100, blank=True)
    v = models.PositiveIntegerField("V coordinate", null=True, blank=True)
    h = models.PositiveIntegerField("H coordinate", null=True, blank=True)
    zone = models.CharField(
        "zones", max_length=300, blank=True, help_text="The names by which rates can mean it, with ; between them."
    )
    history = history()

    rules = {"clli": check_clli, "v": MaxValueValidator(99_999), "h": MaxValueValidator(99_999)}

    class Meta:
        ordering = ["clli"]

    def __str__(self) -> str:
        return self.clli

    def clean(self) -> None:
        if (self.v is None) != (self.h is None) and self.is_new_value("v", "h"):
            raise ValidationError({"v" if self.v is None else "h": "V and H go together."})

    @property
    def full_name(self) -> str:
        return f"{self.clli} ({self.name})" if self.name else self.clli

    @property
    def zones(self) -> list[str]:
        return names_in(self.zone)

    def miles_to(self, other: "EndOffice") -> int | None:
        if self.v is None or self.h is None or other.v is None or other.h is None:
            return None
        return airline_miles(self.v, self.h, other.v, other.h)


class Route(EnteredRecord, models.Model):
    """The transport that per-mile elements charge for. One that names an account or a routing goes first."""

    end_office = models.ForeignKey(EndOffice, models.PROTECT, related_name="routes")
    routing = models.CharField(max_length=12, choices=choices_of(Routing), blank=True, help_text="Empty means both.")
    account = models.ForeignKey(
        "accounts.Account", models.CASCADE, null=True, blank=True, related_name="routes", help_text="Empty means all."
    )
    segment = models.CharField(
        max_length=40, blank=True, help_text="For a route of several parts, such as remote to host: this part's name."
    )
    far_end = models.ForeignKey(
        EndOffice,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The tandem or serving wire center.",
    )
    miles = models.PositiveIntegerField(null=True, blank=True, help_text="Left empty, they come from V and H.")
    billing_percent = ExactField(
        default=Decimal(100), validators=PERCENT, help_text="The company's share of a meet-point route."
    )
    terminations = models.PositiveSmallIntegerField(
        null=True, blank=True, validators=[MaxValueValidator(99)], help_text="Left empty, 2, or 1 at a meet point."
    )
    effective_date = models.DateField(null=True, blank=True, help_text="For periods that end on or after this day.")
    history = history()

    rules = {"miles": MaxValueValidator(9_999), "billing_percent": check_share}

    class Meta:
        ordering = ["end_office_id", "id"]

    def __str__(self) -> str:
        return f"{self.end_office} {self.routing or 'direct and tandem'}{self.segment and f', segment {self.segment}'}"

    def clean(self) -> None:
        if not self.end_office_id:
            return
        if self.whole_miles is None:
            raise ValidationError("Give the route's miles, or a far end where both offices have V and H coordinates.")
        key = {name: getattr(self, name) for name in ("end_office_id", "routing", "account_id", "effective_date")}
        if self.segment and not name_key(self.segment):
            raise ValidationError({"segment": "A segment's name needs a letter or a digit."})
        for other in Route.objects.filter(**key).exclude(pk=self.pk):
            if name_key(other.segment) == name_key(self.segment):
                raise ValidationError("That route is already on file.")
            if not (other.segment and self.segment):
                raise ValidationError(
                    f"{other} is on file, and a route is either one whole or all named segments. Name every segment, "
                    "give this row a later effective date, or load it in place of the other (--replace)."
                )

    def frozen(self) -> Transport | None:
        """None if its miles cannot be told."""
        miles = self.whole_miles
        return None if miles is None else Transport(miles, self.billing_percent, self.segment, self.terminations)

    @property
    def billed_terminations(self) -> int | None:
        return transport.billed_terminations if (transport := self.frozen()) else None

    @property
    def whole_miles(self) -> int | None:
        if self.miles is None and self.far_end:
            return self.end_office.miles_to(self.far_end)
        return self.miles
