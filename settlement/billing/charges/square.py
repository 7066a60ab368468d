"""Passing over the part of a ledger that is paid off, so that a bill need not replay all its account's years.

An account is square when it owes nothing, holds no credit and disputes nothing. A bill that finds it so notes that,
and has the last late charges of that past. Later bills start from there, for as long as nothing reaches back.
"""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any, NamedTuple

from django.db.models import QuerySet

from recordkeeping.prepared import prepared
from settlement import __version__
from settlement.billing.bill import Bill
from settlement.ledger.models import Entry
from settlement.ledger.queries.history import claims_on, position_for_bill, position_since
from tariffs.engine.receivables.application import Claim, Item, Position
from tariffs.engine.receivables.late import LegalMaximum

# In an invoice's details: the bill date on which its account was last square, and a digest of what that rested on.
SQUARE = "square"


class Replay(NamedTuple):
    position: Position
    # The position has only the bill of this date and what followed it.
    since: date | None
    # For the next bill.
    details: dict[str, Any]


def replay(bill: Bill, decreases: Mapping[int, Decimal], maximum: LegalMaximum) -> Replay:
    # A decrease changes an earlier invoice. A returned check's fee follows a tariff's file, which can change.
    if decreases or bill.has.returns:
        return Replay(position_for_bill(bill.account, bill.bill_date, decreases), None, {})
    claims = claims_on(bill.account, bill.bill_date)
    result = _since_square(bill, claims, maximum) or Replay(position_for_bill(bill.account, bill.bill_date), None, {})
    if result.position.unapplied or any(map(_is_open, result.position.items)):
        return result
    return result._replace(details={SQUARE: {"date": str(bill.bill_date), "digest": _digest(bill, claims, maximum)}})


def _is_open(item: Item) -> bool:
    """What an old system's invoice cost by being late follows a tariff's file, so it is never done with."""
    may_have_cost = item.debt.old_number and (item.claims or item.owed_after(item.debt.due_date))
    return bool(item.unpaid or item.claimed or may_have_cost)


def _since_square(bill: Bill, claims: list[Claim], maximum: LegalMaximum) -> Replay | None:
    square = next(iter(_last_noted(bill.account.pk)), None)
    if not square or (since := date.fromisoformat(square["date"])) >= bill.bill_date:
        return None
    if (position := position_since(bill.account, since, bill.bill_date, claims)) is None:
        return None
    earlier = [claim for claim in claims if claim.invoice not in {debt.number for debt in position.history.debts}]
    return Replay(position, since, {SQUARE: square}) if square["digest"] == _digest(bill, earlier, maximum) else None


def _digest(bill: Bill, claims: Collection[Claim], maximum: LegalMaximum) -> str:
    """Of all but the entries that the past's late charges rest on. An entry never changes."""
    facts = __version__, bill.account.start_date, bill.account.cycle, sorted(maximum.yearly.items()), claims
    return sha256(repr(facts).encode()).hexdigest()[:24]


@prepared
def _last_noted(account_id: int) -> QuerySet[Entry, Any]:
    bills = Entry.objects.filter(account=account_id, kind=Entry.Kind.INVOICE).order_by("-id")
    return bills.values_list(f"invoice__details__{SQUARE}", flat=True)[:1]
