"""Circuits: installation, the month ahead, odd days and termination."""

from functools import cache

from accounts.queries.circuits import circuits_of, customer
from settlement.billing.bill import Bill, Charges
from settlement.billing.owed import settle
from settlement.usage.queries.periods import period_usage
from tariffs.engine.access.groups import measured_piu
from tariffs.engine.circuits.rating import CIRCUIT_REF, CircuitRating, Customer
from tariffs.engine.lines import Owed


def charges(bill: Bill) -> Charges:
    owed: list[Owed] = []
    if circuits := circuits_of(bill.account):
        priced_for = customer_of(bill)
        owed = [each for circuit in circuits for each in CircuitRating(circuit, priced_for).owed(bill.bill_date)]
    return settle(bill, CIRCUIT_REF, owed)


def customer_of(bill: Bill) -> Customer:
    account = bill.account
    measured = cache(lambda day: measured_piu(period_usage(account, account.cycle.period(day)).standing))
    return customer(account, bill.shelf, measured)
