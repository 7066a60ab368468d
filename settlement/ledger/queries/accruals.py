"""The lines that the ledger itself gives rise to, found by their `ref`."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.ledger.models import InvoiceLine
from tariffs.engine.money import ZERO

# Followed by an invoice's number, a bill date, a dispute's id and a return's id.
LATE = "late:"
MONTHLY_LATE = "late-month:"
INTEREST = "interest:"
RETURN_FEE = "returned:"
LEDGER_REFS = (LATE, MONTHLY_LATE, INTEREST, RETURN_FEE)
# After LATE, and before the number of an invoice from another system, which may also be one of ours.
OLD = "old:"
# Followed by the number of an invoice whose credits are set against its decreases.
COUNTED = "counted:"
# A waiver's ref is the late charge's, then this, then the id of the line.
WAIVES = ":waives:"


@dataclass
class Billed:
    """`charged` is before waivers."""

    charged: Decimal = ZERO
    waived: Decimal = ZERO

    @property
    def net(self) -> Decimal:
        return self.charged - self.waived

    def still_to_bill(self, owed: Decimal) -> Decimal:
        """What was waived stays waived, and is not credited a second time if the charge later proves too high."""
        return (max(ZERO, owed - self.waived) if self.waived else owed) - self.net


def billed_so_far(account: Account, after: date | None = None) -> dict[str, Billed]:
    """On all its invoices, or on those after a bill date."""
    billed: dict[str, Billed] = defaultdict(Billed)
    for full_ref, amount in _ledger_lines(account.pk, after or date.min):
        ref, waives, _ = full_ref.partition(WAIVES)
        if waives:
            billed[ref].waived -= amount
        else:
            billed[ref].charged += amount
    return billed


@prepared
def _ledger_lines(account_id: int, after: date) -> QuerySet[InvoiceLine, tuple[str, Decimal]]:
    ours = Q(*(Q(ref__startswith=prefix) for prefix in LEDGER_REFS), _connector=Q.OR)
    lines = InvoiceLine.objects.standing().not_access().filter(invoice__bill_date__gt=after)
    return lines.filter(ours, invoice__account=account_id).values_list("ref", "amount")
