"""The one-time charges that a tariff lists, and their lines."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Any, Self

from pydantic import Field, model_validator

from tariffs.engine.access.factors import Applied
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import dollars, extend, figure, share, to_cents
from tariffs.engine.parts import Clause, Exact, Item, Listing, Percent
from tariffs.engine.traffic import Jurisdiction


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


class ListedCharge(Item):
    """With no way of pricing it given, the amount is agreed each time."""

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
        ways = (self.amount, self.labor, self.of_installation, self.up_to_installation or None)
        if sum(way is not None for way in ways) > 1:
            raise ValueError("give only one of amount, labor, of_installation and up_to_installation")
        return self


class ChargeList(Listing[ListedCharge]):
    key = "charges"


def one_time_line(description: str, amount: Decimal, day: date, *steps: str, **fields: Any) -> Line:
    return Line(
        kind=LineKind.ONE_TIME,
        description=description,
        quantity=Decimal(1),
        rate=to_cents(amount),
        amount=to_cents(amount),
        from_date=day,
        through_date=day,
        trace={"steps": list(steps)},
        **fields,
    )


def split_by_piu(line: Line, piu: Applied, interstate: Line | None = None) -> list[Line]:
    """Prorate a switched access charge (Cox §2.20.8). `interstate` is the same work at the interstate tariff's rate."""
    ours = portion(line, Jurisdiction.INTRASTATE, 100 - piu.percent, piu)
    theirs = portion(interstate or line, Jurisdiction.INTERSTATE, piu.percent, piu)
    if interstate is None:
        # One price is being shared out, so rounding must neither make nor lose a cent.
        theirs = replace(theirs, amount=line.amount - ours.amount)
    return [each for each in (theirs, ours) if each.quantity]


def portion(line: Line, jurisdiction: Jurisdiction, percent: Decimal, piu: Applied) -> Line:
    step = f"The PIU is {figure(piu.percent)}% ({piu.reason}), so {figure(percent)}% is {jurisdiction}."
    return replace(
        line,
        description=f"{line.description}, {jurisdiction} share",
        quantity=line.quantity * percent / 100,
        amount=extend(line.amount, share(percent)),
        jurisdiction=jurisdiction.value,
        trace={**line.trace, "steps": [*line.trace["steps"], step], "piu": piu.facts()},
    )
