"""Toll, WATS and prepaid plans: each subscription's fees, then the calls."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import Sum

from accounts.queries.subscriptions import enrollments
from settlement.billing.bill import Bill, Charges
from settlement.billing.charges import toll
from settlement.billing.owed import settle
from settlement.ledger.models import InvoiceLine
from tariffs.engine.lines import Line, Owed, total
from tariffs.engine.promotions import Promotions
from tariffs.engine.toll.fees import FEE_REF, Fees
from tariffs.engine.toll.month import period_ref
from tariffs.engine.toll.values import Enrollment


def charges(bill: Bill) -> Charges:
    if not bill.tariff.plans.latest:
        return Charges()
    taken = enrollments(bill.account)
    calls = toll.charges(bill, [each.not_before(bill.account.start_date) for each in taken])
    result = settle(bill, FEE_REF, [owed for each in taken for owed in _fees(bill, each, taken, calls.lines)])
    result.add(calls)
    return result


def _fees(
    bill: Bill, enrollment: Enrollment, taken: Sequence[Enrollment], call_lines: Sequence[Line]
) -> Iterator[Owed]:
    promotions = bill.tariff.part(Promotions, enrollment.start)
    promotion = (
        promotions.offered(enrollment.plan, enrollment.start, enrollment.term_months or 0) if promotions else None
    )
    fees = Fees(bill.tariff.plans, enrollment, bill.account.cycle, bill.account.start_date, promotion, taken)
    yield from fees.owed(bill.bill_date)
    refs = [f"{period_ref(period)}{enrollment.id}:" for period in fees.periods_to_average(bill.bill_date)]
    yield from fees.termination([_usage(bill, ref, call_lines) for ref in refs])


def _usage(bill: Bill, ref: str, call_lines: Sequence[Line]) -> Decimal:
    """What one period's calls come to, on earlier invoices and on this one."""
    billed = InvoiceLine.objects.standing().filter(invoice__account=bill.account, ref__startswith=ref)
    earlier = billed.aggregate(amount=Sum("amount"))["amount"] or 0
    return earlier + total(line for line in call_lines if line.ref.startswith(ref))
