"""Credits for service that was out, or installed late."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Literal

from pydantic import Field

from tariffs.engine.money import dollars, extend, figure
from tariffs.engine.parts import Clause, Exact, Part


class Allowance(Clause):
    """A share of the monthly charge for each unit of time lost: hours for an outage, days for a late installation."""

    # Less time than this earns nothing.
    at_least: Exact = Decimal(0)
    unit: Exact = Field(Decimal(1), gt=0)
    # Each unit earns one of so many parts of the monthly charge.
    parts_of_month: Exact = Field(gt=0)
    # What is left over counts as a unit when it is more than half of one, whatever its size, or never.
    fraction: Literal["major", "any", "none"] = "major"
    most_months: Exact | None = None

    def units(self, lost: Decimal) -> int:
        units = Fraction(lost) / Fraction(self.unit)
        counts = {"major": ceil(units - Fraction(1, 2)), "any": ceil(units), "none": floor(units)}
        return counts[self.fraction] if lost >= self.at_least else 0

    def credit(self, lost: Decimal, noun: str, monthly: Decimal) -> tuple[Decimal, str]:
        """The credit as a positive amount, with the working."""
        if lost < self.at_least:
            return extend(0, monthly), f"Less than {figure(self.at_least)} {noun}s earns no credit."
        months = self.units(lost) / Fraction(self.parts_of_month)
        working = f"{figure(lost)} {noun}s earn {self.units(lost)}/{figure(self.parts_of_month)}"
        if self.most_months is not None and months > self.most_months:
            months, working = Fraction(self.most_months), f"{working}, limited to {figure(self.most_months * 100)}%,"
        return extend(months, monthly), f"{working} of the monthly charge of {dollars(monthly)}."


class Credits(Part):
    key = "credits"

    outage: Allowance | None = None
    late_installation: Allowance | None = None
