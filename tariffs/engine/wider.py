"""New rate rows that are wider than older rows of their element, and so would lose to them."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from tariffs.engine.network import name_key
from tariffs.engine.rates import Place, RateTable, Scope, UsageRate


class OlderRows:
    """A tariff's own rows as they stood before some new ones came, all of which are `stated`."""

    def __init__(self, on_file: RateTable, stated: Iterable[UsageRate]) -> None:
        self.on_file = on_file
        self._stated = {_slot(rate) for rate in stated}

    def narrower_than(self, new: UsageRate) -> list[UsageRate]:
        """Those that would go on pricing some of its traffic, where its author may not know of them."""
        if any(_same_element(old, new) and old.scope.covers(new.scope) for old in self.on_file.rates):
            return []
        met = (old for old in self._met_by(new) if old.scope.filled > new.scope.filled and not old.unpriced)
        return [old for old in met if _slot(old) not in self._stated]

    def replacing(self, new: UsageRate) -> list[UsageRate]:
        """Rows that give its price to all that the element already charges within its scope, and to nothing more."""
        rows: dict[tuple[str, Scope, Place], UsageRate | None] = {}
        # Where two older rows leave the same part, the narrower one priced it.
        for old in sorted(self._met_by(new), key=lambda old: old.scope.filled + bool(old.place.zone)):
            last = min(old.until or date.max, new.until or date.max)
            mirrors = old.figure is None and not old.unpriced
            row = replace(
                old if mirrors else new,
                id=None,
                effective=new.effective,
                until=None if last == date.max else last,
                scope=Scope(*(ours or theirs for ours, theirs in zip(old.scope, new.scope, strict=True))),
                place=_shared_place(old.place, new.place) or new.place,
            )
            # A row that says "interstate" keeps that.
            stands = mirrors and row.slot == old.slot
            rows[_slot(row)] = None if stands else replace(row, section=row.section or old.section)
        return [row for slot, row in rows.items() if row and (slot == _slot(new) or slot not in self._stated)]

    def _met_by(self, new: UsageRate) -> list[UsageRate]:
        return [
            old
            for old in self.on_file.in_effect(new.effective)
            if _same_element(old, new)
            and all(a == b or not (a and b) for a, b in zip(old.scope, new.scope, strict=True))
            and _shared_place(old.place, new.place) is not None
        ]


def answers(new: UsageRate, unpriced: UsageRate) -> bool:
    """Whether it prices all the traffic for which that row waits."""
    shared = _shared_place(unpriced.place, new.place)
    return _same_element(new, unpriced) and new.scope.covers(unpriced.scope) and shared == unpriced.place


def _same_element(one: UsageRate, other: UsageRate) -> bool:
    return name_key(one.element) == name_key(other.element)


def _slot(rate: UsageRate) -> tuple[str, Scope, Place]:
    return name_key(rate.element), rate.scope, rate.place.key


def _shared_place(one: Place, other: Place) -> Place | None:
    for ours, theirs in ((one.zone, other.zone), (one.segment, other.segment)):
        if ours and theirs and name_key(ours) != name_key(theirs):
            return None
    over = max((each.over_miles for each in (one, other) if each.over_miles is not None), default=None)
    to = min((each.to_miles for each in (one, other) if each.to_miles is not None), default=None)
    if over is not None and to is not None and over >= to:
        return None
    return Place(one.zone or other.zone, one.segment or other.segment, over, to)
