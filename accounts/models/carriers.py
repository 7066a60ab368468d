"""Carriers and their billing accounts."""

from datetime import date
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from accounts.validators import addresses_in, validate_addresses, validate_cic, validate_state
from recordkeeping.history import history
from tariffs.engine.calendar import BillCycle
from tariffs.models import Tariff

if TYPE_CHECKING:
    from accounts.models.contracts import Contract


class Carrier(models.Model):
    name = models.CharField(max_length=200)
    history = history()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), name="one_carrier_per_name", violation_error_message="That carrier is already on file."
            )
        ]

    def __str__(self) -> str:
        return self.name


class Account(models.Model):
    ban = models.CharField("BAN", max_length=40, unique=True, help_text="The billing account number.")
    carrier = models.ForeignKey(Carrier, models.PROTECT, related_name="accounts")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="accounts")
    interstate_tariff = models.ForeignKey(
        Tariff, models.PROTECT, null=True, blank=True, related_name="+", help_text="Prices interstate and VoIP minutes."
    )
    ilec_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="ILEC tariff",
        help_text="The floor under a contract's discount.",
    )
    state = models.CharField(
        max_length=2, blank=True, validators=[validate_state], help_text="Left empty, it is the tariff's."
    )
    bill_day = models.PositiveSmallIntegerField(
        validators=[MinValueValidator(1), MaxValueValidator(31)],
        help_text="The day of the month. A shorter month is billed on its last day.",
    )
    start_date = models.DateField(help_text="Nothing before this day is billed here.")
    stop_date = models.DateField(null=True, blank=True, help_text="The first day without service.")
    email = models.CharField(
        max_length=500, blank=True, validators=[validate_addresses], help_text="Separate addresses with commas."
    )
    address = models.TextField(blank=True, max_length=500)
    prefer_measured_piu = models.BooleanField(
        "prefer the measured PIU", default=False, help_text="Use the carrier's report only when nothing was measured."
    )
    usage_wait_days = models.PositiveSmallIntegerField(
        "days to wait for usage",
        default=0,
        validators=[MaxValueValidator(27)],
        help_text="While no usage is on file for its period, a bill waits up to so many days.",
    )
    needs_approval = models.BooleanField(default=False, help_text="Each bill waits until staff approve its figure.")
    history = history()

    class Meta:
        ordering = ["ban"]
        constraints = [
            models.CheckConstraint(condition=Q(bill_day__range=(1, 31)), name="bill_day_is_a_day"),
            models.CheckConstraint(
                condition=Q(stop_date=None) | Q(stop_date__gte=F("start_date")),
                name="account_stops_after_it_starts",
                violation_error_message="An account cannot stop before it starts.",
            ),
        ]

    def __str__(self) -> str:
        return self.ban

    def clean(self) -> None:
        if not self.state and self.tariff_id:
            self.state = self.tariff.state
        # Files find an account whatever the case of its BAN.
        if twin := Account.objects.filter(ban__iexact=self.ban).exclude(pk=self.pk).first():
            raise ValidationError({"ban": f"Account {twin} is already on file."})
        # Another carrier would see the old one's invoices, and another bill day would recut periods already billed.
        billed = Account.objects.filter(pk=self.pk, invoices__isnull=False)
        if billed.exclude(carrier=self.carrier_id, bill_day=self.bill_day).exists():
            raise ValidationError("An account with invoices keeps its carrier and bill day. Stop it and start another.")

    @property
    def cycle(self) -> BillCycle:
        return BillCycle(self.bill_day)

    @property
    def recipients(self) -> list[str]:
        return addresses_in(self.email)

    def contract_on(self, day: date) -> "Contract | None":
        return next((each for each in self.contracts.all() if each.start_date <= day <= each.end_date), None)


class Cic(models.Model):
    """A carrier identification code, by which usage that names no BAN finds its account."""

    account = models.ForeignKey(Account, models.CASCADE, related_name="cics")
    code = models.CharField("CIC", max_length=4, validators=[validate_cic], db_index=True)
    history = history()

    class Meta:
        verbose_name = "CIC"
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["account", "code"], name="one_cic_per_account_and_code")]

    def __str__(self) -> str:
        return self.code
