"""Filing, arguing and resolving a dispute (Cox §2.11). Each step joins its thread."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.core.files import File
from django.db import transaction
from django.dispatch import Signal

from accounts.operations.evidence import keep_document, validate_document
from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from settlement.ledger.models import Dispute, DisputeMessage, Entry, Invoice, InvoiceLine
from settlement.ledger.operations.entries import require_amount, require_past, require_text, undo
from settlement.ledger.operations.goodwill import recount
from settlement.ledger.queries.decreases import counted_so_far, credit_counted
from settlement.ledger.queries.invoices import require_payable, uncontested
from tariffs.engine.money import ZERO, dollars

Step = DisputeMessage.Step
MOST_DOCUMENTS = 10
# Sent with each new `message`, in its transaction, so that a step is mailed whether it came by page, API or file.
step_taken = Signal()


def last_day_to_dispute(invoice: Invoice) -> date | None:
    """By the terms that it was issued under."""
    limit = invoice.details.get("terms", {}).get("dispute_limit")
    return invoice.issued_date + timedelta(days=limit["days"]) if limit else None


@transaction.atomic
def file_dispute(
    invoice: Invoice,
    filed_date: date,
    amount: Decimal,
    reason: str,
    *,
    lines: Sequence[InvoiceLine] = (),
    documents: Sequence[File] = (),
    from_carrier: bool = False,
    accept_late: bool = False,
    today: date | None = None,
) -> Dispute:
    require_past(filed_date, today)
    lock_account(invoice.account_id)
    reason = require_text(reason, "the reason for the dispute")
    require_payable(invoice)
    _check_amount(invoice, amount, lines)
    if filed_date < invoice.posted_date:
        raise Refusal(f"Invoice {invoice} is of {invoice.posted_date}, so it cannot have been disputed before then.")
    if invoice.disputes.open().filter(filed_date=filed_date, amount=amount, reason=reason).exists():
        raise Refusal("That dispute is already on file.")
    last_day = last_day_to_dispute(invoice) or date.max
    if filed_date > last_day and not accept_late:
        raise Refusal(
            f"A dispute must be filed within {(last_day - invoice.issued_date).days} days of the invoice's issue, "
            f"which for {invoice} was by {last_day}. Only billing staff can accept a later claim."
        )
    dispute = Dispute.objects.create(
        invoice=invoice, filed_date=filed_date, amount=amount, reason=reason, accepted_late=filed_date > last_day
    )
    dispute.lines.set(lines)
    _add_step(dispute, Step.FILED, reason, documents, from_carrier)
    return dispute


@transaction.atomic
def reply(dispute: Dispute, text: str, documents: Sequence[File] = (), *, from_carrier: bool = False) -> DisputeMessage:
    return _add_step(dispute, Step.REPLY, require_text(text, "a message"), documents, from_carrier)


@transaction.atomic
def resolve_dispute(
    dispute: Dispute,
    day: date,
    credited: Decimal,
    explanation: str = "",
    today: date | None = None,
    *,
    goodwill: bool = False,
) -> Dispute:
    """`credited` comes off the balance now, less what a decrease has given already. Interest is on the next bill."""
    require_past(day, today)
    _lock(dispute)
    if dispute.resolved_date:
        given = dollars(dispute.credited or 0)
        raise Refusal(f"{dispute} was already resolved on {dispute.resolved_date}, with {given} credited.")
    if day < dispute.filed_date:
        raise Refusal(f"The dispute was filed on {dispute.filed_date}, so it cannot have been resolved before then.")
    if not 0 <= credited <= dispute.amount or credited != round(credited, 2):
        raise Refusal(f"The credit is from $0.00 to the {dollars(dispute.amount)} in dispute, in dollars and cents.")
    counted_before = credit_counted(dispute.invoice)
    dispute.resolved_date, dispute.credited, dispute.goodwill = day, credited, goodwill
    dispute.save()
    if (counted := credit_counted(dispute.invoice) - max(counted_before, counted_so_far(dispute.invoice))) > 0:
        dispute.counted = min(credited, counted)
        dispute.save()
    if credited > dispute.counted:
        Entry.objects.create(
            account_id=dispute.invoice.account_id,
            kind=Entry.Kind.DISPUTE_CREDIT,
            entry_date=day,
            amount=dispute.counted - credited,
            invoice=dispute.invoice,
            dispute=dispute,
        )
    outcome = f"Resolved on {day}: {dollars(credited)} of the {dollars(dispute.amount)} in dispute is credited."
    if dispute.counted:
        outcome += f" Corrections on later bills have already given {dollars(dispute.counted)} of that."
    _add_step(dispute, Step.RESOLVED, f"{outcome}\n\n{explanation}".strip())
    return dispute


@transaction.atomic
def reopen_dispute(dispute: Dispute, reason: str) -> Dispute:
    """Take back a resolution, and its credit, as if it had not been made."""
    _lock(dispute)
    reason = require_text(reason, "the reason for reopening it")
    if dispute.resolved_date is None:
        raise Refusal(f"{dispute} is open.")
    require_payable(dispute.invoice)
    if dispute.amount - (dispute.credited or 0) > uncontested(dispute.invoice):
        raise Refusal("The amount that was denied has since been credited or disputed again.")
    for credit in dispute.entries.standing().filter(kind=Entry.Kind.DISPUTE_CREDIT):
        undo(credit, Entry.Kind.REVERSAL, credit.entry_date, reason)
    dispute.resolved_date, dispute.credited, dispute.counted, dispute.goodwill = None, None, ZERO, False
    dispute.save()
    recount(dispute.invoice)
    _add_step(dispute, Step.REOPENED, reason)
    return dispute


def _lock(dispute: Dispute) -> None:
    lock_account(dispute.invoice.account_id)
    dispute.refresh_from_db(fields=["resolved_date", "credited", "counted", "goodwill"])


def _check_amount(invoice: Invoice, amount: Decimal, lines: Sequence[InvoiceLine]) -> None:
    require_amount(amount, "A dispute")
    if amount > (room := uncontested(invoice)):
        rest = "" if room == invoice.total else " that is not already credited or in dispute"
        raise Refusal(f"{dollars(amount)} is more than the {dollars(room)} on invoice {invoice}{rest}.")
    if any(line.invoice_id != invoice.number for line in lines):
        raise Refusal(f"Those lines are not on invoice {invoice}.")
    # A claim that a discount or a credit was too small can be for more than its line.
    if lines and all(line.amount >= 0 for line in lines) and amount > (picked := sum(line.amount for line in lines)):
        raise Refusal(f"{dollars(amount)} is more than the {dollars(picked)} on the lines that were picked.")


def _add_step(
    dispute: Dispute, step: Step, text: str, documents: Sequence[File] = (), from_carrier: bool = False
) -> DisputeMessage:
    if len(documents) > MOST_DOCUMENTS:
        raise Refusal(f"Attach at most {MOST_DOCUMENTS} documents at a time.")
    for file in documents:
        validate_document(file)
    message = dispute.messages.create(step=step, text=text, from_carrier=from_carrier)
    carrier_id = dispute.invoice.account.carrier_id
    message.documents.set([kept for file in documents if (kept := keep_document(carrier_id, file))])
    step_taken.send(Dispute, message=message)
    return message
