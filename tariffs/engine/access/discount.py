"""The contract discount, from a rolling average of the carrier's dedicated purchases (Cox §7.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from dateutil.relativedelta import relativedelta
from pydantic import Field, model_validator

from tariffs.engine.money import ZERO, dollars, plain, to_cents
from tariffs.engine.parts import Clause, Count, Exact, Part, Percent
from tariffs.engine.traffic import Jurisdiction


class Tier(Clause):
    at_least: Exact
    direct: Percent = Decimal(0)
    tandem: Percent = Decimal(0)
    interstate_direct: Percent = Decimal(0)
    interstate_tandem: Percent = Decimal(0)

    def percent(self, jurisdiction: str, routing: str) -> Decimal:
        if jurisdiction == Jurisdiction.LOCAL:
            return Decimal(0)
        return getattr(self, f"interstate_{routing}" if jurisdiction == Jurisdiction.INTERSTATE else routing)


class ContractDiscount(Part):
    key = "contract_discount"

    minimum_years: Count = 5
    months: int = Field(3, ge=1, le=60)
    # The window ends with the last month that closed more than so many days before the bill.
    days_before_bill: int = Field(15, ge=0, le=366)
    tiers: tuple[Tier, ...] = Field(min_length=1)
    query_section: str = Field("", max_length=40)

    @model_validator(mode="after")
    def _tiers_rise(self) -> Self:
        bounds = [tier.at_least for tier in self.tiers]
        if bounds != sorted(set(bounds)):
            raise ValueError("list the tiers from the lowest bound to the highest, each once")
        return self

    def window(self, bill_date: date) -> list[date]:
        """The first day of each month in the average, oldest first."""
        open_month = (bill_date - timedelta(days=self.days_before_bill)).replace(day=1)
        return [open_month - relativedelta(months=back) for back in range(self.months, 0, -1)]


@dataclass(frozen=True)
class Discount:
    """The discount that one bill earns. A month with nothing on file is None, and counts as zero."""

    terms: ContractDiscount
    purchases: Mapping[date, Decimal | None]

    @cached_property
    def average(self) -> Fraction:
        return Fraction(sum(amount or ZERO for amount in self.purchases.values())) / len(self.purchases)

    @cached_property
    def tier(self) -> Tier:
        average = self.average
        reached = [tier for tier in self.terms.tiers if Fraction(tier.at_least) <= average]
        return reached[-1] if reached else Tier(at_least=ZERO)

    @property
    def next_tier(self) -> Tier | None:
        average = self.average
        return next((tier for tier in self.terms.tiers if Fraction(tier.at_least) > average), None)

    @property
    def missing_months(self) -> list[date]:
        return [month for month, amount in self.purchases.items() if amount is None]

    def explanation(self) -> str:
        months = ", ".join(f"{month:%B %Y} {dollars(amount or ZERO)}" for month, amount in self.purchases.items())
        return (
            f"Dedicated purchases ({months}) average {dollars(to_cents(self.average))}, "
            f"in the tier from {dollars(self.tier.at_least)}."
        )

    def facts(self) -> dict[str, Any]:
        return {
            "window": {f"{month:%Y-%m}": str(amount or ZERO) for month, amount in self.purchases.items()},
            "average": str(to_cents(self.average)),
            "tier": {name: plain(value) for name, value in self.tier if name != "section"},
            "section": self.terms.section,
        }


def billed_rate(tariff_rate: Decimal, percent: Decimal, floor: Decimal) -> Decimal:
    """Never under the ILEC's rate (Cox §7.2.5), and never over the tariff's."""
    return min(tariff_rate, max(tariff_rate * (100 - percent) / 100, floor))
