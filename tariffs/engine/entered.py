"""Pricing the charges and credits that staff enter, or that an order raises."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from tariffs.engine.circuits.prices import CircuitPrices
from tariffs.engine.circuits.rating import CircuitRating, Customer
from tariffs.engine.circuits.values import CircuitFacts
from tariffs.engine.credits import Allowance, Credits
from tariffs.engine.lines import Hold, Line, LineKind, Owed
from tariffs.engine.money import dollars, extend, figure, share
from tariffs.engine.one_time import ChargeList, ListedCharge, one_time_line, split_by_piu
from tariffs.engine.price_list import Listed, PriceList, named
from tariffs.engine.wording import counted

CHARGE_REF = "charge:"
OTHER, CREDIT, OUTAGE, LATE_INSTALLATION = "other", "credit", "outage", "late-installation"
# Every tariff has these, whatever it lists.
GENERAL = ChargeList.model_validate(
    {
        "effective": date.min,
        OTHER: {"name": "Other charge", "aliases": ["misc", "miscellaneous", "charge", "one-time", "fee", "custom"]},
        CREDIT: {"name": "Credit", "aliases": ["other-credit", "goodwill", "goodwill-credit"]},
        OUTAGE: {"name": "Outage credit", "aliases": ["outage-hours", "interruption", "interruption-credit"]},
        LATE_INSTALLATION: {"name": "Late installation credit", "aliases": ["late-install", "late-install-credit"]},
    }
)
# What the quantity of each credit by formula counts.
TIME_LOST = {OUTAGE: "hour", LATE_INSTALLATION: "day"}


@dataclass(frozen=True, kw_only=True)
class Entered:
    """`amount` is the whole of an agreed amount, and takes the place of the tariff's."""

    day: date
    code: str
    id: int = 0
    quantity: Decimal = Decimal(1)
    workers: int = 1
    amount: Decimal | None = None
    description: str = ""
    circuit: CircuitFacts | None = None
    plan: str = ""


def listed_charge(prices: PriceList, name: str, day: date) -> Listed[ListedCharge] | None:
    return prices.find(ChargeList, name, day) or named(prices.on(day).own.code, GENERAL, name)


def allowance(prices: PriceList, code: str, day: date) -> tuple[str, Allowance] | None:
    """The formula for an outage or a late installation, with its tariff: the contract's, if that has one."""
    found = ((tariff, getattr(part, code.replace("-", "_"))) for tariff, part in prices.parts(Credits, day))
    return next(((tariff, formula) for tariff, formula in found if formula), None)


@dataclass(frozen=True)
class ChargeRating:
    charge: Entered
    customer: Customer
    # The monthly charge on a day of one of the account's plans, or of them all.
    plan_fees: Callable[[date, str], Decimal]

    def owed(self) -> list[Owed]:
        charge = self.charge
        if charge.day < self.customer.billed_from:
            return []
        listed = listed_charge(self.customer.prices, charge.code, charge.day)
        if listed is None and charge.amount is None:
            raise self._unpriced()
        lines = self._lines(
            listed or Listed(self.customer.prices.on(charge.day).own.code, OTHER, GENERAL.entries[OTHER])
        )
        return [Owed(self._own_bill_date, line) for line in lines if line.amount]

    @property
    def _own_bill_date(self) -> date:
        return self.customer.cycle.on_or_after(self.charge.day)

    @property
    def _circuit(self) -> CircuitPrices | None:
        circuit = self.charge.circuit
        return CircuitRating(circuit, self.customer).priced_on(self.charge.day) if circuit else None

    def _lines(self, listed: Listed[ListedCharge]) -> list[Line]:
        if listed.code == CREDIT or listed.code in TIME_LOST:
            return [self._credit(listed)]
        line, circuit = self._line(listed, *self._price(listed.entry)), self._circuit
        if not (circuit.own.entry.switched if circuit else listed.entry.switched) or not line.amount:
            return [line]
        piu = self.customer.piu(self._own_bill_date)
        if self.charge.amount is not None or listed.entry.amount is None or not piu.percent:
            return split_by_piu(line, piu)
        why = f"{listed.entry.name} is {figure(piu.percent)}% interstate"
        federal = self.customer.prices.find_interstate(ChargeList, listed.code, self.charge.day, why)
        return split_by_piu(line, piu, self._line(federal, *self._price(federal.entry)))

    def _price(self, listed: ListedCharge) -> tuple[Decimal, str]:
        charge, circuit = self.charge, self._circuit
        if charge.amount is not None:
            if listed.up_to_installation and circuit:
                cap = circuit.installation().amount
                working = f"The costs of {dollars(charge.amount)} are charged up to the installation's {dollars(cap)}."
                return min(charge.amount, cap), working
            return charge.amount, f"The amount entered is {dollars(charge.amount)}."
        if listed.labor:
            each, working = listed.labor.price(charge.quantity)
            if charge.workers > 1:
                working += f" {charge.workers} people worked."
            return extend(charge.workers, each), working
        if listed.amount is not None:
            return extend(charge.quantity, listed.amount), f"{figure(charge.quantity)} × {dollars(listed.amount)}."
        if listed.of_installation is not None and circuit:
            installation, percent = circuit.installation().amount, listed.of_installation
            working = f"{figure(charge.quantity)} × {figure(percent)}% of the installation's {dollars(installation)}."
            return extend(charge.quantity * installation, share(percent)), working
        raise self._unpriced()

    def _credit(self, listed: Listed[ListedCharge]) -> Line:
        charge, circuit = self.charge, self._circuit
        if charge.amount is not None:
            return self._line(listed, -abs(charge.amount), f"The credit entered is {dollars(abs(charge.amount))}.")
        found = allowance(self.customer.prices, listed.code, charge.day) if listed.code in TIME_LOST else None
        if found is None:
            raise self._unpriced()
        tariff, formula = found
        monthly = circuit.monthly().amount if circuit else self.plan_fees(charge.day, charge.plan)
        amount, working = formula.credit(charge.quantity, TIME_LOST[listed.code], monthly)
        return replace(self._line(listed, -amount, working), tariff=tariff, section=formula.section)

    def _line(self, listed: Listed[ListedCharge], amount: Decimal, working: str) -> Line:
        charge, circuit = self.charge, self._circuit
        fields: dict[str, Any] = {"tariff": listed.tariff, "section": listed.entry.section, "plan": charge.plan}
        fields |= {"circuit": circuit.facts.code, "jurisdiction": circuit.jurisdiction} if circuit else {}
        line = one_time_line(self._description(listed), amount, charge.day, working, **fields)
        if listed.entry.amount is not None and charge.amount is None:
            line = replace(line, quantity=charge.quantity, rate=listed.entry.amount)
        return replace(line, kind=LineKind.CREDIT if amount < 0 else line.kind, ref=f"{CHARGE_REF}{charge.id}")

    def _description(self, listed: Listed[ListedCharge]) -> str:
        charge, name = self.charge, listed.entry.name
        if listed.code in (OTHER, CREDIT):
            return charge.description or name
        if (noun := "minute" if listed.entry.labor else TIME_LOST.get(listed.code)) and charge.amount is None:
            name += f", {counted(charge.quantity, noun)}"
        return f"{name}: {charge.description}" if charge.description else name

    def _unpriced(self) -> Hold:
        tariff = self.customer.prices.on(self.charge.day).own.code
        return Hold(f"{tariff} has no price for the {self.charge.code} of {self.charge.day}. Enter its amount.")
