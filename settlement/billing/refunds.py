"""Refunds. The ledger knows what has been billed; a prepaid balance has also paid for what has not been yet."""

from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from accounts.models import Account
from accounts.queries.subscriptions import is_prepaid
from recordkeeping.errors import Refusal
from settlement.billing.prepaid import Purse
from settlement.ledger.models import Entry
from settlement.ledger.operations import payments
from settlement.ledger.operations.entries import require_past
from tariffs.engine.money import ZERO, dollars


def refundable(account: Account, now: datetime) -> Decimal:
    today = timezone.localdate(now)
    credit = payments.unused_credit(account, today)
    return max(ZERO, min(credit, Purse(account, now).available)) if is_prepaid(account, today) else credit


@transaction.atomic
def refund(account: Account, day: date, amount: Decimal, reference: str, now: datetime) -> Entry:
    """A prepaid account keeps what its unbilled calls, fees and taxes need, and what has lapsed."""
    require_past(day, timezone.localdate(now))
    entry = payments.post_refund(account, day, amount, reference)
    # The ledger has taken the account's lock, so no call can start before this is settled.
    if is_prepaid(account, timezone.localdate(now)) and (available := Purse(account, now).available) < 0:
        left = dollars(max(amount + available, ZERO))
        raise Refusal(f"Account {account} has {left} of prepaid balance to refund, not {dollars(amount)}.")
    return entry
