"""Comparing the lines that stand billed for some usage with the lines that it is owed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from tariffs.engine.access.groups import Usage
from tariffs.engine.calendar import Period
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import ZERO, dollars, extend, figure, share, to_cents, to_places, to_whole
from tariffs.engine.traffic import INTRASTATE_VOIP, UNKNOWN, Jurisdiction

Key = tuple[object, ...]


def key_of(line: Line) -> Key:
    return line.kind, line.description, line.unit, line.rate, *_minutes_key(line)


def figures(lines: Iterable[Line]) -> dict[Key, tuple[Decimal, Decimal]]:
    """The quantity and amount of each charge, however many lines it is spread over."""
    sums: dict[Key, tuple[Decimal, Decimal]] = {}
    for line in lines:
        quantity, amount = sums.get(key_of(line), (ZERO, ZERO))
        sums[key_of(line)] = quantity + line.quantity, amount + line.amount
    return sums


def priced_alike(one: Iterable[Line], other: Iterable[Line]) -> bool:
    """Whether they come to the same in each jurisdiction, which is as far as a carrier or a tax can tell."""
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for sign, lines in ((1, one), (-1, other)):
        for line in lines:
            sums[line.jurisdiction] += sign * line.amount
    return not any(sums.values())


def unchanged(billed: Sequence[Line], owed: Sequence[Line]) -> set[Key]:
    was = figures(billed)
    return {key for key, now in figures(owed).items() if was.get(key) == now}


def counting_minutes_once(printed: Sequence[Line], billed: Sequence[Line], owed: Sequence[Line]) -> list[Line]:
    """A group's minutes ride on the first of its lines, and that one may not be among those that are printed."""
    missing: Counter[Key] = Counter()
    for sign, lines in ((1, owed), (-1, billed), (-1, printed)):
        for line in lines:
            missing[_minutes_key(line)] += sign * line.minutes
    last_first = (replace(x, minutes=x.minutes + missing.pop(_minutes_key(x), 0)) for x in reversed(printed))
    return list(last_first)[::-1]


def kept_part(line: Line, siblings: Sequence[Line], rows: Sequence[Usage], kept: Collection[int]) -> Line | None:
    """What is left of a line at the price it was billed at, when only the rows with these ids still stand."""
    apart = {each.trunk_group for each in siblings} - {""}
    weights = {row.id: _weight(line, row, apart) for row in rows}
    whole = sum(weights.values())
    part = Fraction(sum(weight for pk, weight in weights.items() if pk in kept), whole) if whole else Fraction(0)
    if line.kind == LineKind.CREDIT:
        quantity, rate = line.quantity, to_cents(Fraction(line.amount) * part)
    else:
        places = 0 if line.quantity == int(line.quantity) and line.unit != "100_minutes" else 2
        quantity, rate = to_places(Fraction(line.quantity) * part, places), line.rate
    if not part or not quantity:
        return None
    amount = extend(quantity, rate)
    steps = [
        f"Of the {figure(line.quantity)} that were billed, this is the part whose usage still stands.",
        f"It keeps the price it was billed at: {figure(quantity)} × {dollars(rate)} = {dollars(amount)}.",
    ]
    minutes, trace = to_whole(line.minutes * part), {**line.trace, "steps": steps}
    return replace(line, quantity=quantity, rate=rate, amount=amount, minutes=minutes, trace=trace)


def _minutes_key(line: Line) -> Key:
    return line.jurisdiction, line.trunk_group, line.from_date, line.through_date


def _weight(line: Line, row: Usage, apart: set[str]) -> Fraction:
    """How much of a line a row gave rise to, by the factors in the line's own working."""
    if line.kind == LineKind.CREDIT:
        return Fraction(row.milliseconds)
    if (row.trunk_group if row.trunk_group in apart else "") != line.trunk_group:
        return Fraction(0)
    first, last = max(row.from_date, line.from_date or row.from_date), line.through_date or row.through_date
    days = max(0, Period(first, min(row.through_date, last)).days)
    count = {"query": row.queries, "call": getattr(row, "calls", 0) or 0}.get(line.unit, row.milliseconds)
    return Fraction(count * days, Period(row.from_date, row.through_date).days) * _share_in(line, row)


def _share_in(line: Line, row: Usage) -> Fraction:
    # The PVU takes the same share of every intrastate minute, so it does not weigh one row against another.
    jurisdiction = Jurisdiction.INTRASTATE.value if line.jurisdiction == INTRASTATE_VOIP else line.jurisdiction
    if row.jurisdiction != UNKNOWN:
        return Fraction(row.jurisdiction == jurisdiction or row.traffic == "transit")
    piu, plu = (share(Decimal(line.trace.get(name, {}).get("percent", 0))) for name in ("piu", "plu"))
    if jurisdiction == Jurisdiction.INTERSTATE:
        return piu
    return (1 - piu) * (1 - plu) if jurisdiction == Jurisdiction.INTRASTATE else (1 - piu) * plu or Fraction(1)
