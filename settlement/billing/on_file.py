"""Which kinds of record an account has at all. Most have few, and one query saves asking for each of the others."""

from datetime import date
from typing import Any, NamedTuple

from django.db.models import Exists, QuerySet

from accounts.models import Account, Charge, Circuit
from recordkeeping.prepared import prepared
from settlement.billing.pending import pending_records
from settlement.ledger.models import Entry, InvoiceLine


class OnFile(NamedTuple):
    circuits: bool
    charges: bool
    entries: bool
    returns: bool
    # Invoice lines that are not for access.
    other_lines: bool
    pending: bool


def on_file_for(account: Account, bill_date: date) -> OnFile:
    circuits, charges, entries, returns, other_lines, *pending = _has(account.pk, bill_date)[0]
    return OnFile(circuits, charges, entries, returns, other_lines, any(pending))


@prepared
def _has(account_id: int, bill_date: date) -> QuerySet[Account, Any]:
    kinds = (
        *(model.objects.filter(account=account_id) for model in (Circuit, Charge, Entry)),
        Entry.objects.filter(account=account_id).through(bill_date).returned_checks(across_accounts=True),
        InvoiceLine.objects.not_access().filter(invoice__account=account_id),
        *pending_records(account_id, bill_date),
    )
    return Account.objects.filter(pk=account_id).order_by().values_list(*map(Exists, kinds))
