"""What an account owes, and what a bill carries over."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.ledger.models import Entry
from settlement.ledger.models.entries import BROUGHT, CORRECTIONS, DOCUMENTS, Entries
from tariffs.engine.money import ZERO


class BalanceForward(NamedTuple):
    previous_balance: Decimal
    payments: Decimal
    adjustments: Decimal
    # The entries behind the payments and adjustments.
    entries: Sequence[Entry] = ()

    @property
    def amount(self) -> Decimal:
        return self.previous_balance - self.payments + self.adjustments

    def facts(self) -> list[dict[str, Any]]:
        """For an invoice to print."""
        return [
            {"date": str(entry.entry_date), "description": str(entry), "amount": f"{entry.amount:.2f}"}
            for entry in self.entries
        ]


# A void, a rebill or a credit note stands alone. The next bill lists it among its adjustments.
NOTHING_FORWARD = BalanceForward(ZERO, ZERO, ZERO)


def balance_forward(account: Account, bill_date: date) -> BalanceForward:
    """What a bill of this date carries over: the last bill's amount due, and the entries that it did not see."""
    entry_id, last_date, amount_due = _last_bill_of(account)
    entries = _to_carry(account.pk, entry_id, last_date, bill_date)
    if any(entry.kind == Entry.Kind.BROUGHT for entry in entries) and not account.invoices.in_sequence().exists():
        # The first bill starts from what the old system left. A later one lists it among its adjustments.
        brought = set(since_last_bill(account)[1].seen_by_bill(bill_date).filter(BROUGHT))
        amount_due = sum((entry.amount for entry in brought), ZERO)
        entries = [entry for entry in entries if entry not in brought]
    payments = sum((-entry.amount for entry in entries if entry.kind == Entry.Kind.PAYMENT), ZERO)
    adjustments = sum((entry.amount for entry in entries if entry.kind != Entry.Kind.PAYMENT), ZERO)
    return BalanceForward(amount_due, payments, adjustments, entries)


def since_last_bill(account: Account) -> tuple[Decimal, Entries]:
    """The last bill's amount due, and the entries that were made after it or dated after it."""
    entry_id, bill_date, amount_due = _last_bill_of(account)
    return amount_due, _unseen(account.pk, entry_id, bill_date)


def _last_bill_of(account: Account) -> tuple[int, date, Decimal]:
    """Its entry's id, its date and its amount due."""
    return next(iter(_last_bill(account.pk)), (0, date.max, ZERO))


def _listed(account_id: int) -> Entries:
    """An invoice whose bill date was given back cancels out with its void, and no bill lists either."""
    kept = Q(invoice__given_back=None, invoice__original__given_back=None)
    return Entry.objects.filter(~Q(kind__in=DOCUMENTS) | kept, account=account_id)


def _unseen(account_id: int, entry_id: int, bill_date: date) -> Entries:
    return _listed(account_id).filter(Q(id__gt=entry_id) | Q(entry_date__gt=bill_date) & ~Q(kind__in=CORRECTIONS))


@prepared
def _last_bill(account_id: int) -> QuerySet[Entry, Any]:
    bills = _listed(account_id).filter(kind=Entry.Kind.INVOICE).order_by("-id")
    return bills.values_list("id", "entry_date", "invoice__amount_due")[:1]


@prepared
def _to_carry(account_id: int, entry_id: int, last_date: date, bill_date: date) -> Entries:
    return _unseen(account_id, entry_id, last_date).seen_by_bill(bill_date)
