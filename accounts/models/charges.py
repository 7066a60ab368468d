"""One-time charges and credits."""

from decimal import Decimal
from difflib import get_close_matches
from functools import partial

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from accounts.models.carriers import Account
from accounts.models.circuits import Circuit
from accounts.models.contract_rates import price_list
from accounts.validators import check_places
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import ExactField, MoneyField
from recordkeeping.history import history
from tariffs.engine.entered import CREDIT, GENERAL, OTHER, OUTAGE, TIME_LOST, Entered, allowance, listed_charge
from tariffs.engine.names import spelling, suggestion
from tariffs.engine.one_time import ChargeList, ListedCharge
from tariffs.engine.price_list import PriceList
from tariffs.queries import TariffBook


class Charge(EnteredRecord, models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="charges")
    charge_date = models.DateField("date", help_text="It goes on the first bill dated on or after this day.")
    code = models.CharField("charge", max_length=100, help_text="Such as labor-basic, outage, credit or other.")
    quantity = ExactField(
        default=Decimal(1),
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(1_000_000))],
        help_text="Minutes for labor, hours for an outage, days for a late installation; otherwise how many.",
    )
    workers = models.PositiveSmallIntegerField(
        default=1, validators=[MinValueValidator(1), MaxValueValidator(999)], help_text="For labor."
    )
    amount = MoneyField(null=True, blank=True, help_text="The whole amount, if agreed. Empty means the tariff's.")
    description = models.CharField(max_length=500, blank=True, help_text="As it should read on the bill.")
    circuit = models.ForeignKey(Circuit, models.PROTECT, null=True, blank=True, related_name="charges")
    plan = models.CharField(max_length=100, blank=True, help_text="For an outage of one toll plan among several.")
    order = models.ForeignKey("accounts.Order", models.PROTECT, null=True, editable=False, related_name="charges")
    upload = models.ForeignKey("accounts.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    history = history()

    rules = {"quantity": partial(check_places, 4)}

    class Meta:
        verbose_name = "one-time charge"
        ordering = ["-charge_date", "-id"]

    def __str__(self) -> str:
        return f"{self.code} of {self.charge_date}"

    def clean(self) -> None:
        if self.account_id and self.charge_date and self.code and self.quantity is not None:
            self.check_against(price_list(self.account))

    def check_against(self, prices: PriceList) -> None:
        """Put the code in its standard spelling, and see that the charge can be priced."""
        if self.circuit and self.circuit.account_id != self.account_id:
            raise ValidationError({"circuit": f"{self.circuit} belongs to another account."})
        listed = self._listed(prices)
        if self.amount is None:
            self._check_priced(listed, prices)
        elif self.code == OTHER and not self.description:
            raise ValidationError({"description": "Say what this is for, as it should read on the bill."})
        if self.plan:
            self._check_plan()

    def _listed(self, prices: PriceList) -> ListedCharge:
        if listed := listed_charge(prices, self.code, self.charge_date):
            self.code = listed.code
            return listed.entry
        words = spelling(self.code)
        is_credit = CREDIT in words
        # Under a name of the user's own, a misspelt credit would be charged.
        might_be_credit = not is_credit and any(
            get_close_matches(word, [CREDIT, OUTAGE], cutoff=0.75) for word in words
        )
        if self.amount is None or not self.description or might_be_credit:
            advice = suggestion(self.code, [*prices.codes(ChargeList, self.charge_date), *GENERAL.entries])
            raise ValidationError({"code": f"{prices.own.code} has no such charge on {self.charge_date}. {advice}"})
        self.code = CREDIT if is_credit else OTHER
        return GENERAL.entries[self.code]

    def _check_priced(self, listed: ListedCharge, prices: PriceList) -> None:
        if not self.quantity:
            raise ValidationError({"quantity": "The quantity must be more than zero."})
        if self.code in TIME_LOST:
            if allowance(prices, self.code, self.charge_date) is None:
                reason = "This credit follows the account's contract, and no formula is on file. Give the amount."
                raise ValidationError({"amount": reason})
            if not self.circuit and not self.account.subscriptions.exists():
                self.circuit = self._only_circuit()
        elif listed.of_installation is not None:
            self.circuit = self.circuit or self._only_circuit()
        elif listed.labor is None and listed.amount is None:
            raise ValidationError({"amount": f"The tariff sets no price for {self.code}. Give the amount."})

    def _only_circuit(self) -> Circuit:
        circuits = [each for each in self.account.circuits.all() if each.in_service(self.charge_date)]
        if len(circuits) != 1:
            raise ValidationError(
                {"circuit": f"The price of {self.code} depends on a circuit. Name it, or give the amount."}
            )
        return circuits[0]

    def _check_plan(self) -> None:
        taken = set(self.account.subscriptions.values_list("plan", flat=True))
        if (code := TariffBook(self.account.tariff).plans.plan_named(self.plan)) not in taken:
            raise ValidationError({"plan": f"The account has no such plan. {suggestion(self.plan, taken)}"})
        self.plan = code or ""

    def frozen(self) -> Entered:
        return Entered(
            id=self.pk or 0,
            day=self.charge_date,
            code=self.code,
            quantity=self.quantity,
            workers=self.workers,
            amount=self.amount,
            description=self.description,
            circuit=self.circuit.frozen() if self.circuit else None,
            plan=self.plan,
        )
