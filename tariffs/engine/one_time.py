"""The one-time charges that a tariff lists."""

from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Self

from pydantic import Field, model_validator

from tariffs.engine.money import dollars, figure
from tariffs.engine.parts import Clause, Exact, Listing, Percent


class Labor(Clause):
    """A first stretch of time, then increments. A fraction of either costs the whole."""

    first_minutes: int = Field(ge=1)
    first: Exact
    further_minutes: int = Field(ge=1)
    further: Exact

    def price(self, minutes: Decimal) -> tuple[Decimal, str]:
        """One worker's charge, with the working."""
        increments = max(0, ceil(Fraction(minutes - self.first_minutes) / self.further_minutes))
        working = f"{figure(minutes)} minutes of work: {dollars(self.first)} for the first {self.first_minutes}"
        if increments:
            working += f", and {increments} × {dollars(self.further)} for each further {self.further_minutes} or part"
        return self.first + increments * self.further, f"{working}."


class ListedCharge(Clause):
    """With no way of pricing it given, the amount is agreed each time."""

    name: str = Field(min_length=1, max_length=200)
    aliases: tuple[str, ...] = ()
    # Dollars for each one.
    amount: Exact | None = None
    labor: Labor | None = None
    # A share of the circuit's installation charge.
    of_installation: Percent | None = None
    # The costs that are entered, but no more than the circuit's installation charge.
    up_to_installation: bool = False
    # Switched access work, which is split by PIU.
    switched: bool = False

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (
            sum(way is not None for way in (self.amount, self.labor, self.of_installation)) + self.up_to_installation
            > 1
        ):
            raise ValueError("give only one of amount, labor, of_installation and up_to_installation")
        return self


class ChargeList(Listing[ListedCharge]):
    key = "charges"
