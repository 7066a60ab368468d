"""Late charges, interest credits and returned check fees.

Each bill works out afresh what is owed since its account was last square, and bills that less what stands billed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill, Charges
from settlement.billing.charges.square import replay
from settlement.ledger.models import Entry, Invoice
from settlement.ledger.models.invoices import FIRST_BROUGHT_KEY
from settlement.ledger.queries import accruals
from settlement.ledger.queries.accruals import Billed
from settlement.ledger.queries.rates import legal_maximum
from settlement.ledger.queries.remittances import check_of
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.lines import Line, LineKind, total
from tariffs.engine.money import ZERO, dollars, plain, to_cents
from tariffs.engine.receivables.application import History, Item, Position
from tariffs.engine.receivables.late import (
    LegalMaximum,
    MonthlyCharge,
    Span,
    accrued,
    compound_spans,
    interest_spans,
    late_spans,
    monthly_charge,
)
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
    tariff: str = ""


def charges(bill: Bill, decreases: Mapping[int, Decimal] = {}) -> Charges:
    """`decreases` are what this bill takes off earlier invoices, by number."""
    if bill.rebills:
        # They go over as they were. If the rebill changes them, the next bill finds that out.
        lines = (line.frozen() for line in bill.rebills.lines.all())
        return Charges(lines=[line for line in lines if line.ref.startswith(accruals.LEDGER_REFS)])
    if not bill.has.entries:
        return Charges(position=Position(History()))
    maximum = legal_maximum(bill.account)
    position, since, details = replay(bill, decreases, maximum)
    items = list(_terms_of(bill, [item for item in position.items if item.claims or _was_late(item, bill.bill_date)]))
    found = [
        *_daily(bill, items, maximum),
        *_monthly(bill, items, maximum),
        *_interest(position, items, maximum),
        *_return_fees(bill),
    ]
    billed = accruals.billed_so_far(bill.account, since) if bill.has.other_lines else defaultdict(Billed)
    gone = [Accrual(ref, steps=[GONE]) for ref in sorted(set(billed) - {each.ref for each in found})]
    owed = [line for each in (*found, *gone) if (line := _line(bill, each, billed[each.ref]))]
    return Charges(lines=owed, details=details, position=position)


class _Issued(NamedTuple):
    """The terms that an invoice was issued under, which it keeps."""

    tariff: str
    late: LateCharge | None
    dispute_section: str


def _terms_of(bill: Bill, items: Sequence[Item]) -> Iterator[tuple[Item, _Issued]]:
    by_number = {item.debt.number: item for item in items}
    if brought := [item for item in items if item.debt.old_number]:
        # They were issued under no terms of ours, so take the account's as it started.
        first = replace(bill, bill_date=bill.account.start_date)
        section = first.terms.dispute_limit.section if first.terms.dispute_limit else ""
        yield from ((item, _Issued(first.tariff.code, first.terms.late_charge, section)) for item in brought)
    rows = _kept_terms([number for number in by_number if number]) if items else ()
    for number, tariff, terms in sorted(rows, key=lambda row: (by_number[row[0]].debt.bill_date, row[0])):
        late, limit = (terms or {}).get("late_charge"), (terms or {}).get("dispute_limit", {})
        yield (
            by_number[number],
            _Issued(str(tariff), late and LateCharge.model_validate(late), limit.get("section", "")),
        )


@prepared
def _kept_terms(numbers: Collection[int]) -> QuerySet[Invoice, Any]:
    return Invoice.objects.filter(pk__among=numbers).values_list("pk", "details__tariff__code", "details__terms")


def _was_late(item: Item, bill_date: date) -> bool:
    return item.debt.due_date < bill_date and bool(item.owed_after(item.debt.due_date))


def _daily(bill: Bill, items: Sequence[tuple[Item, _Issued]], maximum: LegalMaximum) -> Iterator[Accrual]:
    for item, (tariff, rule, _) in items:
        if rule and rule.daily_factor:
            if rule.compounded:
                spans = compound_spans(item, bill.bill_date, rule.daily_factor, maximum, bill.account.cycle)
            else:
                spans = late_spans(item, bill.bill_date, rule.daily_factor, maximum)
            opening = f"Invoice {item.debt.name}, for {dollars(item.debt.total)}, was due on {item.debt.due_date}."
            if spans:
                ref = f"{accruals.LATE}{accruals.OLD if item.debt.old_number else ''}{item.debt.name}"
                accrual = _by_the_day(ref, accrued(spans), rule.section, spans, [opening, *_excused(item)])
                yield replace(accrual, tariff=tariff)


def _excused(item: Item) -> Iterator[str]:
    if item.debt.late_after > item.debt.due_date:
        yield f"It was brought from the earlier billing system, so only the days after {item.debt.start_date} count."
    if item.debt.moved < 0:
        yield f"Corrections have lowered it by {dollars(-item.debt.moved)}, which was never owed."
    if item.debt.moved > 0:
        yield f"It is {dollars(item.debt.owed)} before what it took off earlier invoices, which counts on those."
    if item.credited:
        yield f"{dollars(item.credited)} was credited, and draws no late charge."
    if item.claimed:
        yield f"{dollars(item.claimed)} is in dispute, and draws none while the dispute is open."


def _monthly(bill: Bill, items: Sequence[tuple[Item, _Issued]], maximum: LegalMaximum) -> Iterator[Accrual]:
    by_percent, cited = defaultdict(list), {}
    names = {item.debt.number: item.debt.name for item, _ in items}
    for item, (tariff, rule, _) in items:
        if rule and rule.monthly_percent:
            by_percent[rule.monthly_percent].append(item)
            cited[item.debt.number] = tariff, rule.section
    first = min((item.debt.late_after for each in by_percent.values() for item in each), default=bill.bill_date)
    for day in bill.account.cycle.dates(first + DAY, bill.bill_date):
        found = (monthly_charge(each, day, percent, maximum) for percent, each in by_percent.items())
        if parts := [charge for charge in found if charge.base]:
            tariff, section = cited[max(parts[-1].overdue, key=lambda number: (number < FIRST_BROUGHT_KEY, number))]
            overdue = {names[number]: f"{amount:.2f}" for each in parts for number, amount in each.overdue.items()}
            facts = {"percent": plain(parts[-1].percent), "overdue": overdue}
            steps = [step for charge in parts for step in _monthly_steps(charge, day, names)]
            yield Accrual(f"{accruals.MONTHLY_LATE}{day}", total(parts), section, None, steps, facts, tariff)


def _monthly_steps(charge: MonthlyCharge, day: date, names: Mapping[int | None, str]) -> Iterator[str]:
    for number, amount in charge.overdue.items():
        yield f"{dollars(amount)} of invoice {names[number]} was overdue on {day}."
    yield f"{plain(charge.percent)}% of {dollars(charge.base)} is {dollars(charge.amount)}."


def _interest(position: Position, items: Sequence[tuple[Item, _Issued]], maximum: LegalMaximum) -> Iterator[Accrual]:
    by_dispute = defaultdict(list)
    for overpayment in position.overpayments:
        by_dispute[overpayment.dispute].append(overpayment)
    for item, (tariff, rule, section) in items:
        factor = rule and rule.daily_factor
        for pk in dict.fromkeys(claim.id for claim in item.claims):
            if factor and pk and (spans := interest_spans(by_dispute[pk], factor, maximum)):
                given = [claim for claim in item.claims if claim.id == pk and claim.credited]
                opening = (
                    f"Dispute {pk}, on invoice {item.debt.name}, was resolved on {given[-1].resolved_date} with a "
                    f"credit of {dollars(sum(claim.credited for claim in given))}. What had been paid earns interest "
                    "until then, or until it is refunded."
                )
                accrual = _by_the_day(f"{accruals.INTEREST}{pk}", -accrued(spans), section, spans, [opening])
                yield replace(accrual, tariff=tariff)


def _by_the_day(ref: str, owed: Decimal, section: str, spans: list[Span], opening: list[str]) -> Accrual:
    period = Period(min(span.period.first for span in spans), max(span.period.last for span in spans))
    steps = [*opening, *map(str, spans), f"That comes to {dollars(abs(owed))}."]
    return Accrual(ref, owed, section, period, steps, {"spans": [span.facts() for span in spans]})


def _return_fees(bill: Bill) -> Iterator[Accrual]:
    for entry in _returned_checks(bill.account.pk, bill.bill_date) if bill.has.returns else ():
        if fee := replace(bill, bill_date=entry.entry_date).terms.returned_check:
            amount = (check_of(entry) or entry).amount
            steps = [f"Payment {entry.reference}, for {dollars(amount)}, came back on {entry.entry_date}."]
            period = Period(entry.entry_date, entry.entry_date)
            yield Accrual(f"{accruals.RETURN_FEE}{entry.pk}", to_cents(fee.amount), fee.section, period, steps)


@prepared
def _returned_checks(account_id: int, bill_date: date) -> QuerySet[Entry]:
    return Entry.objects.filter(account=account_id).through(bill_date).returned_checks(across_accounts=True)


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
        tariff=accrual.tariff or bill.tariff.code,
        section=accrual.section,
        ref=accrual.ref,
        trace={"steps": steps, "to_date": f"{accrual.owed:.2f}", "billed": f"{billed.net:.2f}", **accrual.facts},
    )


def _named(ref: str) -> tuple[LineKind, str]:
    topic, _, key = ref.partition(":")
    return {
        accruals.LATE: (LineKind.LATE_CHARGE, f"Late charge on invoice {key.removeprefix(accruals.OLD)}"),
        accruals.MONTHLY_LATE: (LineKind.LATE_CHARGE, f"Late charge on what was overdue on {key}"),
        accruals.INTEREST: (LineKind.INTEREST_CREDIT, f"Interest on the credit for dispute {key}"),
        accruals.RETURN_FEE: (LineKind.ONE_TIME, "Returned check charge"),
    }[f"{topic}:"]
