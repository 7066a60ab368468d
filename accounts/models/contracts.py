"""Discount contracts, and the purchases that set their discount."""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.db import models

from accounts.models.carriers import Account, Carrier
from recordkeeping.entering import EnteredRecord
from recordkeeping.fields import MoneyField
from recordkeeping.history import history
from tariffs.engine.access.discount import ContractDiscount
from tariffs.engine.calendar import DAY
from tariffs.queries import TariffBook

USUAL_CONTRACT_YEARS = 5


class Contract(EnteredRecord, models.Model):
    account = models.ForeignKey(Account, models.CASCADE, related_name="contracts")
    start_date = models.DateField()
    end_date = models.DateField(blank=True, help_text="The last day. Left empty, it is the tariff's shortest term.")
    history = history()

    years_ahead = {"start_date": 30, "end_date": 30}

    class Meta:
        ordering = ["start_date"]
        constraints = [models.UniqueConstraint(fields=["account", "start_date"], name="one_contract_per_start")]

    def __str__(self) -> str:
        return f"Contract from {self.start_date} through {self.end_date}"

    def clean(self) -> None:
        if not self.start_date:
            return
        account = getattr(self, "account", None)
        terms = account and account.tariff_id and TariffBook(account.tariff).part(ContractDiscount, date.max)
        years = terms.minimum_years if terms else USUAL_CONTRACT_YEARS
        earliest_end = self.start_date + relativedelta(years=years) - DAY
        self.end_date = self.end_date or earliest_end
        if self.end_date < earliest_end:
            raise ValidationError({"end_date": f"A contract runs {years} years or more: through {earliest_end}."})

    def refuse_overlap(self) -> None:
        """Apart from `clean`, since the staff form can move several of an account's contracts at once."""
        others = self.account.contracts.exclude(pk=self.pk)
        if other := others.filter(start_date__lte=self.end_date, end_date__gte=self.start_date).first():
            raise ValidationError(f"It overlaps the contract from {other.start_date} through {other.end_date}.")


class Purchase(EnteredRecord, models.Model):
    """A month's Dedicated and Ethernet purchases that are billed outside this system."""

    carrier = models.ForeignKey(Carrier, models.PROTECT, related_name="purchases")
    month = models.DateField(help_text="Any day of the month.")
    amount = MoneyField()
    upload = models.ForeignKey("accounts.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    history = history()

    class Meta:
        ordering = ["-month", "carrier_id"]
        constraints = [models.UniqueConstraint(fields=["carrier", "month"], name="one_purchase_per_month")]

    def __str__(self) -> str:
        return f"Purchases of {self.month:%B %Y}"

    def clean(self) -> None:
        self.month = self.month and self.month.replace(day=1)
