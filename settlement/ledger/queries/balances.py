"""What an account owes."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from accounts.models import Account
from tariffs.engine.money import ZERO


class BalanceForward(NamedTuple):
    previous_balance: Decimal
    payments: Decimal
    adjustments: Decimal

    @property
    def amount(self) -> Decimal:
        return self.previous_balance - self.payments + self.adjustments


def balance_forward(account: Account, bill_date: date) -> BalanceForward:
    """What a bill of this date carries over from before."""
    billed = account.invoices.filter(bill_date__lt=bill_date).aggregate(total=Sum("total"))["total"]
    return BalanceForward(billed or ZERO, ZERO, ZERO)
