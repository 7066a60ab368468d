"""Rates agreed for one account."""

from dataclasses import replace
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from accounts.models.carriers import Account
from recordkeeping.entering import EnteredRecord
from recordkeeping.history import history
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.price_list import PriceList
from tariffs.models import Tariff
from tariffs.queries import TariffShelf


class ContractRates(EnteredRecord, models.Model):
    """On its days, whatever its tariff prices replaces the same thing in the account's own (Cox §7.1)."""

    account = models.ForeignKey(Account, models.CASCADE, related_name="contract_rates")
    tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        related_name="+",
        verbose_name="rates",
        help_text="Load the agreed rates first, as a rates file or a tariff file with a code of their own.",
    )
    start_date = models.DateField()
    end_date = models.DateField(null=True, blank=True, help_text="The last day, if there is one.")
    history = history()

    years_ahead = {"start_date": None, "end_date": None}

    class Meta:
        verbose_name = verbose_name_plural = "contract rates"
        ordering = ["account_id", "start_date"]
        constraints = [
            models.CheckConstraint(
                condition=Q(end_date=None) | Q(end_date__gte=F("start_date")),
                name="contract_rates_end_after_they_start",
                violation_error_message="Contract rates cannot end before they start.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.tariff} from {self.start_date}"

    def clean(self) -> None:
        if not self.account_id or not self.start_date:
            return
        others = self.account.contract_rates.exclude(pk=self.pk).filter(start_date__lte=self.days.last)
        if other := others.exclude(end_date__lt=self.start_date).first():
            raise ValidationError({"start_date": f"The account has {other} on some of these days. End that first."})

    @property
    def days(self) -> Period:
        return Period(self.start_date, self.end_date or date.max)


def price_list(account: Account, shelf: TariffShelf | None = None) -> PriceList:
    shelf = shelf or TariffShelf()
    agreed = [(each.days, shelf[each.tariff_id]) for each in account.listed("contract_rates")]
    contracts = [Period(each.start_date, each.end_date) for each in account.listed("contracts")]

    def on(day: date) -> PriceList:
        own, interstate, *_ = account.tariffs_on(day, corrected=True)
        return PriceList(shelf[own], shelf[interstate] if interstate else None, agreed, contracts)

    return replace(on(date.max), earlier=[(day, on(day - DAY)) for day in account.tariff_change_dates(corrected=True)])
