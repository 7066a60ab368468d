"""All that a circuit owes: installation, its months, and termination."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import partial
from typing import Any

from tariffs.engine.access.factors import Applied
from tariffs.engine.calendar import DAY, BillCycle
from tariffs.engine.circuits.prices import CircuitPrices
from tariffs.engine.circuits.termination import liability
from tariffs.engine.circuits.values import CircuitFacts
from tariffs.engine.lines import Line, Owed
from tariffs.engine.money import dollars, extend, share
from tariffs.engine.one_time import one_time_line, portion, split_by_piu
from tariffs.engine.price_list import PriceList
from tariffs.engine.promotions import Promotion, Promotions
from tariffs.engine.recurring import MONTH, Stint, Tenure, recurring_line
from tariffs.engine.traffic import Jurisdiction
from tariffs.engine.wording import counted

# Begins the `ref` of exactly the lines that count as dedicated purchases.
CIRCUIT_REF = "circuit:"
# A key of the trace. Lines without it date from when a switched service was priced whole, and stay as they are.
SPLIT_RULE = "split_if_switched"


@dataclass(frozen=True, kw_only=True)
class Customer:
    """What an account brings to the pricing of its circuits and one-time charges."""

    cycle: BillCycle
    billed_from: date
    prices: PriceList
    # The PIU for the bill of a date.
    piu: Callable[[date], Applied]
    # Gives the refs of the circuit lines that stand billed without `SPLIT_RULE`.
    billed_whole: Callable[[], Collection[str]] = tuple


@dataclass(frozen=True)
class CircuitRating:
    circuit: CircuitFacts
    customer: Customer

    def owed(self, bill_date: date) -> list[Owed]:
        """From the account's start through this bill."""
        start, stop = self.circuit.start, self.circuit.stop or date.max
        if start > bill_date:
            return []
        return [*self.monthly(bill_date), *self.installation(), *(self.termination() if stop <= bill_date else ())]

    def owed_since(self, last_bill_date: date, bill_date: date) -> list[Owed] | None:
        """What `owed` has gained since an earlier bill. None if a start or a stop has come, which needs the whole."""
        start, stop = self.circuit.start, self.circuit.stop or date.max
        if start > bill_date or stop <= last_bill_date:
            return []
        if start > last_bill_date or stop <= bill_date:
            return None
        return list(self.monthly(bill_date, after=last_bill_date))

    def priced_on(self, day: date) -> CircuitPrices:
        """At the prices of the month that holds this day."""
        month_began = max(self.customer.cycle.before(day + DAY), self.circuit.start, self.customer.billed_from)
        return self._prices(month_began, self.customer.cycle.on_or_after(month_began))

    def priced_now(self, today: date) -> CircuitPrices:
        """For this month, or for its last one if it has stopped."""
        return self.priced_on(min(today, (self.circuit.stop or date.max) - DAY))

    def tenure(self) -> Tenure:
        minimum = self.priced_on(self.circuit.start).rules.minimum_period.months
        return Tenure(
            cycle=self.customer.cycle,
            start=self.circuit.start,
            stop=self.circuit.stop,
            billed_from=self.customer.billed_from,
            minimum_months=0 if self.circuit.outstanding_waived else minimum,
        )

    def monthly(self, bill_date: date, after: date = date.min) -> Iterator[Owed]:
        """`after` leaves out the bills through that date, for a circuit that has not stopped."""
        tenure = self.tenure()
        since = replace(tenure, billed_from=self.customer.cycle.after(after)) if after >= tenure.start else tenure
        stints = since.stints(bill_date)
        yield from (Owed(stint.own_bill_date, line) for stint in stints for line in self._recurring(stint))
        if promotion := self._promotion():
            elsewhere = max(0, (self.customer.billed_from - self.circuit.start).days)
            for stint in promotion.stints(tenure.stints(bill_date), elsewhere):
                for line in self._recurring(stint) if stint.own_bill_date > after else ():
                    # A promotion in the state tariff leaves the interstate share alone.
                    if "piu" not in line.trace or line.jurisdiction == Jurisdiction.INTRASTATE:
                        waiver = promotion.waiver(line, promotion.monthly_waived)
                        yield Owed(stint.own_bill_date, _marked(waiver) if SPLIT_RULE in line.trace else waiver)

    def installation(self) -> list[Owed]:
        start = self.circuit.start
        if start < self.customer.billed_from:
            return []
        priced, own_bill_date = self._for("installation", self.priced_on(start)), self.customer.cycle.on_or_after(start)
        price = priced.installation()
        fields = self._fields(priced, "installation") | {"tariff": price.tariff, "section": price.section}
        lines = [one_time_line(f"{self._name(priced)}, installation", price.amount, start, price.working, **fields)]
        if (promotion := self._promotion()) and self.circuit.install is None:
            lines.append(promotion.waiver(lines[0], promotion.installation_waived))
        return self._one_time(lines, own_bill_date, priced)

    def termination(self) -> list[Owed]:
        stop = self.circuit.stop
        if stop is None or stop < self.customer.billed_from:
            return []
        priced = self._for("termination", self.priced_on(stop - DAY))
        amount, steps = liability(priced, stop)
        section = rule.section if (rule := priced.rules.early_termination) else ""
        fields = self._fields(priced, "termination") | {"tariff": priced.own.tariff, "section": section}
        line = one_time_line(f"{self._name(priced)}, early termination", amount, stop, *steps, **fields)
        return self._one_time([line], self.customer.cycle.on_or_after(stop), priced)

    def _one_time(self, lines: list[Line], own_bill_date: date, priced: CircuitPrices) -> list[Owed]:
        lines = [line for line in lines if line.amount]
        if priced.own.entry.switched:
            lines = [part for line in lines for part in split_by_piu(line, self.customer.piu(own_bill_date))]
        return [Owed(own_bill_date, _marked(line) if priced.piu else line) for line in lines]

    def _prices(self, day: date, bill_date: date) -> CircuitPrices:
        return CircuitPrices.on(self.circuit, day, self.customer.prices, partial(self.customer.piu, bill_date))

    def _for(self, key: str, priced: CircuitPrices) -> CircuitPrices:
        """What was billed whole goes on being priced whole."""
        billed_whole = priced.is_split and self._ref(key) in self.customer.billed_whole()
        return replace(priced, piu=None) if billed_whole else priced

    def _recurring(self, stint: Stint) -> list[Line]:
        priced = self._for(stint.key, self._prices(stint.price_date, stint.own_bill_date))
        lines = self._shares(stint, priced) if priced.is_split else [self._whole(stint, priced)]
        return [_marked(line) for line in lines] if priced.piu else lines

    def _shares(self, stint: Stint, priced: CircuitPrices) -> list[Line]:
        piu, lines = self.customer.piu(stint.own_bill_date), list[Line]()
        for percent, side in priced.shares():
            whole = self._whole(stint, side)
            amount = extend(Fraction(stint.days, MONTH) * share(percent), side.monthly().amount)
            if lines and priced.facts.monthly is not None:
                # One price is being shared out, so rounding must neither make nor lose a cent.
                lines[0] = replace(lines[0], amount=whole.amount - amount)
            lines.append(replace(portion(whole, Jurisdiction(side.jurisdiction), percent, piu), amount=amount))
        for line in lines:
            line.trace["steps"].append(f"That share is {dollars(abs(line.amount))}.")
        return lines

    def _whole(self, stint: Stint, priced: CircuitPrices) -> Line:
        price = priced.monthly()
        fields = self._fields(priced, stint.key) | {"tariff": price.tariff, "section": price.section}
        return recurring_line(stint, price.amount, self._name(priced, with_term=True), price.working, **fields)

    def _promotion(self) -> Promotion | None:
        """Services under contract, or at an agreed price, get none (Cox §7.1)."""
        circuit, prices = self.circuit, self.customer.prices
        if not circuit.is_new or circuit.monthly is not None or prices.under_contract(circuit.start):
            return None
        promotions = prices.part(Promotions, circuit.start)
        first = self.priced_on(circuit.start)
        if promotions is None or self._for(self._first_key(), first).is_interstate:
            return None
        return promotions.offered(circuit.service, circuit.start, circuit.term_months)

    def _first_key(self) -> str:
        stints = self.tenure().stints(
            self.customer.cycle.on_or_after(max(self.circuit.start, self.customer.billed_from))
        )
        return stints[0].key if stints else ""

    def _name(self, priced: CircuitPrices, with_term: bool = False) -> str:
        term, miles = self.circuit.term_months, self.circuit.miles
        details = [term and f"{term}-month term", miles and counted(miles, "mile")]
        return ", ".join([priced.own.entry.name, *(each for each in details if each and with_term)])

    def _fields(self, priced: CircuitPrices, key: str) -> dict[str, Any]:
        return {"circuit": self.circuit.code, "jurisdiction": priced.jurisdiction, "ref": self._ref(key)}

    def _ref(self, key: str) -> str:
        return f"{CIRCUIT_REF}{self.circuit.id}:{key}"


def _marked(line: Line) -> Line:
    return replace(line, trace={**line.trace, SPLIT_RULE: True})
