"""Credit notes: numbered documents that lower what is owed on an invoice. A waiver is one of them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from accounts.models import Account
from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from settlement.billing.bill import Bill, Charges
from settlement.billing.plan import Plan
from settlement.ledger.models import CreditTerms, Invoice, InvoiceLine
from settlement.ledger.operations.entries import require_amount, require_text
from settlement.ledger.operations.invoices import post_invoice
from settlement.ledger.queries.accruals import WAIVES, billed_so_far
from settlement.ledger.queries.balances import NOTHING_FORWARD
from settlement.ledger.queries.invoices import credit_notes, require_standing_bill, uncontested
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import dollars


@transaction.atomic
def issue_credit_note(
    invoice: Invoice,
    today: date,
    amount: Decimal,
    reason: str,
    *,
    goodwill: bool = False,
    lines: Sequence[InvoiceLine] = (),
) -> Invoice:
    """Unless it is goodwill, it counts toward a later decrease in these lines, or in the invoice if it names none."""
    lock_account(invoice.account_id)
    require_amount(amount, "A credit")
    reason = require_text(reason, "the reason, which the document will show")
    require_standing_bill(invoice)
    if any(line.invoice_id != invoice.number for line in lines):
        raise Refusal(f"Those lines are not on invoice {invoice}.")
    # A form that is sent twice must not credit twice.
    if same := credit_notes(invoice).filter(total=-amount, details__reason=reason).first():
        raise Refusal(f"Credit note {same} already gives that credit, for that reason.")
    if amount > (room := uncontested(invoice)):
        raise Refusal(f"Only {dollars(room)} of invoice {invoice} is neither credited nor in dispute.")
    line = _credit(f"Credit on invoice {invoice}", amount, reason, f"credit-note:{invoice}")
    note = post_correction(Invoice.Kind.CREDIT_NOTE, invoice, [line], today, reason)
    CreditTerms.objects.create(note=note, goodwill=goodwill).lines.set(lines)
    return note


@transaction.atomic
def waive_late_charge(line: InvoiceLine, today: date, reason: str) -> Invoice:
    """Those days are never charged again. Later days still are, if the invoice stays unpaid."""
    invoice, account = line.invoice, lock_account(line.invoice.account_id)
    reason = require_text(reason, "the reason, which the document will show")
    require_standing_bill(invoice)
    if line.kind != LineKind.LATE_CHARGE or line.amount <= 0:
        raise Refusal(f"Invoice {line} is not a late charge.")
    ref = f"{line.ref}{WAIVES}{line.pk}"
    if earlier := credit_notes(invoice).filter(lines__ref=ref).first():
        raise Refusal(f"That late charge was already waived, by credit note {earlier}.")
    amount = min(line.amount, billed_so_far(account)[line.ref].net)
    if amount <= 0:
        raise Refusal("A later bill has already credited that late charge back.")
    if amount > uncontested(invoice) - sum(each.amount for each in invoice.lines.filter(amount__lt=0)):
        raise Refusal(f"That part of invoice {invoice} is already credited or in dispute.")
    waiver = _credit(f"Waiver of the late charge on invoice {line}", amount, reason, ref)
    return post_correction(Invoice.Kind.CREDIT_NOTE, invoice, [waiver], today, reason)


def post_correction(
    kind: Invoice.Kind, original: Invoice, lines: Sequence[Line], today: date, reason: str, *, day: date | None = None
) -> Invoice:
    """A void or a credit note, dated `day` if that is given. The caller holds the account's lock."""
    bill = Bill(original.account, original.bill_date, day or correction_date(original.account, today))
    # A void prints its original's lines, so it names their tariffs and circuits as the original did.
    names = {key: original.details[key] for key in ("tariffs", "circuit_ends") if key in original.details}
    document = Plan(bill, Charges(list(lines), details={"reason": reason, **names})).invoice(NOTHING_FORWARD)
    document.kind, document.original, document.due_date = kind, original, bill.run_date
    document.from_date, document.through_date = original.from_date, original.through_date
    return post_invoice(document, lines)


def correction_date(account: Account, today: date) -> date:
    """Today, unless a run for a later date has already billed the account: a correction cannot precede its invoice."""
    documents = account.invoices.filter(given_back=None, original__given_back=None)
    return max(today, documents.aggregate(last=Max("issued_date"))["last"] or today)


def _credit(description: str, amount: Decimal, reason: str, ref: str) -> Line:
    return Line(
        kind=LineKind.CREDIT,
        description=description,
        quantity=Decimal(1),
        rate=-amount,
        amount=-amount,
        ref=ref,
        trace={"steps": [f"Billing staff credited {dollars(amount)}: {reason}"]},
    )
