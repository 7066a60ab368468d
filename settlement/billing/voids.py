"""Voiding an invoice, and rebilling it as it would be worked out now."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from recordkeeping.transactions import rolled_back
from settlement.billing.bill import Bill
from settlement.billing.credits import correction_date, post_correction
from settlement.billing.issue import issue
from settlement.billing.plan import Plan, plan_bill
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.operations.entries import require_text
from settlement.ledger.queries.balances import NOTHING_FORWARD
from settlement.ledger.queries.invoices import correction_of, credit_notes
from settlement.usage.operations import marks
from tariffs.engine.access.refs import period_prefix
from tariffs.engine.calendar import past_limit
from tariffs.engine.lines import Hold, Line, total
from tariffs.engine.money import ZERO, dollars


class Change(NamedTuple):
    description: str
    before: Decimal
    after: Decimal

    @property
    def difference(self) -> Decimal:
        return self.after - self.before


@dataclass(frozen=True)
class Comparison:
    """What a rebill would do to an invoice."""

    total: Change
    changes: Sequence[Change]
    warnings: Sequence[str]


@transaction.atomic
def void_invoice(invoice: Invoice, today: date, reason: str, *, forfeit: bool = False) -> Invoice:
    """Cancel it with a negated copy. What it billed is unbilled again, and goes on a rebill or on the next bill."""
    lock_account(invoice.account_id)
    void = _void(invoice, today, require_text(reason, "the reason, which the document will show"))
    if forfeits_charges(invoice, today) and not forfeit:
        raise Refusal(
            f"By the next bill, what {invoice} billed will be past the tariff's time limit, and will not be billed "
            "again. Rebill it instead, or confirm that those charges are forfeited."
        )
    return void


@transaction.atomic
def rebill(invoice: Invoice, today: date, reason: str, expected_total: Decimal | None = None) -> Invoice:
    """Void it, unless it is void already, and bill it again. `expected_total` is the one that staff were shown."""
    reason = require_text(reason, "the reason, which the document will show")
    plan = _void_and_plan(invoice, today, reason)
    if expected_total not in (None, plan.total):
        raise Refusal(f"Something has changed: the rebill would now come to {dollars(plan.total)}. Look it over again.")
    new = plan.invoice(NOTHING_FORWARD)
    new.kind, new.original = Invoice.Kind.REBILL, invoice
    new.details |= {"reason": reason, "original_total": f"{invoice.total:.2f}"}
    return issue(plan, new)


def preview_rebill(invoice: Invoice, today: date) -> Comparison:
    """The same work, rolled back."""
    with rolled_back():
        plan = _void_and_plan(invoice, today, "Preview")
    before, after = _by_description(invoice.lines.all()), _by_description(plan.lines)
    changes = [Change(name, before.get(name, ZERO), after.get(name, ZERO)) for name in before | after]
    warnings = [warning.message for warning in plan.charges.warnings]
    return Comparison(
        Change("Total", invoice.total, plan.total), [each for each in changes if each.difference], warnings
    )


def forfeits_charges(invoice: Invoice, today: date) -> bool:
    """Whether a void alone would leave its charges past the time limit when the next bill comes."""
    bill = Bill(invoice.account, invoice.bill_date, today)
    oldest = min([invoice.bill_date, *invoice.billed_usage.values_list("own_bill_date", flat=True)])
    return invoice.kind in Invoice.BILLS and past_limit(bill.terms, oldest, invoice.account.cycle.after(today))


def _void(invoice: Invoice, today: date, reason: str) -> Invoice:
    _require_voidable(invoice)
    lines = [line.reversal("it is void") for line in invoice.lines.all()]
    void = post_correction(Invoice.Kind.VOID, invoice, lines, today, reason)
    # The other charges look only at standing lines, and so have nothing to release.
    marks.unmark(invoice.account_id, invoice.number)
    return void


def _require_voidable(invoice: Invoice) -> None:
    if invoice.kind == Invoice.Kind.VOID:
        raise Refusal(f"{invoice} is itself a void. Rebill the invoice that it voided.")
    if void := correction_of(invoice, Invoice.Kind.VOID):
        raise Refusal(f"{invoice} was already voided, by {void}.")
    if correction := InvoiceLine.objects.standing().filter(reverses__invoice=invoice).first():
        raise Refusal(
            f"Invoice {correction.invoice} has corrected {invoice}. Void that one first, or issue a credit note."
        )
    if note := credit_notes(invoice).first():
        raise Refusal(f"Credit note {note} has corrected {invoice}. Void the credit note first.")
    if dispute := invoice.disputes.open().first():
        raise Refusal(f"{dispute} on {invoice} is open. Resolve it first, with no credit if a rebill will settle it.")
    if dispute := invoice.disputes.filter(credited__gt=0).first():
        raise Refusal(f"{dispute} has credited part of {invoice}. Reopen it and resolve it with no credit first.")


def _void_and_plan(invoice: Invoice, today: date, reason: str) -> Plan:
    account = lock_account(invoice.account_id)
    if invoice.kind not in Invoice.BILLS:
        raise Refusal(f"{invoice} is a {invoice.get_kind_display().lower()}, which cannot be rebilled.")
    if earlier := correction_of(invoice, Invoice.Kind.REBILL):
        raise Refusal(f"{invoice} was already rebilled, as {earlier}.")
    void = correction_of(invoice, Invoice.Kind.VOID) or _void(invoice, today, reason)
    if later := account.invoices.standing().filter(kind=Invoice.Kind.INVOICE, number__gt=void.number).first():
        raise Refusal(f"What {invoice} billed has gone on to invoice {later}, so there is nothing to rebill.")
    try:
        plan = plan_bill(Bill(account, invoice.bill_date, correction_date(account, today), rebills=invoice))
    except Hold as hold:
        raise Refusal(f"{invoice} cannot be rebilled yet. {hold}") from None
    if not plan.lines:
        raise Refusal(f"Nothing that {invoice} billed is owed any more. Void it instead.")
    _leave_later_invoices_alone(plan, invoice)
    _keep_to_the_time_limit(plan, invoice)
    return plan


def _leave_later_invoices_alone(plan: Plan, invoice: Invoice) -> None:
    taken_back = InvoiceLine.objects.filter(pk__among=[line.reverses_id for line in plan.lines if line.reverses_id])
    if line := taken_back.filter(invoice__bill_date__gt=invoice.bill_date).first():
        raise Refusal(
            f"A rebill of {invoice} would take back line {line.position} of the later invoice {line.invoice}. "
            "Leave the correction to the next bill, or void the later invoice first."
        )


def _keep_to_the_time_limit(plan: Plan, invoice: Invoice) -> None:
    """Past the limit a correction may lower what was billed, but not raise it (Cox §2.10.2)."""
    bill, before = plan.bill, [line.frozen() for line in invoice.lines.all()]
    periods = {period_prefix(day): day for day in invoice.billed_usage.values_list("own_bill_date", flat=True)}
    for prefix, day in {"": invoice.bill_date, **periods}.items():
        increase = _charged(plan.lines, prefix) - _charged(before, prefix)
        if increase > 0 and past_limit(bill.terms, day, bill.run_date):
            raise Refusal(f"A rebill would add {dollars(increase)} to the bill of {day}, which is past {bill.limit}.")


def _charged(lines: Iterable[Line], ref_prefix: str) -> Decimal:
    return total(line for line in lines if line.ref.startswith(ref_prefix))


def _by_description(lines: Iterable[Line | InvoiceLine]) -> dict[str, Decimal]:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        place = (line.end_office, line.circuit, line.jurisdiction.replace("_", " "), line.direction, line.routing)
        where = " ".join(filter(None, place))
        sums[f"{line.description}, {where}" if where else line.description] += line.amount
    return sums
