"""Credits count toward a decrease in the invoice that they were given on, so that nothing is credited twice."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from django.db.models import Q

from settlement.billing.bill import Bill, BillWarning, Charges
from settlement.billing.models import Difference
from settlement.billing.out_of_date import look_after
from settlement.ledger.models import Decrease, Invoice, Recount
from settlement.ledger.queries.accruals import COUNTED
from settlement.ledger.queries.decreases import CREDITED, counted_so_far, credit_counted, decreases_in
from settlement.ledger.queries.periods import PLANNED, documents, planned
from tariffs.engine.lines import Line, LineKind, total
from tariffs.engine.money import ZERO, dollars


class EarlierInvoices:
    """What a bill's charges and taxes do to the invoices before it."""

    def __init__(self, bill: Bill, charges: Charges) -> None:
        self.bill, self._lines = bill, list(charges.lines)
        self._plan = planned(bill.account, bill.bill_date, self._lines, charges.details)
        days = self._plan.periods.keys() - {bill.bill_date}
        found = documents(bill.account, days) if days else []
        self._lowered = decreases_in([*found, self._plan], days, net=False)[PLANNED]
        self._touched = {each.number for each in found if days & each.periods.keys()} | bill.pending.recounts
        self._offsets = self._count(self._touched, [])

    @property
    def decreases(self) -> dict[int, Decimal]:
        """By invoice number, beyond what its credits had already given."""
        beyond = defaultdict(Decimal, self._lowered)
        for number, offset in self._offsets.items():
            # A credit that no longer counts lets through the decrease that it had stood for.
            if total(offset.lines) > 0 or number in self.bill.pending.recounts:
                beyond[number] -= total(offset.lines)
        return {number: amount for number, amount in beyond.items() if amount > 0}

    def charges(self, ledger_lines: Sequence[Line]) -> Charges:
        """A credit that names a late charge counts when that charge is credited back."""
        offsets, result = dict(self._offsets), Charges()
        if refs := [line.ref for line in ledger_lines if line.amount < 0]:
            named = Q(disputes__lines__ref__in=refs) | Q(corrections__credit_terms__lines__ref__in=refs)
            offsets |= self._count(
                set(self.bill.account.invoices.filter(named).values_list("pk", flat=True)), ledger_lines
            )
        for _, each in sorted(offsets.items()):
            result.add(each)
        recounted = self.bill.pending.recounts | {number for number, each in offsets.items() if each.lines}
        result.on_issue.append(partial(_record, decreases=self.decreases, recounted=recounted))
        if self._touched or self.bill.pending.accepted or self.bill.rebills:
            days = {*self._plan.periods, *self.bill.pending.accepted}
            result.on_issue.append(partial(look_after, own_bill_dates=days, bill=self.bill))
        return result

    def _count(self, numbers: set[int], ledger_lines: Sequence[Line]) -> dict[int, Charges]:
        if not numbers:
            return {}
        invoices = self.bill.account.invoices.filter(CREDITED, pk__among=numbers).defer("details").distinct()
        return {invoice.number: self._offset(invoice, ledger_lines) for invoice in invoices.standing()}

    def _offset(self, invoice: Invoice, ledger_lines: Sequence[Line]) -> Charges:
        bill, result, lines = self.bill, Charges(), [*self._lines, *ledger_lines]
        owed, before = credit_counted(invoice, self._plan, lines), counted_so_far(invoice)
        amount = owed - before
        if amount > 0 and bill.past_limit(invoice.bill_date):
            # Only what this bill's own decrease covers is no net increase.
            most = max(ZERO, owed - credit_counted(invoice)) if not bill.rebills else amount
            if amount > most:
                message = (
                    f"{dollars(amount - most)} was credited twice on invoice {invoice}, which is past {bill.limit}. "
                    "It is not charged back."
                )
                result.warnings.append(BillWarning(f"past-limit-credit:{invoice}", message))
                amount = most
        result.lines += [_line(invoice, amount, owed, before)] if amount else []
        return result


def _line(invoice: Invoice, amount: Decimal, owed: Decimal, before: Decimal) -> Line:
    steps = [f"Disputes and credit notes on invoice {invoice} had already given {dollars(owed)} of its decreases."]
    if before:
        steps.append(f"{dollars(before)} was counted before, which leaves {dollars(amount)}.")
    return Line(
        kind=LineKind.CREDIT,
        description=f"{'Already credited' if amount > 0 else 'Credit that no longer counts,'} on invoice {invoice}",
        quantity=Decimal(1),
        rate=amount,
        amount=amount,
        ref=f"{COUNTED}{invoice}",
        trace={"steps": steps},
    )


def _record(invoice: Invoice, *, decreases: dict[int, Decimal], recounted: set[int]) -> None:
    for number, amount in sorted(decreases.items()):
        Decrease.objects.create(invoice=invoice, corrects_id=number, amount=amount)
    if recounted:
        Recount.objects.filter(pk__in=recounted).delete()
        twice = Difference.objects.filter(invoice__in=recounted, own_bill_date=None, billed_on=None)
        twice.exclude(status=Difference.Status.LEFT).update(status=Difference.Status.BILLED, billed_on=invoice)
