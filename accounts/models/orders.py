"""Orders for circuits, and for work on them (Cox §7.2.10)."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from accounts.models.carriers import Account
from accounts.models.circuits import Circuit, Design
from accounts.models.contract_rates import price_list
from accounts.validators import PLAUSIBLE_DAY
from recordkeeping.history import current_actor, history

# The fields that an order hands on to the circuit that it starts.
DESIGN = ("service", "term_months", "miles", "a_end", "z_end", "channels", "interstate_percent", "monthly", "install")
# Those that other work on a circuit can change.
CHANGED = ("interstate_percent", "monthly")
MOST_YEARS_AHEAD = 3


class Order(Design):
    """On an order for an existing circuit, whatever is left empty stays as it is."""

    class Kind(models.TextChoices):
        INSTALL = "install", "New circuit"
        MOVE = "move", "Move within the building"
        RELOCATE = "relocate", "Move to another building"
        UPGRADE = "upgrade", "Upgrade in capacity"
        NEW_TERM = "new_term", "New term"
        FEATURE = "feature", "Feature change"
        REARRANGE = "rearrange", "Physical rearrangement"
        RECORDS = "records", "Change of records or interstate share"
        DISCONNECT = "disconnect", "Disconnection"
        RESTORE = "restore", "Restoration"

    class Status(models.TextChoices):
        REQUESTED = "requested"
        CONFIRMED = "confirmed"
        COMPLETED = "completed"
        REJECTED = "rejected"
        CANCELLED = "cancelled"

    OPEN = (Status.REQUESTED, Status.CONFIRMED)
    # These stop one circuit and start another on the same day.
    REPLACING = (Kind.RELOCATE, Kind.UPGRADE, Kind.NEW_TERM)
    STARTING = (Kind.INSTALL, Kind.RESTORE, *REPLACING)
    FOR_A_LIVE_CIRCUIT = (Kind.MOVE, *REPLACING, Kind.FEATURE, Kind.REARRANGE, Kind.RECORDS, Kind.DISCONNECT)

    account = models.ForeignKey(Account, models.PROTECT, related_name="orders")
    kind = models.CharField(max_length=12, choices=Kind, default=Kind.INSTALL)
    circuit = models.ForeignKey(
        Circuit, models.PROTECT, null=True, blank=True, related_name="orders", help_text="Empty for a new circuit."
    )
    reference = models.CharField("PON", max_length=40, blank=True, help_text="The carrier's purchase order number.")
    notes = models.TextField(max_length=2000, blank=True, help_text="Addresses, contacts and what is wanted.")
    requested_date = models.DateField(validators=PLAUSIBLE_DAY, help_text="The day the order or notice arrived.")
    requested_by = models.CharField(max_length=200, default=current_actor, editable=False)
    wanted_date = models.DateField(help_text="For a disconnection, the first day without service.")
    status = models.CharField(max_length=12, choices=Status, default=Status.REQUESTED, editable=False)
    confirmed_date = models.DateField(null=True, editable=False)
    due_date = models.DateField(null=True, editable=False)
    closed_date = models.DateField(null=True, editable=False)
    reason = models.CharField(max_length=500, blank=True, editable=False)
    new_circuit = models.OneToOneField(Circuit, models.PROTECT, null=True, editable=False, related_name="started_by")
    history = history()

    years_ahead = {"wanted_date": MOST_YEARS_AHEAD + 1}

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Order {self.pk}" if self.pk else "This order"

    def clean(self) -> None:
        if not (self.account_id and self.requested_date and self.wanted_date and self.kind in self.Kind.values):
            return
        if not self.is_open:
            return
        self._check_circuit()
        self._check_details()
        if self.kind in self.STARTING:
            self.design(self.expected_date).check_design(price_list(self.account))
        if (
            self.kind == self.Kind.UPGRADE
            and self.circuit
            and self.design(self.expected_date).service == self.circuit.service
        ):
            raise ValidationError({"service": "Name the larger service."})

    def _check_details(self) -> None:
        if self.expected_date.year - self.requested_date.year > MOST_YEARS_AHEAD:
            raise ValidationError({"wanted_date": f"An order can be for {MOST_YEARS_AHEAD} years ahead at most."})
        used = {self.Kind.DISCONNECT: (), self.Kind.RECORDS: CHANGED}.get(self.Kind(self.kind), (*CHANGED, "install"))
        unused = [] if self.kind in self.STARTING else [name for name in self._given() if name not in used]
        if unused:
            raise ValidationError(dict.fromkeys(unused, "Leave this empty: this kind of order does not change it."))

    def _given(self) -> dict[str, Any]:
        return {name: value for name in DESIGN if (value := getattr(self, name)) not in (None, "")}

    def _check_circuit(self) -> None:
        circuit = self.circuit
        if (circuit is None) != (self.kind == self.Kind.INSTALL):
            raise ValidationError(
                {"circuit": "Leave this empty for a new circuit." if circuit else "Name the circuit."}
            )
        if circuit is None:
            return
        if circuit.account_id != self.account_id:
            raise ValidationError({"circuit": f"{circuit} belongs to another account."})
        if self.kind == self.Kind.RESTORE:
            if circuit.stop_date is None or Circuit.objects.filter(follows=circuit).exists():
                raise ValidationError({"circuit": f"{circuit} has not been disconnected."})
        elif circuit.stop_date and (
            self.kind in (*self.REPLACING, self.Kind.DISCONNECT) or circuit.stop_date <= self.expected_date
        ):
            raise ValidationError({"circuit": f"{circuit} already has a stop, on {circuit.stop_date}."})
        if self.expected_date < circuit.start_date:
            raise ValidationError({"wanted_date": f"{circuit} starts on {circuit.start_date}, which is later."})

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def expected_date(self) -> date:
        """A disconnection takes effect on the day asked for, but never before its notice came (Cox §2.6.1)."""
        asked = max(self.wanted_date, self.requested_date)
        return asked if self.kind == self.Kind.DISCONNECT else self.due_date or asked

    def design(self, day: date) -> Circuit:
        """The circuit that this order would start on a day, unsaved."""
        old, kept = self.circuit, {}
        if old:
            now = old.frozen().on(date.max)
            kept = {name: getattr(old, name) for name in DESIGN}
            kept |= {"monthly": now.monthly, "interstate_percent": now.interstate_percent}
            if self.kind == self.Kind.UPGRADE:
                # An upgrade within the building has no installation charge (Cox §3.7.4).
                kept |= {"monthly": None, "channels": None, "install": 0}
            if self.a_end or self.z_end:
                kept["miles"] = None
        code = old.code if old else self.reference or "ordered"
        return Circuit(account=self.account, code=code, start_date=day, follows=old, **kept | self._given())
