"""A carrier's dedicated purchases, which set its contract discount."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Sum

from accounts.models import Account, Circuit, Purchase
from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill
from settlement.billing.charges import circuits
from settlement.billing.schedule import last_bill_date_of_each
from settlement.ledger.models import InvoiceLine
from tariffs.engine.access.discount import ContractDiscount, Discount
from tariffs.engine.calendar import DAY, Period, month_of
from tariffs.engine.circuits.rating import CIRCUIT_REF
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO


def discount_for(bill: Bill) -> Discount | None:
    """None unless the bill is dated within a contract, under a tariff that gives a discount."""
    terms = bill.tariff.part(ContractDiscount, bill.bill_date) if bill.account.contract_on(bill.bill_date) else None
    if terms is None:
        return None
    months = terms.window(bill.bill_date)
    _wait_for_circuit_invoices(bill, Period(months[0], month_of(months[-1]).last))
    return Discount(terms, monthly_purchases(bill.account.carrier_id, months))


def monthly_purchases(carrier_id: int, months: Sequence[date]) -> dict[date, Decimal | None]:
    """The amounts loaded for each month, plus the circuit lines invoiced in it. None where there is neither."""
    days = (months[0], month_of(months[-1]).last)
    purchases: dict[date, Decimal | None] = dict.fromkeys(months)
    for day, amount in (*_loaded(carrier_id, *days), *_invoiced(carrier_id, *days)):
        month = day.replace(day=1)
        purchases[month] = (purchases[month] or ZERO) + amount
    return purchases


@prepared
def _loaded(carrier_id: int, first: date, last: date) -> QuerySet[Purchase, Any]:
    return Purchase.objects.filter(carrier_id=carrier_id, month__range=(first, last)).values_list("month", "amount")


@prepared
def _invoiced(carrier_id: int, first: date, last: date) -> QuerySet[InvoiceLine, Any]:
    lines = InvoiceLine.objects.standing().filter(ref__startswith=CIRCUIT_REF)
    lines = lines.filter(invoice__account__carrier_id=carrier_id, invoice__bill_date__range=(first, last))
    return lines.order_by().values_list("invoice__bill_date").annotate(Sum("amount"))


@prepared
def _siblings_with_circuits(carrier_id: int, account_id: int, last: date) -> QuerySet[Any]:
    siblings = Account.objects.filter(carrier_id=carrier_id).exclude(pk=account_id)
    siblings = siblings.filter(Exists(Circuit.objects.filter(account=OuterRef("pk"), start_date__lte=last)))
    return siblings.annotate(last_billed=last_bill_date_of_each())


def _wait_for_circuit_invoices(bill: Bill, window: Period) -> None:
    """The average must not depend on which of a carrier's accounts is billed first."""
    for sibling in _siblings_with_circuits(bill.account.carrier_id, bill.account.pk, window.last):
        first = max(sibling.start_date, window.first, (sibling.last_billed or date.min) + DAY)
        for day in sibling.cycle.dates(first, window.last):
            if _adds_circuit_lines(Bill(sibling, day, bill.run_date, bill.shelf), sibling.last_billed):
                raise Hold(
                    f"The discount counts the circuits on {sibling}'s bill of {day}, which is held or not yet issued. "
                    "Issue that bill first."
                )


def _adds_circuit_lines(bill: Bill, last_billed: date | None) -> bool:
    """Whether this open bill has circuit lines that the open bill before it, if any, would not take."""
    previous = bill.account.cycle.before(bill.bill_date)
    try:
        lines = circuits.charges(bill).lines
        if lines and previous >= bill.account.start_date and previous > (last_billed or date.min):
            return lines != circuits.charges(replace(bill, bill_date=previous)).lines
    except Hold:
        return True
    return bool(lines)
