"""An account's circuits and one-time charges, as the engine takes them."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from accounts.models import Account, Circuit
from accounts.models.contract_rates import price_list
from accounts.queries.factors import FactorFile
from accounts.queries.subscriptions import enrollments
from tariffs.engine.access.factors import Applied
from tariffs.engine.circuits.rating import CircuitRating, Customer
from tariffs.engine.circuits.values import CircuitFacts
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO
from tariffs.engine.toll.fees import Fees
from tariffs.queries import TariffShelf


def circuits_of(account: Account) -> list[CircuitFacts]:
    return [each.frozen() for each in account.circuits.select_related("a_end", "z_end").prefetch_related("changes")]


def customer(
    account: Account, shelf: TariffShelf, measured_piu: Callable[[date], int | None] = lambda bill_date: None
) -> Customer:
    def piu(bill_date: date) -> Applied:
        factors = FactorFile(account).on(bill_date, shelf[account.tariff_id].factor_rules(bill_date))
        # A one-time charge has no direction, so only a report for all traffic applies.
        return factors.piu("", "", measured=measured_piu(bill_date))

    return Customer(cycle=account.cycle, billed_from=account.start_date, prices=price_list(account, shelf), piu=piu)


def plan_fees(account: Account, shelf: TariffShelf, day: date, plan: str) -> Decimal:
    """The monthly charge on a day for one of the account's toll plans, or for them all."""
    taken = (each for each in enrollments(account) if each.covers(day) and plan in ("", each.plan))
    fees = (Fees(shelf[account.tariff_id].plans, each, account.cycle, account.start_date) for each in taken)
    return sum((each.monthly_charge(day) for each in fees), ZERO)


def monthly_charge(circuit: Circuit, day: date, shelf: TariffShelf | None = None) -> Decimal | None:
    """For the month that holds this day, or its last month. None while it lacks a price."""
    rating = CircuitRating(circuit.frozen(), customer(circuit.account, shelf or TariffShelf()))
    try:
        return rating.priced_on(min(day, circuit.stop_date or day)).monthly().amount
    except Hold:
        return None
