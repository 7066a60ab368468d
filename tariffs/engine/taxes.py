"""Taxes and fund recovery, as lines of their own (Cox §2.17, CBTS §5.1.10). No tax is worked out on another."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from tariffs.engine.lines import Line, LineKind, total
from tariffs.engine.money import dollars, extend, plain, share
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


@dataclass(frozen=True)
class Tax:
    """A percentage, or a flat amount for each bill."""

    name: str
    base: TaxBase
    effective_date: date
    percent: Decimal | None = None
    flat: Decimal | None = None


def tax_line(tax: Tax, covered: Sequence[Line]) -> Line | None:
    """None where the tax comes to nothing. A flat amount is due only on a bill that charges for something it covers."""
    base = total(covered)
    charges = f"{dollars(base)} of {'' if tax.base == TaxBase.ALL else tax.base.replace('_', ' ') + ' '}charges"
    if tax.percent is not None:
        quantity, rate, label = base, tax.percent / 100, f"{tax.name}, {plain(tax.percent)}%"
        amount, working = extend(base, share(tax.percent)), f"{plain(tax.percent)}% of {charges}"
    elif tax.flat and base > 0:
        quantity, rate, label = Decimal(1), tax.flat, tax.name
        amount, working = tax.flat, f"The flat amount on a bill with {charges}"
    else:
        return None
    steps = [f"{working} is {dollars(amount)}.", f"The rate took effect on {tax.effective_date}."]
    trace = {"tax": tax.name, "base": f"{base:.2f}", "steps": steps}
    line = Line(
        kind=LineKind.TAX,
        description=label,
        quantity=quantity,
        rate=rate,
        amount=amount,
        ref=f"tax:{tax.name}",
        trace=trace,
    )
    return line if amount else None
