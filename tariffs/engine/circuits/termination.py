"""What leaving a circuit's term early costs (Cox §4.2.3)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta

from tariffs.engine.circuits.prices import CircuitPrices
from tariffs.engine.money import ZERO, dollars, extend, figure, share, to_cents, to_places
from tariffs.engine.recurring import MONTH


def liability(priced: CircuitPrices, stop: date) -> tuple[Decimal, list[str]]:
    """The charge and its working, at the prices of the circuit's last month."""
    circuit, rule = priced.facts, priced.rules.early_termination
    if circuit.termination is not None:
        return circuit.termination, [f"The agreed termination charge is {dollars(circuit.termination)}."]
    served = relativedelta(stop, circuit.start)
    whole = served.years * 12 + served.months
    # The minimum period has been charged in full, so it is no part of the balance.
    charged = max(whole + Fraction(served.days, MONTH), Fraction(priced.rules.minimum_period.months))
    left = circuit.term_months - charged
    if rule is None or left <= 0 or circuit.outstanding_waived:
        return ZERO, []
    monthly = priced.monthly().amount
    balance = extend(left * share(rule.percent), monthly)
    steps = [
        f"The {circuit.term_months}-month term began on {circuit.start}. Service ends on {stop}, "
        f"after {whole} whole months.",
        f"{figure(rule.percent)}% of the {figure(to_places(left, 4))} months left, at {dollars(monthly)}, "
        f"is {dollars(balance)}.",
    ]
    if (shorter := priced.shorter_term(whole)) is None:
        return balance, [*steps, "No shorter term with rates of its own was completed, so that is the charge."]
    term, its_monthly = shorter
    difference = to_cents(max(ZERO, its_monthly - monthly) * whole)
    steps += [
        f"The longest term completed, {term} months, costs {dollars(its_monthly)} a month: "
        f"{whole} × ({dollars(its_monthly)} − {dollars(monthly)}) is {dollars(difference)}.",
        f"The lesser is {dollars(min(balance, difference))}.",
    ]
    return min(balance, difference), steps
