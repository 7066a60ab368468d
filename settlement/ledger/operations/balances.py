"""Open items from another system. They are owed like invoices, but were never billed here, so are not revenue."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Max

from accounts.models import Account
from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from recordkeeping.locks import lock
from settlement.ledger.models import Dispute, DisputeMessage, Entry, Invoice
from settlement.ledger.models.invoices import FIRST_BROUGHT_KEY
from settlement.ledger.operations.entries import undo
from tariffs.engine.money import ZERO

WAS_DISPUTED = "This amount was in dispute when the invoice was brought in from the old system."


class OpenItem(NamedTuple):
    """`amount` is what is unpaid, and is negative for a credit."""

    number: str
    bill_date: date
    due_date: date
    amount: Decimal
    disputed: Decimal = ZERO

    def facts(self) -> list[str]:
        return [self.number, str(self.bill_date), str(self.due_date), f"{self.amount:.2f}", f"{self.disputed:.2f}"]

    @classmethod
    def from_facts(cls, facts: list[str]) -> "OpenItem":
        number, billed, due, amount, disputed = facts
        return cls(number, date.fromisoformat(billed), date.fromisoformat(due), Decimal(amount), Decimal(disputed))

    @classmethod
    def of(cls, brought: Invoice) -> "OpenItem":
        disputed = Decimal(brought.details["disputed"])
        return cls(brought.old_number, brought.bill_date, brought.due_date, brought.total, disputed)


@transaction.atomic
def bring_in(account: Account, item: OpenItem, terms: Mapping[str, Any], upload_id: int | None = None) -> Invoice:
    """`terms` has the time limit on disputes, as an invoice keeps it. Nobody is mailed."""
    lock_account(account.pk)
    lock("brought balances")
    last = Invoice.with_brought.aggregate(last=Max("number"))["last"] or 0
    brought = Invoice.with_brought.create(
        number=max(FIRST_BROUGHT_KEY, last + 1),
        kind=Invoice.Kind.BROUGHT,
        old_number=item.number,
        account=account,
        ban=account.ban,
        carrier_name=account.carrier.name,
        due_date=item.due_date,
        **dict.fromkeys(("bill_date", "issued_date", "from_date", "through_date"), item.bill_date),
        **dict.fromkeys(("previous_balance", "payments", "adjustments"), ZERO),
        total=item.amount,
        amount_due=item.amount,
        line_count=0,
        details={"terms": terms, "disputed": f"{item.disputed:.2f}"},
    )
    Entry.objects.create(
        account=account,
        kind=Entry.Kind.BROUGHT,
        entry_date=item.bill_date,
        amount=item.amount,
        invoice=brought,
        reference=item.number,
        upload_id=upload_id,
    )
    if item.disputed:
        dispute = brought.disputes.create(filed_date=item.bill_date, amount=item.disputed, reason=WAS_DISPUTED)
        dispute.messages.create(step=DisputeMessage.Step.FILED, text=WAS_DISPUTED)
    return brought


@transaction.atomic
def take_back(brought: Invoice, reason: str) -> None:
    """Payments that named it go to the item that next has its number, or else to the oldest invoice."""
    lock_account(brought.account_id)
    for dispute in brought.disputes.all():
        _drop(dispute, reason)
    entry = brought.entries.get(kind=Entry.Kind.BROUGHT)
    undo(entry, Entry.Kind.REVERSAL, entry.entry_date, reason)


def _drop(dispute: Dispute, reason: str) -> None:
    """The dispute that came with an item goes with it. Any other is someone's claim, and is not dropped unasked."""
    named = f"Invoice {dispute.invoice} of account {dispute.invoice.ban}"
    if dispute.credited:
        raise Refusal(f"{named} was credited in dispute {dispute.pk}. Reopen that dispute and credit nothing, first.")
    if dispute.resolved_date:
        return
    if dispute.reason != WAS_DISPUTED:
        raise Refusal(f"{named} has dispute {dispute.pk} open. Resolve it with no credit, first.")
    dispute.resolved_date, dispute.credited = dispute.filed_date, ZERO
    dispute.save()
    dispute.messages.create(step=DisputeMessage.Step.RESOLVED, text=f"The invoice is no longer on file. {reason}")
