"""Comparing one group of someone else's access lines with ours, and naming the likely cause of each difference."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import ZERO, dollars, figure, to_cents
from tariffs.engine.traffic import SEGMENT_UNITS, Unit


class Cause(StrEnum):
    MINUTES = "minutes"
    FACTOR = "factor"
    RATE = "rate"
    DISCOUNT = "discount"
    ARITHMETIC = "arithmetic"
    BILLED_TWICE = "billed_twice"
    TOO_LATE = "too_late"
    OTHER_CHARGE = "other_charge"


class Discrepancy(NamedTuple):
    """`amount` is what they billed too much, and is negative where they billed too little."""

    cause: Cause
    amount: Decimal
    detail: str


@dataclass
class _Element:
    """One element's lines in one jurisdiction, added up over the stretches."""

    name: str = ""
    unit: str = ""
    quantity: Decimal = Decimal(0)
    amount: Decimal = ZERO
    exact: Fraction = Fraction(0)
    rates: set[Decimal] = field(default_factory=set)

    @property
    def rate(self) -> Fraction:
        return self.exact / Fraction(self.quantity) if self.quantity else Fraction(0)

    def __str__(self) -> str:
        return (
            f"{figure(self.quantity)} at {' and '.join(map(dollars, sorted(self.rates)))}" if self.rates else "nothing"
        )


class _Pair(NamedTuple):
    jurisdiction: str
    kind: LineKind
    theirs: _Element
    ours: _Element

    @property
    def detail(self) -> str:
        name = self.ours.name or self.theirs.name or self.kind
        return f"{name}, {self.jurisdiction.replace('_voip', ' VoIP')}: billed {self.theirs}, should be {self.ours}."


def compare(theirs: Sequence[Line], ours: Sequence[Line]) -> list[Discrepancy]:
    """The lines are those of one period, end office, direction, routing and traffic. The amounts add up to the gap."""
    pairs = list(_pairs(theirs, ours))
    found: dict[tuple[Cause, str, bool], list[tuple[Decimal, str]]] = defaultdict(list)
    for pair in pairs:
        by_quantity = _quantity_effect(pair, pairs)
        by_rate = pair.theirs.amount - pair.ours.amount - by_quantity
        effects = (
            (_quantity_cause(pair, pairs), by_quantity),
            (Cause.DISCOUNT if pair.kind == LineKind.DISCOUNT else Cause.RATE, by_rate),
        )
        for cause, amount in effects:
            # A wrong factor moves minutes among jurisdictions, and a composite rate moves money among elements.
            scope = "" if cause == Cause.FACTOR else pair.jurisdiction
            if amount:
                found[cause, scope, pair.kind == LineKind.QUERY].append((amount, pair.detail))
    sums = (
        Discrepancy(cause, sum((amount for amount, _ in parts), ZERO), " ".join(detail for _, detail in parts))
        for (cause, _, _), parts in found.items()
    )
    return [each for each in sums if each.amount]


def _pairs(theirs: Sequence[Line], ours: Sequence[Line]) -> Iterator[_Pair]:
    """Elements are matched by name, then by rate, and then a last one of each with the other."""
    for jurisdiction, kind in sorted({(line.jurisdiction, line.kind) for line in (*theirs, *ours)}):
        left, right = (
            _elements(line for line in lines if (line.jurisdiction, line.kind) == (jurisdiction, kind))
            for lines in (theirs, ours)
        )
        for alike in (lambda a, b: a.name.casefold() == b.name.casefold(), lambda a, b: a.rates == b.rates):
            for element in list(left):
                if match := next((each for each in right if alike(element, each)), None):
                    left.remove(element)
                    right.remove(match)
                    yield _Pair(jurisdiction, kind, element, match)
        if left and right:
            yield _Pair(jurisdiction, kind, left.pop(0), right.pop(0))
        yield from (_Pair(jurisdiction, kind, element, _Element()) for element in left)
        yield from (_Pair(jurisdiction, kind, _Element(), element) for element in right)


def _elements(lines: Iterable[Line]) -> list[_Element]:
    elements: dict[str, _Element] = {}
    for line in lines:
        element = elements.setdefault(line.description, _Element(line.description, line.unit))
        element.quantity += line.quantity
        element.amount += line.amount
        element.exact += Fraction(line.quantity) * Fraction(line.rate)
        element.rates.add(line.rate)
    return list(elements.values())


def _quantity_effect(pair: _Pair, pairs: Sequence[_Pair]) -> Decimal:
    gap = pair.theirs.amount - pair.ours.amount
    if not (pair.theirs.rates and pair.ours.rates):
        # An element that one side lacks is a matter of rates, unless that side lacks the minutes too.
        counts = _counted(pair, pairs, pair.jurisdiction)
        return ZERO if any(each.theirs.rates and each.ours.rates for each in counts) else gap
    if pair.theirs.quantity == pair.ours.quantity:
        return ZERO
    if pair.theirs.rates == pair.ours.rates:
        return gap
    return to_cents(Fraction(pair.theirs.quantity - pair.ours.quantity) * pair.ours.rate)


def _quantity_cause(pair: _Pair, pairs: Sequence[_Pair]) -> Cause:
    """A factor, if what one jurisdiction has too much the others have too little."""
    excess = [_excess(_counted(pair, pairs, name)) for name in {each.jurisdiction for each in pairs}]
    if not any(excess):
        return Cause.DISCOUNT if pair.kind == LineKind.DISCOUNT else Cause.RATE
    return Cause.MINUTES if sum(excess) else Cause.FACTOR


def _counted(pair: _Pair, pairs: Sequence[_Pair], jurisdiction: str) -> list[_Pair]:
    """The pairs that count the minutes, the calls or the queries which this pair charges for."""
    kind = LineKind.QUERY if pair.kind == LineKind.QUERY else LineKind.USAGE
    alike = (each for each in pairs if (each.ours.unit == Unit.CALL) == (pair.ours.unit == Unit.CALL))
    return [each for each in alike if (each.kind, each.jurisdiction) == (kind, jurisdiction)]


def _excess(pairs: Sequence[_Pair]) -> Decimal:
    # Minute-miles and terminations can be wrong by their route, so they count only where there is nothing else.
    pairs = [each for each in pairs if each.ours.unit not in SEGMENT_UNITS] or pairs
    pairs = [each for each in pairs if each.ours.unit != Unit.HUNDRED_MINUTES] or pairs
    if matched := [each for each in pairs if each.theirs.rates and each.ours.rates]:
        return max((each.theirs.quantity - each.ours.quantity for each in matched), key=abs)
    return min((each.theirs.quantity - each.ours.quantity for each in pairs), key=abs, default=Decimal(0))
