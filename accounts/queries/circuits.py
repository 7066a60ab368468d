"""An account's circuits and one-time charges, as the engine takes them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache, partial

from django.db.models import Q, QuerySet

from accounts.models import Account, Carrier, Circuit, CircuitChange
from accounts.models.contract_rates import price_list
from accounts.queries.factors import FactorFile
from accounts.queries.subscriptions import enrollments
from recordkeeping.prepared import prepared
from tariffs.engine.access.factors import Applied
from tariffs.engine.circuits.rating import CircuitRating, Customer
from tariffs.engine.circuits.schedule import Services
from tariffs.engine.circuits.values import CircuitFacts
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO
from tariffs.engine.toll.fees import Fees
from tariffs.queries import TariffShelf


def circuits_of(account: Account) -> list[CircuitFacts]:
    circuits, changes = _circuits(account.pk), defaultdict(list)
    for change in _changes(account.pk) if circuits else ():
        changes[change.circuit_id].append(change)
    for circuit in circuits:
        circuit.account = account
    return [each.frozen(changes[each.pk]) for each in circuits]


@prepared
def _circuits(account_id: int) -> QuerySet[Circuit]:
    return Circuit.objects.filter(account=account_id).select_related("a_end", "z_end")


@prepared
def _changes(account_id: int) -> QuerySet[CircuitChange]:
    return CircuitChange.objects.filter(circuit__account=account_id)


def customer(
    account: Account, shelf: TariffShelf, measured_piu: Callable[[date], int | None] = lambda bill_date: None
) -> Customer:
    factor_file = cache(partial(FactorFile, account))

    @cache
    def piu(bill_date: date) -> Applied:
        rules = shelf[account.tariffs_on(bill_date, corrected=True).tariff_id].factor_rules(bill_date)
        factors = factor_file().on(bill_date, rules)
        # A charge has no direction, so only a report for all traffic applies.
        reported = factors.piu_report("", "") and not factors.prefer_measured_piu
        return factors.piu("", "", measured=None if reported else measured_piu(bill_date))

    return Customer(cycle=account.cycle, billed_from=account.start_date, prices=price_list(account, shelf), piu=piu)


def plan_fees(account: Account, shelf: TariffShelf, day: date, plan: str) -> Decimal:
    """The monthly charge on a day for one of the account's toll plans, or for them all."""
    taken = (each for each in enrollments(account) if each.covers(day) and plan in ("", each.plan))
    fees = (Fees(shelf[account.tariff_id].plans, each, account.cycle, account.start_date) for each in taken)
    return sum((each.monthly_charge(day) for each in fees), ZERO)


def monthly_charges(circuits: Iterable[Circuit], today: date) -> Iterator[Decimal | None]:
    """One for each circuit, with None where it lacks a price."""
    customer_of = cache(partial(customer, shelf=TariffShelf()))
    for circuit in circuits:
        try:
            yield CircuitRating(circuit.frozen(), customer_of(circuit.account)).priced_now(today).monthly().amount
        except Hold:
            yield None


def stay_on(account: Account, code: str, day: date) -> Circuit | None:
    """Of the circuits with this ID, the last that had started by this day, or else the first."""
    stays = account.circuits.filter(code__iexact=code).order_by("start_date")
    return stays.filter(start_date__lte=day).last() or stays.first()


def services_offered(accounts: Iterable[Account], day: date) -> dict[str, str]:
    """The names of the circuit services in these accounts' tariffs, by code."""
    shelf = TariffShelf()
    parts = (part for account in accounts for _, part in price_list(account, shelf).parts(Services, day))
    return {code: service.name for part in parts for code, service in part.entries.items()}


def may_order(carrier: Carrier) -> bool:
    sells_circuits = Q(tariff__provisions__key=Services.key) | Q(tariff__extends__provisions__key=Services.key)
    return carrier.accounts.filter(sells_circuits).exists() or Circuit.objects.filter(account__carrier=carrier).exists()
