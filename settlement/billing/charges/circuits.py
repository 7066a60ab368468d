"""Circuits: installation, the month ahead, odd days and termination."""

from dataclasses import replace
from datetime import date
from functools import cache, partial

from accounts.models import Account
from accounts.queries.circuits import circuits_of, customer
from settlement.billing.bill import Bill, Charges
from settlement.billing.charges.settled import Settling
from settlement.billing.owed import settle
from settlement.ledger.models import InvoiceLine
from settlement.usage.queries.periods import period_usage
from tariffs.engine.access.groups import measured_piu, with_local_calls
from tariffs.engine.circuits.rating import CIRCUIT_REF, SPLIT_RULE, Customer


def charges(bill: Bill) -> Charges:
    if not (bill.has.circuits and (circuits := circuits_of(bill.account))):
        return settle(bill, CIRCUIT_REF, [])
    settling = Settling(bill, customer_of(bill))
    owed = [each for circuit in circuits for each in settling.owed(circuit)]
    past = (lambda ref: _circuit_id(ref) not in settling.settled) if settling.has_past_to_read else None
    result = settle(bill, CIRCUIT_REF, owed, past)
    if not bill.rebills:
        result.on_issue.append(partial(settling.record, unsettled={_circuit_id(key) for key, _ in result.warnings}))
    # By ref, since a circuit that has moved keeps its ID and has other ends.
    ends = {f"{CIRCUIT_REF}{each.id}": list(each.ends) for each in circuits if any(each.ends)}
    if billed := {":".join(line.ref.split(":")[:2]) for line in result.lines} & ends.keys():
        result.details["circuit_ends"] = {ref: ends[ref] for ref in sorted(billed)}
    return result


def _circuit_id(text: str) -> str:
    """From a ref, or from a warning's key that ends in one."""
    return text.partition(CIRCUIT_REF)[2].partition(":")[0]


def customer_of(bill: Bill) -> Customer:
    account = bill.account

    @cache
    def measured(bill_date: date) -> int | None:
        rows = period_usage(account, account.cycle.period(bill_date)).standing
        return measured_piu(with_local_calls(rows, cache(lambda day: account.tariffs_on(day).local_tariff_id)))

    return replace(customer(account, bill.shelf, measured), billed_whole=cache(partial(_billed_whole, account)))


def _billed_whole(account: Account) -> set[str]:
    lines = InvoiceLine.objects.standing().filter(invoice__account=account, ref__startswith=CIRCUIT_REF, reverses=None)
    return set(lines.not_access().exclude(trace__has_key=SPLIT_RULE).values_list("ref", flat=True))
