"""Whether a credit counts toward a decrease in its invoice. Goodwill never does."""

from django.db import transaction

from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from settlement.ledger.models import CreditTerms, Dispute, Invoice, Recount
from settlement.ledger.queries.accruals import WAIVES
from settlement.ledger.queries.decreases import counted_so_far, credit_counted
from settlement.ledger.queries.invoices import correction_of


def is_goodwill(note: Invoice) -> bool:
    """A credit note from before they could count is goodwill until it is marked otherwise."""
    return not CreditTerms.objects.filter(note=note, goodwill=False).exists()


def can_count(note: Invoice) -> bool:
    """A waiver has its own rule: the days that it waives are never charged or credited again."""
    standing = note.kind == Invoice.Kind.CREDIT_NOTE and not correction_of(note, Invoice.Kind.VOID)
    return standing and not note.lines.filter(ref__contains=WAIVES).exists()


@transaction.atomic
def mark_credit_note(note: Invoice, *, goodwill: bool) -> None:
    lock_account(note.account_id)
    if not (note.original and can_count(note)):
        raise Refusal(f"{note} is not a credit note that stands, or it is the waiver of a late charge.")
    CreditTerms.objects.update_or_create(note=note, defaults={"goodwill": goodwill})
    recount(note.original)


@transaction.atomic
def mark_dispute(dispute: Dispute, *, goodwill: bool) -> None:
    lock_account(dispute.invoice.account_id)
    dispute.refresh_from_db()
    if not dispute.credited:
        raise Refusal(f"{dispute} has credited nothing.")
    dispute.goodwill = goodwill
    dispute.save()
    recount(dispute.invoice)


def recount(invoice: Invoice) -> None:
    """Have the next bill put right how much of an invoice's credits has counted. The caller holds the lock."""
    if credit_counted(invoice) != counted_so_far(invoice):
        Recount.objects.get_or_create(invoice=invoice, account_id=invoice.account_id)
