"""Working out a bill, without writing anything."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from accounts.models import Company
from settlement.billing.bill import Bill, Charges
from settlement.billing.charges import access, circuits, lapses, late, one_time, plans, taxes
from settlement.billing.charges.counted import EarlierInvoices
from settlement.billing.review import undismissed
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.queries.balances import BalanceForward, balance_forward
from tariffs.engine.calendar import due_date
from tariffs.engine.lines import Line, total
from tariffs.engine.receivables.ageing import age_with_bill

# In the order of their lines on the invoice.
CHARGES: tuple[Callable[[Bill], Charges], ...] = (
    access.charges,
    circuits.charges,
    plans.charges,
    one_time.charges,
)
# These come last, and see the lines before them.
SURCHARGES: tuple[Callable[[Bill, Sequence[Line]], Charges], ...] = (lapses.charges,)


@dataclass(frozen=True)
class Plan:
    bill: Bill
    charges: Charges

    @property
    def lines(self) -> list[Line]:
        return self.charges.lines

    @property
    def total(self) -> Decimal:
        return total(self.lines)

    def invoice_lines(self) -> list[InvoiceLine]:
        """Unsaved, for a preview."""
        return [InvoiceLine(position=position, **vars(line)) for position, line in enumerate(self.lines, 1)]

    def invoice(self, forward: BalanceForward | None = None) -> Invoice:
        """The invoice that this plan would be, unnumbered and unsaved."""
        bill, account = self.bill, self.bill.account
        forward = forward or balance_forward(account, bill.bill_date)
        due = due_date(bill.terms, account.cycle, bill.bill_date, bill.run_date)
        details = {**letterhead(bill), "tariffs": _filed_names(bill, self.lines), "entries": forward.facts()}
        if position := self.charges.position:
            details["ageing"] = age_with_bill(position, bill.bill_date, due, forward.amount + self.total).facts()
        return Invoice(
            account=account,
            ban=account.ban,
            carrier_name=account.carrier.name,
            bill_date=bill.bill_date,
            attempt=bill.pending.attempt,
            issued_date=bill.run_date,
            due_date=due,
            from_date=bill.period.first,
            through_date=bill.period.last,
            previous_balance=forward.previous_balance,
            payments=forward.payments,
            adjustments=forward.adjustments,
            total=self.total,
            amount_due=forward.amount + self.total,
            details=details | self.charges.details,
        )


def plan_bill(bill: Bill) -> Plan:
    """Raises `Hold` if the bill lacks something it needs."""
    # A copy has read nothing yet, and what is on file may have changed since this one was last planned.
    bill, charges = replace(bill), Charges()
    for charge in CHARGES:
        charges.add(charge(bill))
    # Tax is printed after late charges, but a decrease and its tax together decide what was ever overdue.
    tax = taxes.charges(bill, tuple(charges.lines))
    earlier = EarlierInvoices(bill, Charges([*charges.lines, *tax.lines], details=charges.details | tax.details))
    ledger = late.charges(bill, earlier.decreases)
    for each in (ledger, earlier.charges(ledger.lines), tax):
        charges.add(each)
    for surcharge in SURCHARGES:
        charges.add(surcharge(bill, tuple(charges.lines)))
    charges.warnings = undismissed(bill.account, charges.warnings)
    return Plan(bill, charges)


def letterhead(bill: Bill) -> dict[str, Any]:
    """The parties and terms as they are today, for an invoice to keep."""
    tariff = bill.tariff.tariff
    return {
        "company": Company.current().printed(),
        "address": bill.account.address,
        "acna": bill.account.acna,
        "state": bill.account.state,
        "cics": bill.account.cics_held(bill.period.first, bill.bill_date),
        "tariff": {"code": tariff.code, "name": tariff.name, "issuer": tariff.issuer},
        "terms": bill.terms.model_dump(mode="json", include={"late_charge", "dispute_limit"}, exclude_none=True),
    }


def _filed_names(bill: Bill, lines: Sequence[Line]) -> dict[str, dict[str, str]]:
    tariffs = bill.shelf.with_codes({line.tariff for line in lines if line.tariff})
    return {each.code: {"name": each.name, "issuer": each.issuer, "filing": each.filing} for each in tariffs}
