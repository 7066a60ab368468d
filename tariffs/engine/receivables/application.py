"""Which payment settled which invoice. Worked out afresh from an account's history, so nothing stored can go stale."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from tariffs.engine.money import ZERO


class Debt(NamedTuple):
    """An invoice. With no number, it is money that was refunded and then proved not to be there."""

    number: int | None
    bill_date: date
    due_date: date
    total: Decimal
    # What it took off earlier invoices, less what later ones took off it. A decrease counts where it belongs.
    moved: Decimal = ZERO
    # The parts of its total that rebills added, each with its day. They wait their turn for payments from then.
    increases: Sequence["Cash"] = ()
    # Of an open item from another system: its number there, and the day that this one took the account over.
    old_number: str = ""
    start_date: date = date.min

    @property
    def name(self) -> str:
        """Its number as it is printed."""
        return self.old_number or (f"{self.number:06}" if self.number else "")

    @property
    def late_after(self) -> date:
        """Late charges run from the next day. Any for earlier days were the old system's to bill."""
        return max(self.due_date, self.start_date)

    @property
    def owed(self) -> Decimal:
        return self.total + self.moved

    def added_after(self, day: date) -> Decimal:
        return sum((each.amount for each in self.increases if each.day > day), ZERO)


class Cash(NamedTuple):
    """Money that moved on a day, and the invoice that it names."""

    day: date
    amount: Decimal
    invoice: int | None = None


class Claim(NamedTuple):
    """A dispute. With no id, it is a credit note, which is granted on the day it is made."""

    id: int | None
    invoice: int
    filed_date: date
    amount: Decimal
    resolved_date: date | None = None
    credited: Decimal = ZERO
    # The part of `credited` that a decrease had given already. `corrected` takes it out before a position is made.
    counted: Decimal = ZERO

    def open_on(self, day: date) -> bool:
        return self.filed_date <= day < (self.resolved_date or date.max)


class Overpayment(NamedTuple):
    """Part of a dispute's credit that the company held from the day after `from_date` through `through_date`."""

    dispute: int
    amount: Decimal
    from_date: date
    through_date: date


@dataclass(frozen=True)
class History:
    """What stands on an account. Voided invoices, and payments that came back, are left out as if they never were."""

    debts: Sequence[Debt] = ()
    payments: Sequence[Cash] = ()
    claims: Sequence[Claim] = ()
    refunds: Sequence[Cash] = ()


@dataclass(eq=False)
class Item:
    """An invoice with what has become of it. Its undisputed part is always the first to be paid."""

    debt: Debt
    paid: list[Cash] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    credited: Decimal = ZERO
    # Under open disputes, whether paid or withheld.
    claimed: Decimal = ZERO

    @property
    def unpaid(self) -> Decimal:
        return self.debt.owed - self.credited - sum(each.amount for each in self.paid)

    @property
    def undisputed(self) -> Decimal:
        return max(ZERO, self.unpaid - self.claimed)

    @property
    def withheld(self) -> Decimal:
        return self.unpaid - self.undisputed

    def owed_after(self, day: date) -> Decimal:
        """What was neither paid by the end of that day, nor then in dispute, nor has since been credited."""
        excused = sum(claim.amount if claim.open_on(day) else claim.credited for claim in self.claims)
        return max(ZERO, self.debt.owed - excused - sum(each.amount for each in self.paid if each.day <= day))


@dataclass
class _Funds:
    """Money that waits for an invoice. `freed_by` is the dispute whose credit gave it back."""

    amount: Decimal
    freed_by: Claim | None = None

    def take(self, most: Decimal) -> Decimal:
        taken = max(ZERO, min(self.amount, most))
        self.amount -= taken
        return taken


class Position:
    """An account after all of its history. `items` are its invoices, oldest first."""

    def __init__(self, history: History) -> None:
        debts = sorted(history.debts, key=lambda debt: (debt.bill_date, debt.number))
        self.history = history
        self.items = [Item(debt) for debt in debts if debt.owed > 0]
        self.overpayments: list[Overpayment] = []
        self._by_number = {item.debt.number: item for item in self.items}
        # In the order of their turns, each with the part of it that has a later turn.
        self._open: list[tuple[Item, Decimal]] = []
        self._waiting: list[_Funds] = []
        for day, _, happen in sorted(self._events(history), key=lambda event: event[:2]):
            happen()
            self._spread(day)

    @property
    def unapplied(self) -> Decimal:
        return sum((funds.amount for funds in self._waiting), ZERO)

    @property
    def balance(self) -> Decimal:
        return sum((item.unpaid for item in self.items), ZERO) - self.unapplied

    def item(self, number: int) -> Item | None:
        """None for an invoice that is void, or that asks for nothing."""
        return self._by_number.get(number)

    def _events(self, history: History) -> Iterator[tuple[date, int, Callable[[], None]]]:
        """Each with its day and its turn in that day. A bill comes last, as it shows all that happened on its date."""
        for claim in history.claims:
            if item := self._by_number.get(claim.invoice):
                yield claim.filed_date, 0, partial(self._file, item, claim)
                if claim.resolved_date:
                    yield claim.resolved_date, 1, partial(self._resolve, item, claim, claim.resolved_date)
            elif claim.resolved_date:
                yield claim.resolved_date, 3, partial(self._receive, Cash(claim.resolved_date, claim.credited))
        for payment in history.payments:
            yield payment.day, 2 if payment.invoice else 3, partial(self._receive, payment)
        for refund in history.refunds:
            yield refund.day, 4, partial(self._refund, refund)
        yield from self._bills(history)

    def _bills(self, history: History) -> Iterator[tuple[date, int, Callable[[], None]]]:
        for item in self.items:
            for day in (item.debt.bill_date, *(each.day for each in item.debt.increases)):
                yield day, 5, partial(self._bill, item, day)
        for debt in history.debts:
            if debt.owed < 0:
                yield debt.bill_date, 5, partial(self._receive, Cash(debt.bill_date, -debt.owed))

    def _bill(self, item: Item, day: date) -> None:
        self._open.append((item, item.debt.added_after(day)))

    def _receive(self, payment: Cash) -> None:
        funds = _Funds(payment.amount)
        if named := self._by_number.get(payment.invoice):
            day = max(payment.day, named.debt.bill_date)
            _pay(named, funds.take(named.unpaid - named.debt.added_after(day)), day)
        self._waiting.append(funds)

    def _file(self, item: Item, claim: Claim) -> None:
        item.claims.append(claim)
        item.claimed += claim.amount

    def _resolve(self, item: Item, claim: Claim, day: date) -> None:
        item.claimed -= claim.amount
        # A waived late charge can be more than an invoice that also had credits on it.
        credit = _Funds(claim.credited)
        item.credited += credit.take(item.debt.owed - item.credited)
        self._waiting.append(credit)
        # The disputed part was the last to be paid, so the latest payments are the ones given back.
        while item.unpaid < 0:
            freed = min(item.paid[-1].amount, -item.unpaid)
            last = item.paid.pop()
            _pay(item, last.amount - freed, last.day)
            self._waiting.append(_Funds(freed, claim))
            if claim.id:
                self.overpayments.append(Overpayment(claim.id, freed, last.day, day))

    def _refund(self, refund: Cash) -> None:
        left = refund.amount
        for funds in sorted(self._waiting, key=lambda funds: funds.freed_by is None):
            taken, claim = funds.take(left), funds.freed_by
            left -= taken
            if taken and claim and claim.id and claim.resolved_date:
                self.overpayments.append(Overpayment(claim.id, taken, claim.resolved_date, refund.day))
        if left:
            self.items.append(Item(Debt(None, refund.day, refund.day, left)))
            self._open.append((self.items[-1], ZERO))

    def _spread(self, day: date) -> None:
        """To the oldest first, and to undisputed amounts before disputed ones."""
        for funds in self._waiting:
            for item, later in self._open:
                _pay(item, funds.take(item.undisputed - later), day)
            for item, later in self._open:
                _pay(item, funds.take(item.unpaid - later), day)
        self._waiting = [funds for funds in self._waiting if funds.amount]
        self._open = [(item, later) for item, later in self._open if item.unpaid > later]


def _pay(item: Item, amount: Decimal, day: date) -> None:
    if amount:
        item.paid.append(Cash(day, amount))
