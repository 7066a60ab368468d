"""A bill beside the account's last one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.ledger.models import Invoice
from settlement.ledger.queries.periods import is_for_a_period, own_bill_date
from tariffs.engine.lines import Line, total
from tariffs.engine.money import ZERO, share, to_places
from tariffs.engine.variance import Billed, Cause, causes


@dataclass(frozen=True)
class Comparison:
    """An account's first bill has no last one, and no change."""

    total: Decimal = ZERO
    # Access minutes of the bill's own period.
    minutes: int = 0
    last_bill_date: date | None = None
    last_total: Decimal | None = None
    last_minutes: int | None = None
    causes: dict[Cause, Decimal] = field(default_factory=dict)

    @property
    def change(self) -> Decimal | None:
        return None if self.last_total is None else self.total - self.last_total

    @property
    def percent(self) -> Decimal | None:
        if not self.last_total:
            return None
        return to_places(100 * Fraction(self.total - self.last_total) / abs(Fraction(self.last_total)), 1)

    @property
    def chief_causes(self) -> list[tuple[Cause, Decimal]]:
        """Those that are not zero, the largest first."""
        return sorted((each for each in self.causes.items() if each[1]), key=lambda each: -abs(each[1]))


def last_bill(bill: Bill) -> Invoice | None:
    """A void bill is passed over, and a rebill stands in for its original."""
    earlier = bill.account.invoices.bills().standing().filter(bill_date__lt=bill.bill_date)
    return earlier.defer("details").order_by("bill_date", "number").last()


def changed_by_more(amount: Decimal, last_total: Decimal | None, percent: int) -> bool:
    """A first bill counts, since nothing shows that it is usual."""
    return last_total is None or abs(Fraction(amount - last_total)) > share(percent) * abs(Fraction(last_total))


def compare(bill: Bill, lines: list[Line]) -> Comparison:
    this, last = _billed(bill.account, bill.bill_date, lines), last_bill(bill)
    if last is None:
        return Comparison(total(lines), this.minutes)
    before = _billed(bill.account, last.bill_date, (line.frozen() for line in last.lines.all()))
    return Comparison(total(lines), this.minutes, last.bill_date, last.total, before.minutes, causes(before, this))


def _billed(account: Account, bill_date: date, lines: Iterable[Line]) -> Billed:
    def is_prior(line: Line) -> bool:
        if not is_for_a_period(line):
            return False
        return bool(line.reverses_id) or own_bill_date(line, bill_date, account.cycle) < bill_date

    return Billed.of(lines, is_prior)
