"""Voiding an invoice, and rebilling it as it would be worked out now."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from accounts.models import Account
from accounts.operations.locks import lock_account
from accounts.operations.tariff_changes import correct_period, corrects
from recordkeeping.errors import Refusal
from recordkeeping.transactions import rolled_back
from settlement.billing.bill import Bill
from settlement.billing.credits import correction_date, post_correction
from settlement.billing.issue import issue
from settlement.billing.models import BilledUsage
from settlement.billing.out_of_date import look_after, note_purchases
from settlement.billing.plan import Plan, plan_bill
from settlement.billing.records import release_usage
from settlement.ledger.models import GivenBack, Invoice, InvoiceLine
from settlement.ledger.operations.entries import require_text
from settlement.ledger.operations.goodwill import recount
from settlement.ledger.queries.balances import NOTHING_FORWARD
from settlement.ledger.queries.decreases import CREDITED
from settlement.ledger.queries.invoices import correction_of, credit_notes
from settlement.ledger.queries.periods import periods_of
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
    account = lock_account(invoice.account_id)
    reason = require_text(reason, "the reason, which the document will show")
    # Dated with its invoice, the void of a mistaken run does not leave that invoice in the balance until then.
    void = _void(invoice, today, reason, max(today, invoice.bill_date) if invoice.was_issued_ahead else None)
    _give_back_bill_dates(account)
    if forfeits_charges(invoice, today) and not forfeit:
        raise Refusal(
            f"By the next bill, what {invoice} billed will be past the tariff's time limit, and will not be billed "
            "again. Rebill it instead, or confirm that those charges are forfeited."
        )
    return void


@transaction.atomic
def rebill(
    invoice: Invoice, today: date, reason: str, expected_total: Decimal | None = None, *, new_tariffs: bool = True
) -> Invoice:
    """Void it, unless it is void already, and bill it again. `expected_total` is the one that staff were shown.

    With `new_tariffs`, a change of the account's tariffs that came with no date reaches back over its period.
    """
    reason = require_text(reason, "the reason, which the document will show")
    plan = _void_and_plan(invoice, today, reason, new_tariffs)
    if expected_total not in (None, plan.total):
        raise Refusal(f"Something has changed: the rebill would now come to {dollars(plan.total)}. Look it over again.")
    new = plan.invoice(NOTHING_FORWARD)
    new.kind, new.original = Invoice.Kind.REBILL, invoice
    new.details |= {"reason": reason, "original_total": f"{invoice.total:.2f}"}
    return issue(plan, new)


def preview_rebill(invoice: Invoice, today: date, *, new_tariffs: bool = True) -> Comparison:
    """The same work, rolled back."""
    with rolled_back():
        plan = _void_and_plan(invoice, today, "Preview", new_tariffs)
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
    next_bill = today if invoice.was_issued_ahead else invoice.account.cycle.after(today)
    return invoice.kind in Invoice.BILLS and past_limit(bill.terms, oldest, next_bill)


def what_follows(voided: Invoice) -> list[str]:
    """For whoever has just voided it."""
    if voided.kind not in Invoice.BILLS:
        return []
    if GivenBack.objects.filter(invoice=voided).exists():
        return [f"It came from a run dated in the future, so the bill date {voided.bill_date} is open again."]
    if voided.was_issued_ahead:
        return [f"To open the bill date {voided.bill_date} again, void the account's later invoices too."]
    return ["What it billed and is still owed goes on the account's next bill, unless you rebill it first."]


def has_new_tariffs(invoice: Invoice) -> bool:
    """Whether a rebill has a choice between the period's own tariffs and those entered since with no date."""
    return corrects(invoice.account, invoice.account.cycle.period(invoice.bill_date))


def _give_back_bill_dates(account: Account) -> None:
    """From the latest backward, as each bill carries on from the one before."""
    for each in account.invoices.in_sequence().order_by("-number"):
        is_undone = each.was_issued_ahead and correction_of(each, Invoice.Kind.VOID)
        if not is_undone or correction_of(each, Invoice.Kind.REBILL):
            return
        GivenBack.objects.create(invoice=each)


def _void(invoice: Invoice, today: date, reason: str, day: date | None = None) -> Invoice:
    _require_voidable(invoice)
    lines = [line.reversal("it is void") for line in invoice.lines.all()]
    void = post_correction(Invoice.Kind.VOID, invoice, lines, today, reason, day=day)
    if invoice.kind == Invoice.Kind.CREDIT_NOTE and invoice.original:
        recount(invoice.original)
        return void
    # The other charges look only at standing lines, and so have nothing to release.
    release_usage(invoice)
    days = {*periods_of(invoice), *invoice.billed_usage.values_list("own_bill_date", flat=True)}
    look_after(void, days)
    note_purchases(invoice, lines)
    for credited in invoice.account.invoices.standing().filter(CREDITED).distinct():
        recount(credited)
    return void


def _require_voidable(invoice: Invoice) -> None:
    if invoice.kind == Invoice.Kind.VOID:
        raise Refusal(f"{invoice} is itself a void. Rebill the invoice that it voided.")
    if void := correction_of(invoice, Invoice.Kind.VOID):
        raise Refusal(f"{invoice} was already voided, by {void}.")
    if number := _corrected_by(invoice):
        raise Refusal(f"Invoice {number:06} has corrected {invoice}. Void that one first, or issue a credit note.")
    if note := credit_notes(invoice).first():
        raise Refusal(f"Credit note {note} has corrected {invoice}. Void the credit note first.")
    if dispute := invoice.disputes.open().first():
        raise Refusal(f"{dispute} on {invoice} is open. Resolve it first, with no credit if a rebill will settle it.")
    if dispute := invoice.disputes.filter(credited__gt=0).first():
        raise Refusal(f"{dispute} has credited part of {invoice}. Reopen it and resolve it with no credit first.")


def _corrected_by(invoice: Invoice) -> int | None:
    """A later invoice may have corrected it without printing any of its lines again."""
    later = invoice.account.invoices.standing().filter(number__gt=invoice.number)
    numbers = {
        *InvoiceLine.objects.standing().filter(reverses__invoice=invoice).values_list("invoice_id", flat=True),
        *later.filter(differences_billed__invoice=invoice).values_list("pk", flat=True),
    }
    own = list(invoice.billed_usage.all())
    rows = {pk for entry in own for pk in entry.row_ids}
    entries = BilledUsage.objects.filter(invoice__in=later, own_bill_date__in={each.own_bill_date for each in own})
    return max({*numbers, *(each.invoice_id for each in entries if rows.intersection(each.row_ids))}, default=None)


def _void_and_plan(invoice: Invoice, today: date, reason: str, new_tariffs: bool) -> Plan:
    account = lock_account(invoice.account_id)
    if invoice.kind not in Invoice.BILLS:
        raise Refusal(f"{invoice} is a {invoice.get_kind_display().lower()}, which cannot be rebilled.")
    if earlier := correction_of(invoice, Invoice.Kind.REBILL):
        raise Refusal(f"{invoice} was already rebilled, as {earlier}.")
    if GivenBack.objects.filter(invoice=invoice).exists():
        raise Refusal(f"The bill date of {invoice} was given back when it was voided. A run will bill that date again.")
    if new_tariffs:
        correct_period(account, account.cycle.period(invoice.bill_date))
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
