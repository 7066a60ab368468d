"""Setting corrections where they belong in an account's history, so that no late charge falls on money never owed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from tariffs.engine.money import ZERO
from tariffs.engine.receivables.application import Cash, Claim, History


class Lowering(NamedTuple):
    """What an invoice took off an earlier one, and on which day. With no number, it is the bill being worked out."""

    invoice: int | None
    corrects: int
    amount: Decimal
    day: date


def increases(versions: Sequence[Cash]) -> list[Cash]:
    """Given the totals of an invoice and of its rebills, what each rebill added that the last one still charges."""
    lasting = list(accumulate((max(ZERO, each.amount) for each in reversed(versions)), min))[::-1]
    steps = zip(versions[1:], pairwise(lasting), strict=True)
    return [Cash(version.day, now - was) for version, (was, now) in steps if now > was]


def corrected(history: History, lowerings: Sequence[Lowering]) -> History:
    """Each decrease goes from the invoice that carries it to the one that it corrects. The balance is the same."""
    if not lowerings and not any(claim.counted for claim in history.claims):
        return history
    numbers = {debt.number for debt in history.debts}
    moved: dict[int | None, Decimal] = defaultdict(Decimal)
    lowered: dict[int, Decimal] = defaultdict(Decimal)
    since: dict[int, date] = {}
    for each in sorted((each for each in lowerings if each.corrects in numbers), key=lambda each: each.day):
        moved[each.invoice] += each.amount
        moved[each.corrects] -= each.amount
        lowered[each.corrects] += each.amount
        since.setdefault(each.corrects, each.day)

    def parts(claim: Claim) -> Iterator[Claim]:
        if not (claim.id and claim.resolved_date):
            yield claim
            return
        # What a decrease gave first is the dispute's credit all the same, and earns interest until that day.
        if given := min(claim.counted, lowered[claim.invoice]):
            day = min(claim.resolved_date, since[claim.invoice])
            moved[claim.invoice] += given
            yield Claim(claim.id, claim.invoice, min(claim.filed_date, day), given, day, given)
        # A decrease comes out of the part that was withheld, or that part would seem to have been paid last.
        settled = min(claim.amount - claim.credited, lowered[claim.invoice] - given)
        lowered[claim.invoice] -= given + settled
        if rest := claim.amount - claim.counted - settled:
            yield claim._replace(amount=rest, credited=claim.credited - claim.counted, counted=ZERO)

    claims = [part for claim in history.claims for part in parts(claim)]
    return replace(history, claims=claims, debts=[debt._replace(moved=moved[debt.number]) for debt in history.debts])
