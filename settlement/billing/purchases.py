"""A carrier's dedicated purchases, which set its contract discount."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from accounts.models import Purchase
from settlement.billing.bill import Bill
from settlement.ledger.models import InvoiceLine
from tariffs.engine.access.discount import ContractDiscount, Discount
from tariffs.engine.calendar import month_of
from tariffs.engine.lines import LineKind
from tariffs.engine.money import ZERO


def discount_for(bill: Bill) -> Discount | None:
    """None unless the bill is dated within a contract, under a tariff that gives a discount."""
    terms = bill.tariff.part(ContractDiscount, bill.bill_date) if bill.account.contract_on(bill.bill_date) else None
    if terms is None:
        return None
    return Discount(terms, monthly_purchases(bill.account.carrier_id, terms.window(bill.bill_date)))


def monthly_purchases(carrier_id: int, months: Sequence[date]) -> dict[date, Decimal | None]:
    """The amounts loaded for each month, plus the circuit lines invoiced in it. None where there is neither."""
    days = (months[0], month_of(months[-1]).last)
    loaded = Purchase.objects.filter(carrier_id=carrier_id, month__range=days).values_list("month", "amount")
    circuit_lines = (
        InvoiceLine.objects.standing()
        .filter(invoice__account__carrier_id=carrier_id, invoice__bill_date__range=days)
        .filter(kind__in=[LineKind.RECURRING, LineKind.ONE_TIME])
        .exclude(circuit="")
    )
    invoiced = circuit_lines.order_by().values_list("invoice__bill_date").annotate(Sum("amount"))
    purchases: dict[date, Decimal | None] = dict.fromkeys(months)
    for day, amount in (*loaded, *invoiced):
        month = day.replace(day=1)
        purchases[month] = (purchases[month] or ZERO) + amount
    return purchases
