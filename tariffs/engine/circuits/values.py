"""The facts that a circuit's charges are worked out from."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self


class Change(NamedTuple):
    """It applies from the first bill dated after `day`. None leaves a figure as it was."""

    day: date
    interstate_percent: Decimal | None = None
    monthly: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class CircuitFacts:
    """`stop` is the first day without service. `monthly`, `install` and `termination` are agreed prices."""

    code: str
    service: str
    start: date
    id: int = 0
    stop: date | None = None
    term_months: int = 0
    miles: int | None = None
    channels: int = 0
    interstate_percent: Decimal = Decimal(0)
    monthly: Decimal | None = None
    install: Decimal | None = None
    termination: Decimal | None = None
    # Whether what was left of its minimum period and term went with it to a new circuit.
    outstanding_waived: bool = False
    # False for one that carries on from another, which no promotion is for.
    is_new: bool = True
    # Oldest first.
    changes: tuple[Change, ...] = ()
    # The A end and the Z end as a bill names them. One that is not on file is empty.
    ends: tuple[str, str] = ("", "")

    def on(self, day: date) -> Self:
        """As it is priced for a month that begins on this day."""
        facts = self
        for change in self.changes:
            if change.day < day:
                percent = facts.interstate_percent if change.interstate_percent is None else change.interstate_percent
                monthly = facts.monthly if change.monthly is None else change.monthly
                facts = replace(facts, interstate_percent=percent, monthly=monthly)
        return facts
