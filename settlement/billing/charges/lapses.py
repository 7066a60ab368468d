"""Prepaid balances that lapse unused (Prodigy §3.4.1). It comes after taxes, as it takes whatever is left."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum
from django.db.models.functions import Coalesce

from accounts.queries.subscriptions import prepaid_offer
from settlement.billing.bill import Bill, Charges
from settlement.billing.owed import settle
from settlement.ledger.models import InvoiceLine
from settlement.ledger.models.entries import DOCUMENTS
from settlement.usage.queries.toll import days_called
from tariffs.engine.lines import Line, Owed, total
from tariffs.engine.toll.prepaid import LAPSE_REF, lapse_line, lapses


def charges(bill: Bill, lines: Sequence[Line]) -> Charges:
    # A balance is looked up by planning the next bill early, and nothing lapses ahead of its day.
    today = min(bill.bill_date, bill.run_date)
    offer = prepaid_offer(bill.account, bill.tariff.plans, today)
    if offer is None:
        return Charges()
    owed: list[Owed] = []
    for last_call, last_day in lapses(offer, days_called(bill.account, today), today):
        if (left := _credit(bill, last_day, [*lines, *(each.line for each in owed)])) > 0:
            owed.append(Owed(bill.account.cycle.after(last_day), lapse_line(offer, last_call, last_day, left)))
    return settle(bill, LAPSE_REF, owed)


def _credit(bill: Bill, day: date, unbilled: Sequence[Line]) -> Decimal:
    """What was paid in by that day, less what was charged for the days up to it, on whatever bill."""
    paid = -bill.account.entries.through(day).exclude(kind__in=DOCUMENTS).balance()
    lines = InvoiceLine.objects.standing().filter(invoice__account=bill.account).exclude(ref__startswith=LAPSE_REF)
    dated = lines.alias(day=Coalesce("through_date", "invoice__bill_date")).filter(day__lte=day)
    billed = dated.aggregate(amount=Sum("amount"))["amount"] or 0
    return paid - billed - total(line for line in unbilled if (line.through_date or bill.bill_date) <= day)
