"""An account over a run of days."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate

from accounts.models import Account
from settlement.ledger.models import Entry
from settlement.ledger.queries.history import position_on
from tariffs.engine.calendar import Period
from tariffs.engine.money import ZERO
from tariffs.engine.receivables.ageing import Ageing, age
from tariffs.engine.receivables.application import Item


@dataclass(frozen=True)
class Statement:
    account: Account
    period: Period
    opening: Decimal
    # Each entry, with the balance after it.
    rows: list[tuple[Entry, Decimal]]
    ageing: Ageing
    unpaid: list[Item]
    deposits: Decimal

    @property
    def closing(self) -> Decimal:
        return self.rows[-1][1] if self.rows else self.opening


def statement(account: Account, through: date, first: date | None = None) -> Statement:
    """With no first day, it goes back to the account's first entry."""
    entries = list(account.entries.through(through))
    first = first or min([through, account.start_date, *(entry.entry_date for entry in entries[:1])])
    opening = sum((entry.amount for entry in entries if entry.entry_date < first), ZERO)
    rows = zip(entries, accumulate(entry.amount for entry in entries), strict=True)
    position = position_on(account, through)
    deposits = account.deposits.filter(received_date__lte=through).prefetch_related("payouts")
    returned = sum(each.principal for one in deposits for each in one.payouts.all() if each.paid_date <= through)
    return Statement(
        account=account,
        period=Period(first, through),
        opening=opening,
        rows=[(entry, balance) for entry, balance in rows if entry.entry_date >= first],
        ageing=age(position, through),
        unpaid=[item for item in position.items if item.unpaid],
        deposits=sum((deposit.amount for deposit in deposits), ZERO) - returned,
    )
