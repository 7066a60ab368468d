"""Which invoice a later decrease corrects, and how much of a credit it makes up for."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tariffs.engine.money import ZERO, to_cents


class Movement(NamedTuple):
    """What one invoice did to one period's charges."""

    invoice: int
    net: Decimal
    # The part of `net` that is usage which came late. It replaces nothing, so it hides no decrease.
    late: Decimal = ZERO
    # The invoices that first billed what it takes back, each with a weight.
    blamed: Mapping[int, Decimal] = {}


class Credit(NamedTuple):
    """A dispute's credit or a credit note, on one invoice."""

    amount: Decimal
    # The lines that it names, if any.
    lines: frozenset[Hashable] = frozenset()
    # The decrease that came before a credit note. Staff gave the note on top of it.
    after: Decimal = ZERO


def decreases(movements: Iterable[Movement], *, net: bool) -> dict[int, dict[int, Decimal]]:
    """By the invoice that carries each, then by the invoice that it corrects.

    With `net`, an increase first makes good earlier decreases, which it shows as negative ones.
    """
    held: dict[int, Decimal] = defaultdict(Decimal)
    lost: dict[int, Decimal] = defaultdict(Decimal)
    found: dict[int, dict[int, Decimal]] = {}
    for each in movements:
        rest = each.net - each.late
        moved = _shared(-rest, held, each.blamed) if rest < 0 else {}
        if rest > 0 and net:
            moved = {number: -amount for number, amount in _shared(rest, lost, {}).items()}
        for number, amount in moved.items():
            held[number] -= amount
            lost[number] += amount
        held[each.invoice] += each.net + sum(moved.values())
        found[each.invoice] = moved
    return found


def counted(credits: Iterable[Credit], decrease: Decimal, by_line: Mapping[Hashable, Decimal]) -> Decimal:
    """How much of an invoice's credits its decrease has given a second time. No dollar of either counts twice."""
    left, result = dict(by_line), ZERO
    for credit in sorted(credits, key=lambda credit: (not credit.lines, -credit.after)):
        room = sum((left.get(line, ZERO) for line in credit.lines), ZERO) if credit.lines else decrease - result
        amount = max(ZERO, min(credit.amount, room - credit.after))
        result += amount
        for line in sorted(credit.lines, key=str):
            taken = min(amount, max(ZERO, left.get(line, ZERO)))
            left[line], amount = left.get(line, ZERO) - taken, amount - taken
    return result


def _shared(amount: Decimal, room: Mapping[int, Decimal], weights: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """By weight as far as each has room, and the rest to the oldest."""
    whole, left = Fraction(sum(weights.values())), amount
    wanted = [(n, to_cents(Fraction(amount * weight) / whole)) for n, weight in weights.items()] if whole else []
    shares: dict[int, Decimal] = defaultdict(Decimal)
    for number, most in (*wanted, *((number, amount) for number in (*weights, *room))):
        taken = max(ZERO, min(left, most, room.get(number, ZERO) - shares[number]))
        shares[number] += taken
        left -= taken
    return {number: share for number, share in shares.items() if share}
