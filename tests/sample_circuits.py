"""Invented circuits, orders and charges. A 10-mile DS1 costs $474, $357 or $279 a month for 12, 36 or 60 months."""

from decimal import Decimal

from accounts.models import Charge, Circuit, ContractRates, Order
from accounts.operations.orders import request_order
from tariffs.operations.filings import install_tariff_file
from tests import sample
from tests.sample import D


def circuit(account, start="2025-03-01", stop=None, **fields):
    defaults = {"code": "C1", "service": "DS1", "term_months": 12, "miles": 10}
    return _saved(Circuit(account=account, start_date=D(start), stop_date=stop and D(stop), **defaults | fields))


def charge(account, code, quantity=1, day="2026-03-10", **fields):
    return _saved(Charge(account=account, charge_date=D(day), code=code, quantity=Decimal(quantity), **fields))


def order(account, kind="install", requested="2026-03-02", wanted="2026-03-17", **fields):
    defaults = {"service": "DS1", "term_months": 12, "miles": 10} if kind == "install" else {}
    dates = {"requested_date": D(requested), "wanted_date": D(wanted)}
    return request_order(Order(account=account, kind=kind, **dates, **defaults | fields))


def contract_rates(account, parts, start="2026-03-01", end=None):
    tariff = install_tariff_file(f"code: AGREED\n{parts}", "agreed.yaml").tariff
    return _saved(ContractRates(account=account, tariff=tariff, start_date=D(start), end_date=end and D(end)))


def amounts(run_date):
    """Bill, and give each line's amount on the last invoice issued."""
    issued = sample.invoices(run_date)
    return [str(line.amount) for line in issued[-1].lines.exclude(kind="late_charge")] if issued else []


def hold(run_date):
    return " ".join(outcome.reason for outcome in sample.bill(run_date))


def _saved(record):
    record.full_clean()
    record.save()
    return record
