"""Taxes and fund recovery, as lines of their own (Cox §2.17, CBTS §5.1.10). No tax is worked out on another."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple, Self

from tariffs.engine.lines import Line, LineKind, total
from tariffs.engine.money import ZERO, dollars, extend, plain, share
from tariffs.engine.traffic import INTRASTATE_VOIP, Jurisdiction

UNTAXED = (LineKind.LATE_CHARGE, LineKind.INTEREST_CREDIT, LineKind.TAX)


class TaxBase(StrEnum):
    """The charges that a tax is on. Retail charges are those of a toll, WATS or prepaid plan."""

    ALL = "all"
    INTRASTATE = "intrastate"
    INTERSTATE = "interstate"
    RETAIL = "retail"
    RETAIL_INTRASTATE = "retail_intrastate"

    def covers(self, line: Line) -> bool:
        intrastate = line.jurisdiction in (Jurisdiction.INTRASTATE, INTRASTATE_VOIP)
        covered = {
            TaxBase.ALL: True,
            TaxBase.INTRASTATE: intrastate,
            TaxBase.INTERSTATE: line.jurisdiction == Jurisdiction.INTERSTATE,
            TaxBase.RETAIL: bool(line.plan),
            TaxBase.RETAIL_INTRASTATE: bool(line.plan) and intrastate,
        }
        return covered[self] and line.kind not in UNTAXED


class Levy(NamedTuple):
    """What tells one tax line from another. A rate that is entered again with another date is the same levy."""

    name: str
    is_flat: bool
    figure: Decimal


@dataclass(frozen=True)
class Tax:
    """A percentage, or a flat amount for each period that has a charge which it covers."""

    name: str
    base: TaxBase
    effective_date: date
    percent: Decimal | None = None
    flat: Decimal | None = None

    @property
    def levy(self) -> Levy:
        return Levy(self.name.casefold(), self.percent is None, self.percent or self.flat or ZERO)

    def on(self, base: Decimal) -> Decimal:
        if self.percent is not None:
            return extend(base, share(self.percent))
        return self.flat if self.flat and base > 0 else ZERO

    def facts(self) -> dict[str, str]:
        figure = {"flat" if self.percent is None else "percent": plain(self.levy.figure)}
        return {"name": self.name, "base": self.base.value, "effective": str(self.effective_date), **figure}

    @classmethod
    def recalled(cls, facts: Mapping[str, str]) -> Self:
        percent, flat = (Decimal(facts[name]) if name in facts else None for name in ("percent", "flat"))
        return cls(facts["name"], TaxBase(facts["base"]), date.fromisoformat(facts["effective"]), percent, flat)


def levies(charges: Iterable[tuple[Line, Sequence[Tax]]]) -> dict[Levy, Decimal]:
    """The base of each levy on one period's charges, each of which comes with the taxes that it bears."""
    bases: dict[Levy, Decimal] = defaultdict(Decimal)
    flat: dict[str, Levy] = {}
    for line, taxes in charges:
        for levy in (tax.levy for tax in taxes if tax.base.covers(line)):
            # A period bears a flat tax once, even if its amount has changed between two charges.
            bases[flat.setdefault(levy.name, levy) if levy.is_flat else levy] += line.amount
    return dict(bases)


def tax_line(tax: Tax, covered: Sequence[Line]) -> Line | None:
    """None where the tax comes to nothing."""
    return tax_difference(tax, ZERO, total(covered), ZERO)


def tax_difference(tax: Tax, was: Decimal, base: Decimal, billed: Decimal) -> Line | None:
    """The tax on `base`, less what was billed when the base `was` something else. None if that is nothing."""
    owed = tax.on(base)
    if not (amount := owed - billed):
        return None
    charges = f"{dollars(base)} of {'' if tax.base == TaxBase.ALL else tax.base.replace('_', ' ') + ' '}charges"
    if tax.percent is not None:
        quantity, rate, label = base - was, tax.percent / 100, f"{tax.name}, {plain(tax.percent)}%"
        working = f"{plain(tax.percent)}% of {charges}"
    else:
        quantity, rate, label = Decimal(1).copy_sign(amount), abs(amount), tax.name
        working = f"The flat amount on a bill with {charges}"
    if extend(quantity, rate) != amount:
        quantity, rate = Decimal(1), amount
    steps = [f"{working} is {dollars(owed)}.", f"The rate took effect on {tax.effective_date}."]
    if billed:
        steps.insert(1, f"Earlier bills had {dollars(billed)} for the period, which leaves {dollars(amount)}.")
    return Line(
        kind=LineKind.TAX,
        description=label,
        quantity=quantity,
        rate=rate,
        amount=amount,
        ref=f"tax:{tax.name}",
        trace={"tax": tax.name, "base": f"{base - was:.2f}", "steps": steps, "rule": tax.facts()},
    )
