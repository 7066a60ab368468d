"""The circuit inventory."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q

from accounts.models.carriers import Account
from accounts.models.contract_rates import price_list
from accounts.models.network import EndOffice
from accounts.validators import PERCENT, PLAUSIBLE_DAY, check_share
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import ExactField, MoneyField
from recordkeeping.history import history
from tariffs.engine.circuits.prices import CircuitPrices
from tariffs.engine.circuits.schedule import Services
from tariffs.engine.circuits.values import Change, CircuitFacts
from tariffs.engine.names import suggestion
from tariffs.engine.price_list import PriceList

NOT_NEGATIVE = [MinValueValidator(Decimal(0))]


class Design(EnteredRecord, models.Model):
    """What a circuit is, as it is ordered and as it is billed."""

    service = models.CharField(max_length=60, blank=True, help_text="Such as DS1, DS3, Ethernet or direct-trunk.")
    term_months = models.PositiveSmallIntegerField(null=True, blank=True, validators=[MaxValueValidator(360)])
    miles = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(20_000)],
        help_text="Between the wire centers. Left empty, they come from the V and H of the two ends.",
    )
    a_end = models.ForeignKey(EndOffice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="A end")
    z_end = models.ForeignKey(EndOffice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="Z end")
    channels = models.PositiveSmallIntegerField(
        "64 Kbps channels",
        null=True,
        blank=True,
        validators=[MaxValueValidator(672)],
        help_text="Only where mileage is also charged by the channel.",
    )
    interstate_percent = ExactField(
        null=True, blank=True, validators=PERCENT, help_text="The carrier's estimate of its interstate traffic."
    )
    monthly = MoneyField(
        "agreed monthly charge", null=True, blank=True, validators=NOT_NEGATIVE, help_text="Empty means the tariff's."
    )
    install = MoneyField(
        "agreed installation", null=True, blank=True, validators=NOT_NEGATIVE, help_text="Empty means the tariff's."
    )

    rules = {"interstate_percent": check_share}

    class Meta:
        abstract = True


class Circuit(Design):
    """One stay in service. A change of building, an upgrade or a restoration begins another under the same ID."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="circuits")
    code = models.CharField("circuit ID", max_length=100)
    start_date = models.DateField(
        validators=PLAUSIBLE_DAY, help_text="The day it was installed, on which its term begins."
    )
    stop_date = models.DateField(
        null=True, blank=True, validators=PLAUSIBLE_DAY, help_text="The first day without service."
    )
    notice_date = models.DateField(
        null=True,
        blank=True,
        validators=PLAUSIBLE_DAY,
        help_text="When the carrier's notice to disconnect arrived. The stop is never earlier.",
    )
    termination = MoneyField(
        "agreed termination charge",
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
        help_text="Charged at the stop. Empty means the tariff's, and 0 waives it.",
    )
    outstanding_waived = models.BooleanField(
        default=False, help_text="Nothing is charged for what is left of its minimum period and term."
    )
    follows = models.OneToOneField("self", models.PROTECT, null=True, editable=False, related_name="followed_by")
    upload = models.ForeignKey("accounts.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    history = history()

    years_ahead = {"stop_date": 30}
    # Set by a caller who means a later start as a correction, by which the months before it are credited.
    corrects_start = False

    class Meta:
        ordering = ["account_id", "code", "start_date"]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "code", "start_date"],
                name="one_circuit_per_id_and_start",
                violation_error_message="That circuit is already on file.",
            ),
            models.CheckConstraint(
                condition=Q(stop_date=None) | Q(stop_date__gte=F("start_date")),
                name="circuit_stops_after_it_starts",
                violation_error_message="A circuit cannot stop before it starts.",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        if self.account_id and self.start_date:
            self.check_design(price_list(self.account))
            self.check_days()
            if stored := Circuit.objects.filter(pk=self.pk).first():
                self._check_edit(stored)

    def _check_edit(self, stored: "Circuit") -> None:
        if not self.corrects_start and (reason := stored.renewal(self.start_date, self.service, self.term_months)):
            advice = "If the start on file was wrong, mark this as a corrected start."
            raise ValidationError({"start_date": f"This {reason} {advice}"})

    def renewal(self, start: date, service: str, term_months: int | None) -> str:
        """Why these would be a new term, if they would. Taken as a correction, it would credit the months before it."""
        is_other = (service, term_months or 0) != (self.service, self.term_months or 0)
        is_new_term = start >= (self.term_end_date or date.max) or (is_other and start > self.start_date)
        if not is_new_term or not self.account.invoices.filter(bill_date__gte=self.start_date).exists():
            return ""
        return (
            f"would undo the bills of {self} since {self.start_date}. For a renewal or another service, enter an order "
            f"for a new term, or stop the circuit on {start} and add it again from that day (in a file, two rows)."
        )

    def check_days(self) -> None:
        if self.notice_date and not self.stop_date:
            raise ValidationError({"stop_date": "A notice to disconnect needs the day that service stops."})
        if self.stop_date and self.stop_date < self.start_date:
            raise ValidationError({"stop_date": f"A circuit cannot stop before its start on {self.start_date}."})
        if self.stop_date and self.notice_date:
            self.stop_date = max(self.stop_date, self.notice_date)
        if self.account.stop_date and self.start_date >= self.account.stop_date:
            raise ValidationError({"start_date": f"The account stopped on {self.account.stop_date}."})
        others = self.account.circuits.exclude(pk=self.pk).filter(code__iexact=self.code)
        begun = others.filter(start_date__lt=self.stop_date or date.max)
        if other := begun.exclude(stop_date__lte=self.start_date).first():
            raise ValidationError({"code": f"{other} is in service on some of these days, from {other.start_date}."})

    def check_design(self, prices: PriceList) -> None:
        """Put the service in its standard spelling, and see that the tariff offers it on these terms."""
        day = max(self.start_date, self.account.start_date)
        if listed := prices.find(Services, self.service, day):
            self.service = listed.code
        priced = CircuitPrices(self.frozen(), day, prices)
        at_tariff_rates = self.monthly is None and not priced.is_interstate
        if not self.service or (listed is None and at_tariff_rates):
            known = suggestion(self.service, prices.codes(Services, day))
            raise ValidationError({"service": f"{prices.own.code} lists no such service. {known} Or agree a price."})
        self._check_miles()
        if at_tariff_rates and (terms := priced.own.entry.terms):
            if self.term_months not in terms:
                offered = ", ".join(map(str, terms))
                raise ValidationError(
                    {"term_months": f"{self.service} has terms of {offered} months. Or agree a price."}
                )
            if self.whole_miles is None and terms[self.term_months].has_mileage:
                raise ValidationError(
                    {"miles": "Give the miles or both ends. Within one wire center, the miles are 0."}
                )
        least = priced.rules.contract_term.months
        if (self.term_months or 0) < least and self.account.contract_on(self.start_date):
            raise ValidationError({"term_months": f"Under contract, a circuit's term is at least {least} months."})

    def _check_miles(self) -> None:
        if self.miles is None and self.a_end and self.z_end and self.whole_miles is None:
            raise ValidationError({"miles": f"{self.a_end} and {self.z_end} do not both have V and H. Give the miles."})

    @property
    def whole_miles(self) -> int | None:
        if self.miles is None and self.a_end and self.z_end:
            return 0 if self.a_end == self.z_end else self.a_end.miles_to(self.z_end)
        return self.miles

    @property
    def is_billed_from_its_start(self) -> bool:
        """False for one brought over from another system."""
        return self.start_date >= self.account.start_date

    @property
    def term_end_date(self) -> date | None:
        return self.start_date + relativedelta(months=self.term_months, days=-1) if self.term_months else None

    def in_service(self, day: date) -> bool:
        return self.start_date <= day < (self._stop or date.max)

    @property
    def _stop(self) -> date | None:
        """It ends with its account, if not before."""
        stop = min(filter(None, (self.stop_date, self.account.stop_date)), default=None)
        return stop and max(stop, self.start_date)

    def frozen(self, changes: Iterable["CircuitChange"] | None = None) -> CircuitFacts:
        """`changes` are its own, for a caller that has read them already."""
        if changes is None:
            changes = self.changes.all() if self.pk else ()
        return CircuitFacts(
            id=self.pk or 0,
            code=self.code,
            service=self.service,
            start=self.start_date,
            stop=self._stop,
            term_months=self.term_months or 0,
            miles=self.whole_miles,
            channels=self.channels or 0,
            interstate_percent=self.interstate_percent or Decimal(0),
            monthly=self.monthly,
            install=self.install,
            termination=self.termination,
            outstanding_waived=self.outstanding_waived,
            is_new=self.follows_id is None,
            changes=tuple(Change(each.received_date, each.interstate_percent, each.monthly) for each in changes),
            ends=(self.a_end.full_name if self.a_end else "", self.z_end.full_name if self.z_end else ""),
        )


class CircuitChange(EnteredRecord, models.Model):
    """A new figure from here on. Editing the circuit itself corrects it from its start."""

    circuit = models.ForeignKey(Circuit, models.CASCADE, related_name="changes")
    received_date = models.DateField(help_text="It applies from the first bill dated after this day.")
    interstate_percent = ExactField(null=True, blank=True, validators=PERCENT)
    monthly = MoneyField("agreed monthly charge", null=True, blank=True, validators=NOT_NEGATIVE)
    history = history()

    rules = Design.rules

    class Meta:
        ordering = ["received_date", "id"]

    def __str__(self) -> str:
        return f"Change of {self.received_date}"

    def clean(self) -> None:
        if self.interstate_percent is None and self.monthly is None:
            raise ValidationError("Give the new interstate percentage, the new monthly charge, or both.")
