"""A circuit's monthly and installation prices on one day."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from tariffs.engine.access.factors import Applied
from tariffs.engine.circuits.schedule import USUAL_CIRCUIT_RULES, CircuitRules, Service, Services, TermRates
from tariffs.engine.circuits.values import CircuitFacts
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO, dollars, extend, figure, share
from tariffs.engine.price_list import Listed, PriceList
from tariffs.engine.traffic import Jurisdiction


class Price(NamedTuple):
    amount: Decimal
    tariff: str
    section: str
    working: str


@dataclass(frozen=True)
class CircuitPrices:
    """Raises `Hold` for a price that is neither agreed nor in the tariff."""

    facts: CircuitFacts
    day: date
    prices: PriceList
    # Gives the PIU that splits a switched service. Without it, the service is priced whole, as dedicated transport is.
    piu: Callable[[], Applied] | None = None
    # Set for one jurisdiction's share of a switched service.
    side: Jurisdiction | None = None

    @classmethod
    def on(
        cls, circuit: CircuitFacts, day: date, prices: PriceList, piu: Callable[[], Applied] | None = None
    ) -> "CircuitPrices":
        return cls(circuit.on(day), day, prices.on(day), piu)

    @cached_property
    def rules(self) -> CircuitRules:
        return self.prices.part(CircuitRules, self.day) or USUAL_CIRCUIT_RULES

    @cached_property
    def own(self) -> Listed[Service]:
        """The service in the account's own tariff. One that it does not list is a custom service (Cox §4.3.5)."""
        service = self.facts.service
        listed = self.prices.find(Services, service, self.day)
        return listed or Listed(self.prices.own.code, service, Service(name=service))

    @property
    def is_split(self) -> bool:
        return self.piu is not None and self.own.entry.switched

    def shares(self) -> list[tuple[Decimal, "CircuitPrices"]]:
        """Each jurisdiction's percentage of a split service, with its prices (Cox §2.20.8). Any other is one whole."""
        if self.piu is None or not self.is_split:
            return [(Decimal(100), self)]
        piu = self.piu().percent
        percents = {Jurisdiction.INTERSTATE: piu, Jurisdiction.INTRASTATE: 100 - piu}
        return [(percent, replace(self, piu=None, side=side)) for side, percent in percents.items() if percent]

    @property
    def is_interstate(self) -> bool:
        if self.side or self.is_split:
            return self.side == Jurisdiction.INTERSTATE
        return self.facts.interstate_percent > self.rules.interstate_above.percent

    @property
    def jurisdiction(self) -> str:
        return (Jurisdiction.INTERSTATE if self.is_interstate else Jurisdiction.INTRASTATE).value

    def monthly(self) -> Price:
        if self.facts.monthly is not None:
            return self._agreed(self.facts.monthly, "monthly charge")
        if self.is_split:
            return self._blended()
        listed, term = self._listed(), self.facts.term_months
        if term not in listed.entry.terms:
            lacking = f"a term of {term} months" if listed.entry.terms else self.facts.service
            raise Hold(
                f"Circuit {self.facts.code} has no agreed monthly price, and {listed.tariff} has no rate for "
                f"{lacking} on {self.day}. Enter the price on the circuit."
            )
        elements = self._elements(listed, listed.entry.terms[term])
        amount = sum((count * rate for _, count, rate in elements), ZERO)
        parts = " + ".join(f"{name} {count} × {dollars(rate)}" for name, count, rate in elements)
        working = f"At the {term}-month rates of {listed.tariff}: {parts} = {dollars(amount)} a month."
        return Price(amount, listed.tariff, listed.entry.section, self._why_interstate() + working)

    def shorter_term(self, months_served: int) -> tuple[int, Decimal] | None:
        """The longest term that so many months complete, with its monthly charge. An agreed price has none."""
        listed = [set(each._listed().entry.terms) for _, each in self.shares()] if self.facts.monthly is None else []
        terms = set.intersection(*listed) if listed else set()
        if term := max((each for each in terms if each <= months_served), default=0):
            return term, replace(self, facts=replace(self.facts, term_months=term)).monthly().amount
        return None

    def installation(self) -> Price:
        if self.facts.install is not None:
            return self._agreed(self.facts.install, "installation charge")
        if self.facts.monthly is not None and self.own.entry.installation is None:
            return self._agreed(ZERO, "installation charge")
        listed = self._listed()
        if (amount := listed.entry.installation) is None:
            raise Hold(
                f"Circuit {self.facts.code} has no agreed price, and {listed.tariff} has no installation charge for "
                f"{self.facts.service} on {self.day}. Enter its prices on the circuit."
            )
        working = f"Installation is {dollars(amount)} for the circuit under {listed.tariff}."
        return Price(amount, listed.tariff, listed.entry.section, self._why_interstate() + working)

    def _blended(self) -> Price:
        shares = [(percent, each.jurisdiction, each.monthly()) for percent, each in self.shares()]
        amount = sum((extend(price.amount, share(percent)) for percent, _, price in shares), ZERO)
        parts = " + ".join(f"{figure(percent)}% {side} at {dollars(price.amount)}" for percent, side, price in shares)
        working = " ".join([*(price.working for *_, price in shares), f"By the PIU, {parts} = {dollars(amount)}."])
        return Price(amount, self.own.tariff, self.own.entry.section, working)

    def _agreed(self, amount: Decimal, what: str) -> Price:
        tariff, section = self.own.tariff, self.own.entry.section
        if self.is_interstate:
            tariff, section = self.prices.interstate.code if self.prices.interstate else "", ""
        return Price(amount, tariff, section, f"The agreed {what} is {dollars(amount)}.")

    def _listed(self) -> Listed[Service]:
        if not self.is_interstate:
            return self.own
        why = f"Circuit {self.facts.code} is {figure(self.facts.interstate_percent)}% interstate"
        if self.side:
            why = f"Circuit {self.facts.code} is switched access, of which the PIU makes a share interstate"
        return self.prices.find_interstate(Services, self.facts.service, self.day, why)

    def _why_interstate(self) -> str:
        percent, limit = figure(self.facts.interstate_percent), figure(self.rules.interstate_above.percent)
        by_rule = self.is_interstate and not self.side
        return f"Its traffic is {percent}% interstate, which is more than {limit}%. " if by_rule else ""

    def _elements(self, listed: Listed[Service], rates: TermRates) -> list[tuple[str, int, Decimal]]:
        code, miles, channels = self.facts.code, self.facts.miles, self.facts.channels
        elements = [("channel terminations", listed.entry.terminations, rates.channel_termination)]
        if miles is None and rates.has_mileage:
            raise Hold(f"Circuit {code} is priced by the mile, and has no miles. Enter them, even if they are zero.")
        if miles:
            elements += [("fixed mileage", 1, rates.fixed_mileage), ("miles", miles, rates.per_mile)]
        if miles and channels:
            if rates.per_channel is None:
                raise Hold(f"Circuit {code} lists 64 Kbps channels, and {listed.tariff} has no rate for them.")
            elements.append(("64 Kbps channels", channels, rates.per_channel))
        return elements
