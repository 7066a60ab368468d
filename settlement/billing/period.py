"""One period's access usage: what is owed for it, less what stands billed.

A difference in usage is always put right. A difference in price is put right only once staff have accepted it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from settlement.billing.billed import KEPT, LEFT, TAXED_AS, Batch, BilledPeriod
from settlement.billing.pricing import Pricer
from settlement.usage.queries.periods import PeriodUsage, period_usage
from tariffs.engine.access.differences import counting_minutes_once, figures, kept_part, key_of, priced_alike, unchanged
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import Pricing, rate_usage
from tariffs.engine.access.refs import usage_ref
from tariffs.engine.lines import Hold, Line, LineKind, total
from tariffs.engine.money import ZERO, dollars, to_cents

USAGE_CHANGED = "the period's usage has changed"
PRICE_CHANGED = "its price has changed since it was billed"


@dataclass
class Correction:
    """The lines that put a period right, and the rows behind them."""

    lines: list[Line] = field(default_factory=list)
    new: list[Usage] = field(default_factory=list)
    # Rows that stand billed, and are now rounded and priced with the new ones.
    again: list[Usage] = field(default_factory=list)
    gone: list[Usage] = field(default_factory=list)
    # The invoices that first billed what it lowers, each with a weight.
    blamed: dict[int, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    def add(self, other: "Correction") -> None:
        self.lines += other.lines
        self.new += other.new
        self.again += other.again
        self.gone += other.gone


class AccessPeriod:
    def __init__(self, pricer: Pricer, own_bill_date: date) -> None:
        self.pricer, self.own_bill_date, self.account = pricer, own_bill_date, pricer.bill.account
        self._pricings: dict[frozenset[int], Pricing] = {}

    @cached_property
    def usage(self) -> PeriodUsage:
        return period_usage(self.account, self.account.cycle.period(self.own_bill_date))

    @cached_property
    def billed(self) -> BilledPeriod:
        bill = self.pricer.bill
        is_new = self.own_bill_date == bill.bill_date and not bill.rebills
        return BilledPeriod(self.account, self.own_bill_date, is_new=is_new)

    @property
    def unbilled(self) -> list[Usage]:
        return [row for row in self.usage.standing if row.id not in self.billed.rows]

    def rows_after(self, correction: Correction) -> list[Usage]:
        gone = {row.id for row in correction.gone}
        return [*(row for row in self.billed.rows.values() if row.id not in gone), *correction.new]

    def pricing(self, rows: Sequence[Usage]) -> Pricing:
        """`rows` are all that the period is taken to have, since a PIU is measured over them all."""
        ids = frozenset(row.id for row in rows)
        if ids not in self._pricings:
            self._pricings[ids] = self.pricer.pricing(self.own_bill_date, rows)
        return self._pricings[ids]

    def priced_now(self, rows: Sequence[Usage]) -> list[Line]:
        """Billed rows at the prices now on file, as if no usage had come or gone since."""
        return rate_usage(rows, self._billed_pricing) if rows else []

    def out_of_date(self, ref: str) -> list[Batch]:
        batches = self.billed.batches[ref]
        if self._is_current(batches):
            return []
        return [batch for batch in batches if len(batches) == 1 or not self._is_current([batch])]

    def is_rounded_apart(self, ref: str) -> bool:
        """Whether batches that are each right would come to something else on one bill."""
        return not self._is_current(self.billed.batches[ref]) and not self.out_of_date(ref)

    def correction(
        self, rows: Sequence[Usage], accepted: Mapping[str, Any], frozen: Collection[int] = ()
    ) -> Correction:
        """What makes `rows` the ones that stand billed.

        `accepted` has the parts of the differences to put right, by batch. Those of `frozen` invoices are left alone
        as far as their usage stands.
        """
        by_ref, result = defaultdict(list), Correction()
        for row in rows:
            by_ref[usage_ref(self.own_bill_date, row)].append(row)
        pricing = self.pricing(rows) if rows else None
        for ref in sorted({*by_ref, *self.billed.batches}):
            change = self._of_ref(ref, by_ref[ref], pricing, accepted, frozen)
            result.add(change)
            if (net := total(change.lines)) < 0:
                self._blame(result, -net, change.gone or change.again)
        return result

    def _of_ref(
        self, ref: str, rows: list[Usage], pricing: Pricing | None, accepted: Mapping[str, Any], frozen: Collection[int]
    ) -> Correction:
        batches, standing, result = self.billed.batches[ref], {row.id for row in rows}, Correction()
        stale = [batch for batch in self.out_of_date(ref) if batch.key not in accepted]
        as_billed = [
            batch for batch in batches if batch in stale or (batch.number in frozen and batch.key not in accepted)
        ]
        for batch in as_billed:
            result.add(_take_back_as_billed(batch, standing))
        current = [batch for batch in batches if batch not in as_billed]
        was = [row for batch in current for row in batch.rows]
        change = Correction(
            new=[row for row in rows if row.id not in self.billed.rows],
            again=[row for row in was if row.id in standing],
            gone=[row for row in was if row.id not in standing],
        )
        priced = [accepted[batch.key] for batch in current if batch.key in accepted]
        owed = rate_usage([*change.again, *change.new], pricing) if pricing else []
        billed = [line for batch in current for line in batch.lines]
        if not change.gone and not priced:
            if not change.new and priced_alike(owed, self.priced_now(was)):
                return result
            added = rate_usage(change.new, pricing) if pricing and change.again else owed
            if not (billed or change.again) or figures([*billed, *added]) == figures(owed):
                result.add(Correction(added, change.new))
                return result
        owed += _left_lines(ref, owed, priced)
        if priced and not change.new and (first := next((x for batch in current for x in batch.issued), None)):
            owed = [replace(line, trace={**line.trace, TAXED_AS: first.pk}) for line in owed]
        # Beside a batch that keeps its old price, a line that was not printed could be taken for one of its own.
        same = set() if any(batch.rows for batch in as_billed) else unchanged(billed, owed)
        reason = PRICE_CHANGED if priced and not (change.new or change.gone) else USAGE_CHANGED
        pairs = (pair for batch in current for pair in zip(batch.issued, batch.lines, strict=True))
        printed = [issued.reversal(reason) for issued, line in pairs if key_of(line) not in same]
        change.lines = counting_minutes_once([*printed, *(x for x in owed if key_of(x) not in same)], billed, owed)
        result.add(change)
        return result

    def _blame(self, result: Correction, amount: Decimal, rows: Sequence[Usage]) -> None:
        sizes: dict[int, int] = defaultdict(int)
        for row in rows:
            sizes[self.billed.first_invoice[row.id]] += row.milliseconds or 1
        for number, size in sizes.items():
            result.blamed[number] += to_cents(Fraction(amount) * size / sum(sizes.values()))

    def _is_current(self, batches: Iterable[Batch]) -> bool:
        try:
            owed = self.priced_now([row for batch in batches for row in batch.rows])
        except Hold:
            return False
        return priced_alike(owed, (line for batch in batches for line in batch.lines))

    @cached_property
    def _billed_pricing(self) -> Pricing:
        return self.pricing(list(self.billed.rows.values()))


def _take_back_as_billed(batch: Batch, standing: set[int]) -> Correction:
    result = Correction(gone=[row for row in batch.rows if row.id not in standing])
    if result.gone:
        result.lines = [line.reversal(USAGE_CHANGED) for line in batch.issued]
        for issued, line in zip(batch.issued, batch.lines, strict=True):
            if rest := kept_part(line, batch.lines, batch.rows, standing):
                origin = {"batch": batch.number, "invoice": batch.invoice_number, "line_id": issued.pk}
                result.lines.append(replace(rest, trace={**rest.trace, KEPT: origin}))
    return result


def _left_lines(ref: str, owed: Sequence[Line], parts: Sequence[Mapping[str, Any]]) -> list[Line]:
    """When a later change is accepted, an earlier difference that was left stays left."""
    amount = -sum((Decimal(part.get(LEFT, 0)) for part in parts), ZERO)
    if not amount or not owed:
        return []
    step = f"Staff left an earlier difference of {dollars(-amount)} on this usage as it stood, and it stays left."
    line = max(owed, key=lambda line: line.amount)
    figures = {"quantity": Decimal(1), "rate": amount, "amount": amount, "unit": "", "minutes": 0}
    wording = {"kind": LineKind.CREDIT, "description": "Earlier difference, left as it stood", "section": ""}
    values: dict[str, Any] = {**figures, **wording, "trace": {LEFT: True, "steps": [step]}}
    return [replace(line, **values)]
