"""Carriers and their billing accounts."""

from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models, transaction
from django.db.models import F, Max, Q
from django.db.models.functions import Lower, Upper

from accounts.models.tariff_changes import ROLES, TariffChange, TariffIds, tariffs_on
from accounts.validators import (
    addresses_in,
    check_state,
    validate_acna,
    validate_addresses,
    validate_cic,
    validate_state,
)
from recordkeeping.entering import EnteredRecord
from recordkeeping.history import history
from recordkeeping.prepared import prepared
from tariffs.engine.calendar import DAY, BillCycle
from tariffs.models import Tariff

if TYPE_CHECKING:
    from accounts.models.contracts import Contract


class Carrier(EnteredRecord, models.Model):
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


class Account(EnteredRecord, models.Model):
    ban = models.CharField("BAN", max_length=40, unique=True, help_text="The billing account number.")
    carrier = models.ForeignKey(Carrier, models.PROTECT, related_name="accounts")
    acna = models.CharField(
        "ACNA",
        max_length=3,
        blank=True,
        default="",
        db_default="",
        validators=[validate_acna],
        help_text="The carrier's access customer name abbreviation, which its bills print.",
    )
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
    local_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The rates of an interconnection or wireless agreement. Prices local and transit minutes.",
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

    years_ahead = {"stop_date": 30}
    rules = {"state": check_state}

    class Meta:
        ordering = ["ban"]
        indexes = [models.Index(Upper("ban"), name="accounts_by_ban_in_any_case")]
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

    def save(self, *args: Any, **kwargs: Any) -> None:
        with transaction.atomic(savepoint=False):
            if self.pk and (stored := Account.objects.filter(pk=self.pk).select_for_update(no_key=True).first()):
                for role, old, new in zip(ROLES, stored.latest_tariffs, self.latest_tariffs, strict=True):
                    if old != new:
                        stored._change_without_date(role, old, new)
            super().save(*args, **kwargs)

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        vars(self).pop("_kept", None)
        super().refresh_from_db(*args, **kwargs)

    def listed(self, relation: str) -> list[Any]:
        """Its records of one kind, such as "contracts". Those that were kept or prefetched are not read again."""
        for known in vars(self).get("_kept", {}), vars(self).get("_prefetched_objects_cache", {}):
            if relation in known:
                return list(known[relation])
        return _records_of(self.pk, relation=relation)

    def keep(self, *relations: str) -> None:
        """For the holder of its lock, who asks for them many times."""
        vars(self)["_kept"] = {relation: _records_of(self.pk, relation=relation) for relation in relations}

    def clean(self) -> None:
        if not self.state and self.tariff_id:
            self.state = self.tariff.state
        # Files find an account whatever the case of its BAN.
        if twin := next((each for each in _with_ban(self.ban) if each.pk != self.pk), None):
            raise ValidationError({"ban": f"Account {twin} is already on file."})
        # Another carrier would see the old one's invoices, and another bill day would recut periods already billed.
        if self.pk and self.is_new_value("carrier_id", "bill_day") and self.billed_until():
            raise ValidationError(
                "An account with invoices keeps its carrier and bill day. Void them all, or stop it and start another."
            )

    @property
    def cycle(self) -> BillCycle:
        return BillCycle(self.bill_day)

    def cics_held(self, first: date = date.max - DAY, last: date = date.max) -> list[str]:
        """On any of these days. Without days, those that have no stop."""
        held = (cic for cic in self.listed("cics") if (cic.start_date or date.min) <= last)
        return sorted({cic.code for cic in held if first < (cic.stop_date or date.max)})

    @property
    def recipients(self) -> list[str]:
        return addresses_in(self.email)

    @property
    def latest_tariffs(self) -> TariffIds:
        return TariffIds(self.tariff_id, self.interstate_tariff_id, self.ilec_tariff_id, self.local_tariff_id)

    def tariffs_on(self, day: date, *, corrected: bool = False) -> TariffIds:
        """`corrected` is for circuits, whose past an undated change corrects."""
        return tariffs_on(self.latest_tariffs, self.listed("tariff_changes"), day, corrected)

    def tariff_change_dates(self, *, corrected: bool = False) -> list[date]:
        """The days on which its tariffs differ from the day before's."""
        days = sorted({change.effective_date for change in self.listed("tariff_changes")} - {date.min})
        on = partial(self.tariffs_on, corrected=corrected)
        return [day for day in days if on(day) != on(day - DAY)]

    def note_tariff(self, role: str, tariff_id: int | None, day: date, *, undated: bool = False) -> None:
        """Put a change on record, on an account whose fields are still as they are stored."""
        changes = TariffChange.objects.filter(account=self, role=role)
        if not changes.exists():
            changes.create(account=self, role=role, tariff_id=getattr(self, f"{role}_id"), effective_date=date.min)
        values = {"tariff_id": tariff_id, "undated": undated}
        if not changes.filter(effective_date=day, **values).exists():
            changes.update_or_create(account=self, role=role, effective_date=day, defaults=values)
        # A locked account comes with its changes already read.
        self.refresh_from_db(fields=["tariff_changes"])

    def billed_until(self) -> date | None:
        """The last bill date with an invoice that stands, which is the first day of usage not yet billed."""
        return self.invoices.bills().standing().aggregate(last=Max("bill_date"))["last"]

    def _change_without_date(self, role: str, old: int | None, new: int | None) -> None:
        changes, first_day = self.tariff_changes.filter(role=role), self.billed_until()
        # A bill that needed a missing interstate or ILEC tariff was held, so there is no past to keep.
        if first_day is None or (old is None and role != TariffChange.Role.LOCAL and not changes.exists()):
            changes.delete()
        else:
            changes.filter(effective_date__gt=first_day).delete()
            self.note_tariff(role, new, first_day, undated=True)

    def contract_on(self, day: date) -> "Contract | None":
        return next((each for each in self.listed("contracts") if each.start_date <= day <= each.end_date), None)


@prepared
def _with_ban(ban: str) -> models.QuerySet[Account]:
    return Account.objects.alias(upper=Upper("ban")).filter(upper=Upper(ban))


@prepared
def _records_of(account_id: int, *, relation: str) -> models.QuerySet[Any]:
    return getattr(Account, relation).field.model._default_manager.filter(account=account_id)


class Cic(EnteredRecord, models.Model):
    """A carrier identification code, by which usage that names no BAN finds its account."""

    account = models.ForeignKey(Account, models.CASCADE, related_name="cics")
    code = models.CharField("CIC", max_length=4, validators=[validate_cic], db_index=True)
    start_date = models.DateField(null=True, blank=True, help_text="Left empty, from the account's start.")
    stop_date = models.DateField(null=True, blank=True, help_text="The first day on which it is not the account's.")
    history = history()

    years_ahead = {"start_date": 10, "stop_date": 10}

    class Meta:
        verbose_name = "CIC"
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "code"],
                condition=Q(stop_date=None),
                name="one_cic_per_account_and_code",
                violation_error_message="The account has that CIC already.",
            ),
            models.CheckConstraint(
                condition=Q(start_date=None) | Q(stop_date=None) | Q(stop_date__gt=F("start_date")),
                name="cic_stops_after_it_starts",
                violation_error_message="A CIC has to start before it stops.",
            ),
        ]

    def __str__(self) -> str:
        return self.code
