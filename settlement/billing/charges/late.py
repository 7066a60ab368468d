"""Late charges, interest credits and returned check fees.

Each bill works out afresh what is owed to date, and bills the difference from what stands billed.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from settlement.billing.bill import Bill, Charges
from settlement.ledger.models import Entry
from settlement.ledger.queries import accruals
from settlement.ledger.queries.accruals import Billed
from settlement.ledger.queries.history import position_for_bill
from settlement.ledger.queries.rates import legal_maximum
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import ZERO, dollars, plain, to_cents
from tariffs.engine.receivables.application import Item, Position
from tariffs.engine.receivables.late import LegalMaximum, Span, accrued, interest_spans, late_spans, monthly_charge
from tariffs.engine.terms import LateCharge

GONE = "What gave rise to it has since been paid in time, disputed, credited, voided or reversed."


@dataclass(frozen=True)
class Accrual:
    """The whole of one charge, from its start through this bill."""

    ref: str
    owed: Decimal = ZERO
    section: str = ""
    period: Period | None = None
    steps: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)


def charges(bill: Bill) -> Charges:
    if bill.rebills:
        # They go over as they were. If the rebill changes them, the next bill finds that out.
        lines = (line.frozen() for line in bill.rebills.lines.all())
        return Charges(lines=[line for line in lines if line.ref.startswith(accruals.LEDGER_REFS)])
    position, maximum = position_for_bill(bill.account, bill.bill_date), legal_maximum(bill.account)
    found = [
        *_daily(bill, position, maximum),
        *_monthly(bill, position, maximum),
        *_interest(bill, position, maximum),
        *_return_fees(bill),
    ]
    billed = accruals.billed_so_far(bill.account)
    gone = [Accrual(ref, steps=[GONE]) for ref in sorted(set(billed) - {each.ref for each in found})]
    return Charges(lines=[line for each in (*found, *gone) if (line := _line(bill, each, billed[each.ref]))])


def _rule(bill: Bill, day: date) -> LateCharge | None:
    return bill.tariff.terms(day).late_charge


def _daily(bill: Bill, position: Position, maximum: LegalMaximum) -> Iterator[Accrual]:
    for item in position.items:
        rule = _rule(bill, item.debt.bill_date)
        if rule and rule.daily_factor and item.debt.number:
            spans = late_spans(item, bill.bill_date, rule.daily_factor, maximum)
            opening = f"Invoice {item.debt.number:06}, for {dollars(item.debt.total)}, was due on {item.debt.due_date}."
            if spans:
                ref = f"{accruals.LATE}{item.debt.number:06}"
                yield _by_the_day(ref, accrued(spans), rule.section, spans, [opening, *_excused(item)])


def _excused(item: Item) -> Iterator[str]:
    if item.credited:
        yield f"{dollars(item.credited)} was credited, and draws no late charge."
    if item.claimed:
        yield f"{dollars(item.claimed)} is in dispute, and draws none while the dispute is open."


def _monthly(bill: Bill, position: Position, maximum: LegalMaximum) -> Iterator[Accrual]:
    late = [item for item in position.items if item.owed_after(item.debt.due_date) or item.claims]
    items = [item for item in late if not ((rule := _rule(bill, item.debt.bill_date)) and rule.daily_factor)]
    if not items:
        return
    for day in bill.account.cycle.dates(min(item.debt.due_date for item in items) + DAY, bill.bill_date):
        rule = _rule(bill, day)
        if rule and rule.monthly_percent and (charge := monthly_charge(items, day, rule.monthly_percent, maximum)).base:
            overdue = {f"{number:06}": amount for number, amount in charge.overdue.items()}
            steps = [
                *(f"{dollars(amount)} of invoice {number} was overdue on {day}." for number, amount in overdue.items()),
                f"{plain(charge.percent)}% of {dollars(charge.base)} is {dollars(charge.amount)}.",
            ]
            facts = {"percent": plain(charge.percent), "overdue": {key: f"{each:.2f}" for key, each in overdue.items()}}
            yield Accrual(f"{accruals.MONTHLY_LATE}{day}", charge.amount, rule.section, None, steps, facts)


def _interest(bill: Bill, position: Position, maximum: LegalMaximum) -> Iterator[Accrual]:
    by_dispute = defaultdict(list)
    for overpayment in position.overpayments:
        by_dispute[overpayment.dispute].append(overpayment)
    for item in position.items:
        terms = bill.tariff.terms(item.debt.bill_date)
        factor = terms.late_charge and terms.late_charge.daily_factor
        for claim in item.claims:
            if factor and claim.id and (spans := interest_spans(by_dispute[claim.id], factor, maximum)):
                opening = (
                    f"Dispute {claim.id}, on invoice {claim.invoice:06}, was resolved on {claim.resolved_date} with a "
                    f"credit of {dollars(claim.credited)}. What had been paid earns interest until then, or until "
                    "it is refunded."
                )
                section = terms.dispute_limit.section if terms.dispute_limit else ""
                yield _by_the_day(f"{accruals.INTEREST}{claim.id}", -accrued(spans), section, spans, [opening])


def _by_the_day(ref: str, owed: Decimal, section: str, spans: list[Span], opening: list[str]) -> Accrual:
    period = Period(min(span.period.first for span in spans), max(span.period.last for span in spans))
    steps = [*opening, *map(str, spans), f"That comes to {dollars(abs(owed))}."]
    return Accrual(ref, owed, section, period, steps, {"spans": [span.facts() for span in spans]})


def _return_fees(bill: Bill) -> Iterator[Accrual]:
    for entry in bill.account.entries.through(bill.bill_date).standing().filter(kind=Entry.Kind.RETURN):
        if fee := bill.tariff.terms(entry.entry_date).returned_check:
            steps = [f"Payment {entry.reference}, for {dollars(entry.amount)}, came back on {entry.entry_date}."]
            period = Period(entry.entry_date, entry.entry_date)
            yield Accrual(f"{accruals.RETURN_FEE}{entry.pk}", to_cents(fee.amount), fee.section, period, steps)


def _line(bill: Bill, accrual: Accrual, billed: Billed) -> Line | None:
    amount = billed.still_to_bill(accrual.owed)
    if not amount:
        return None
    kind, description = _named(accrual.ref)
    steps = list(accrual.steps)
    if billed.charged:
        waived = f", of which {dollars(billed.waived)} was waived" if billed.waived else ""
        steps.append(f"Earlier bills had {dollars(billed.charged)}{waived}, which leaves {dollars(amount)}.")
        description += ", less what was billed before" if amount * billed.charged > 0 else ", corrected"
    return Line(
        kind=kind,
        description=description,
        quantity=Decimal(1),
        rate=amount,
        amount=amount,
        from_date=accrual.period.first if accrual.period else None,
        through_date=accrual.period.last if accrual.period else None,
        tariff=bill.tariff.code,
        section=accrual.section,
        ref=accrual.ref,
        trace={"steps": steps, "to_date": f"{accrual.owed:.2f}", "billed": f"{billed.net:.2f}", **accrual.facts},
    )


def _named(ref: str) -> tuple[LineKind, str]:
    topic, _, key = ref.partition(":")
    return {
        accruals.LATE: (LineKind.LATE_CHARGE, f"Late charge on invoice {key}"),
        accruals.MONTHLY_LATE: (LineKind.LATE_CHARGE, f"Late charge on what was overdue on {key}"),
        accruals.INTEREST: (LineKind.INTEREST_CREDIT, f"Interest on the credit for dispute {key}"),
        accruals.RETURN_FEE: (LineKind.ONE_TIME, "Returned check charge"),
    }[f"{topic}:"]
