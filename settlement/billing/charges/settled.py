"""Telling which circuits the last bill left with nothing to put right, so that their past is not worked out again."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cache
from hashlib import sha256
from typing import Any, cast

from django.db.models import Exists, OuterRef, QuerySet

from recordkeeping.prepared import prepared
from settlement import __version__
from settlement.billing.bill import Bill
from settlement.billing.models import SettledCircuits
from settlement.ledger.models import Invoice
from tariffs.engine.access.factors import Applied
from tariffs.engine.circuits.rating import CircuitRating, Customer
from tariffs.engine.circuits.values import CircuitFacts
from tariffs.engine.lines import Hold, Owed
from tariffs.engine.price_list import PriceList
from tariffs.queries import TariffBook

# Begins the digest of a circuit that the PIU splits.
SPLIT = "piu "


class Settling:
    """One bill's circuits. Anything that could change a circuit's past changes its digest."""

    def __init__(self, bill: Bill, customer: Customer) -> None:
        self.bill, self.customer = bill, customer
        # A void, a rebill or a credit note since then may have changed what stands billed.
        found = [] if bill.rebills else _last_settled(bill.account.pk, bill.bill_date)
        self._last_date: date | None = found[0][0] if found else None
        self._before: dict[str, str] = found[0][1] if found else {}
        self._common = _digest(__version__, customer.cycle, customer.billed_from, *_books(customer.prices))
        self._pius = cache(self._pius_through)
        self._digests: dict[str, str] = {}
        # The ids of the circuits whose earlier lines need not be read.
        self.settled: set[str] = set()

    @property
    def has_past_to_read(self) -> bool:
        return self._last_date is None or not self._before.keys() <= self.settled

    def owed(self, circuit: CircuitFacts) -> list[Owed]:
        """For a settled circuit, only the months since the last bill."""
        key, facts, asked = str(circuit.id), _digest(self._common, circuit), list[date]()
        rating = CircuitRating(circuit, replace(self.customer, piu=_noting(self.customer.piu, asked)))
        was_split = self._before.get(key, "").startswith(SPLIT)
        owed = None
        if self._last_date and self._before.get(key) == self._with_pius(facts, was_split, self._last_date):
            owed = rating.owed_since(self._last_date, self.bill.bill_date)
        if owed is None:
            owed, was_split = rating.owed(self.bill.bill_date), False
        else:
            self.settled.add(key)
        self._digests[key] = self._with_pius(facts, was_split or bool(asked), self.bill.bill_date) or ""
        return owed

    def record(self, invoice: Invoice, *, unsettled: Collection[str]) -> None:
        digests = self._digests | dict.fromkeys(unsettled, "")
        SettledCircuits.objects.bulk_create(
            [SettledCircuits(account_id=invoice.account_id, invoice=invoice, digests=digests)],
            update_conflicts=True,
            unique_fields=["account"],
            update_fields=["invoice", "digests"],
        )

    def _with_pius(self, facts: str, is_split: bool, bill_date: date) -> str | None:
        if not is_split:
            return facts
        return SPLIT + _digest(facts, pius) if (pius := self._pius(bill_date)) else None

    def _pius_through(self, bill_date: date) -> str | None:
        try:
            return _digest(*map(self.customer.piu, self.customer.cycle.dates(self.customer.billed_from, bill_date)))
        except Hold:
            return None


def _noting(piu: Callable[[date], Applied], asked: list[date]) -> Callable[[date], Applied]:
    def noted(bill_date: date) -> Applied:
        asked.append(bill_date)
        return piu(bill_date)

    return noted


def _books(prices: PriceList) -> Iterator[object]:
    agreed = [book for _, book in prices.contract_rates]
    books = cast(Iterable[TariffBook | None], (prices.own, prices.interstate, *agreed))
    yield [book and book.parts_digest for book in books], [days for days, _ in prices.contract_rates], prices.contracts
    for until, earlier in prices.earlier:
        yield until, *_books(earlier)


def _digest(*values: object) -> str:
    return sha256(repr(values).encode()).hexdigest()[:24]


@prepared
def _last_settled(account_id: int, bill_date: date) -> QuerySet[SettledCircuits, Any]:
    later = Invoice.objects.filter(account=account_id, number__gt=OuterRef("invoice"))
    found = SettledCircuits.objects.filter(account=account_id, invoice__bill_date__lt=bill_date).exclude(Exists(later))
    return found.values_list("invoice__bill_date", "digests")
