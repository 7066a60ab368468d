"""Why a bill differs from the one before it. The causes add up to the change, to the cent."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.access.working import CALLS, FACTORS, MINUTES, QUERIES, Division
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import ZERO, share, to_cents
from tariffs.engine.traffic import INTRASTATE_VOIP, Jurisdiction, Unit


class Cause(StrEnum):
    VOLUME = "volume"
    FACTOR = "factor"
    RATE = "rate"
    PRIOR_PERIOD = "prior_period"
    OTHER_CHARGES = "other_charges"
    LATE_CHARGES = "late_charges"
    TAX = "tax"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


_BY_KIND = {
    LineKind.LATE_CHARGE: Cause.LATE_CHARGES,
    LineKind.INTEREST_CREDIT: Cause.LATE_CHARGES,
    LineKind.TAX: Cause.TAX,
}
Shares = Mapping[str, Fraction]


class Billed(NamedTuple):
    """A bill's lines: those for its own period, and those that add to or correct an earlier one."""

    own: list[Line]
    prior: list[Line]

    @classmethod
    def of(cls, lines: Iterable[Line], is_prior: Callable[[Line], bool]) -> "Billed":
        found = cls([], [])
        for line in lines:
            (found.prior if is_prior(line) else found.own).append(line)
        return found

    @property
    def minutes(self) -> int:
        return sum(line.minutes for line in self.own)


def causes(last: Billed, this: Billed) -> dict[Cause, Decimal]:
    """Volume is taken first, at the last bill's factors and rates. Then factors, at its rates. Then rates."""
    found = dict.fromkeys(Cause, ZERO)
    for sign, bill in ((-1, last), (1, this)):
        for line in bill.prior:
            found[Cause.PRIOR_PERIOD] += sign * line.amount
        for line in bill.own:
            found[Cause.VOLUME if _is_access(line) else _BY_KIND.get(line.kind, Cause.OTHER_CHARGES)] += (
                sign * line.amount
            )
    before, after = _traffic(last.own), _traffic(this.own)
    pairs = [(before[key], after[key]) for key in before.keys() & after.keys()]
    found[Cause.FACTOR] = to_cents(sum(_by_factors(*pair) for pair in pairs))
    found[Cause.RATE] = to_cents(sum(_by_rates(*pair) for pair in pairs))
    found[Cause.VOLUME] -= found[Cause.FACTOR] + found[Cause.RATE]
    if before.keys() == after.keys() and all(old.received == new.received for old, new in pairs):
        # The traffic is the same, so what is left is the rounding of minutes and cents.
        repriced = any(_by_rates(*pair) for pair in pairs) or all(old.split == new.split for old, new in pairs)
        chief = Cause.RATE if repriced and abs(found[Cause.RATE]) >= abs(found[Cause.FACTOR]) else Cause.FACTOR
        found[chief], found[Cause.VOLUME] = found[chief] + found[Cause.VOLUME], ZERO
    return found


@dataclass
class _Traffic:
    """The minutes, calls or queries of one end office, direction, routing and type of traffic."""

    # By trunk group and first day.
    divisions: dict[tuple[str, object], Division] = field(default_factory=dict)
    # By those and billed jurisdiction.
    counts: dict[tuple[str, object, str], Fraction] = field(default_factory=lambda: defaultdict(Fraction))
    # By billed jurisdiction, before rounding.
    amounts: dict[str, Fraction] = field(default_factory=lambda: defaultdict(Fraction))

    def add(self, line: Line, counted: str) -> None:
        part = line.trunk_group, line.from_date
        if part not in self.divisions:
            self.divisions[part] = Division.read(line.trace)
        key = (*part, line.jurisdiction)
        if counted == MINUTES:
            self.counts[key] += line.minutes
        else:
            # Each element charges for the same calls or queries.
            self.counts[key] = max(self.counts[key], Fraction(line.quantity))
        self.amounts[line.jurisdiction] += Fraction(line.quantity) * Fraction(line.rate)

    @property
    def received(self) -> Counter[str]:
        return sum((Counter(each.counts) for each in self.divisions.values()), Counter())

    @property
    def split(self) -> Shares:
        return {name: count for name in self.amounts if (count := self.count(name))}

    def count(self, jurisdiction: str) -> Fraction:
        return sum((count for key, count in self.counts.items() if key[-1] == jurisdiction), Fraction())

    def prices(self) -> Shares:
        return {name: amount / count for name, amount in self.amounts.items() if (count := self.count(name))}

    def factors(self, trunk_group: str) -> Shares:
        """The trunk group's own, or else the account's."""
        parts = [each for name in ("", trunk_group) for key, each in self.divisions.items() if key[0] == name]
        return {name: value for each in parts for name, value in _factors_of(each).items()}


def _is_access(line: Line) -> bool:
    return line.ref.startswith(USAGE_REF) and line.kind != LineKind.TAX


def _traffic(lines: Iterable[Line]) -> dict[tuple[str, ...], _Traffic]:
    found: dict[tuple[str, ...], _Traffic] = defaultdict(_Traffic)
    for line in filter(_is_access, lines):
        counted = QUERIES if line.kind == LineKind.QUERY else CALLS if line.unit == Unit.CALL else MINUTES
        found[line.end_office, line.direction, line.routing, line.traffic, counted].add(line, counted)
    return found


def _by_rates(old: _Traffic, new: _Traffic) -> Fraction:
    was = old.prices()
    return sum(((now - was.get(name, now)) * new.count(name) for name, now in new.prices().items()), Fraction())


def _by_factors(old: _Traffic, new: _Traffic) -> Fraction:
    """What this bill's traffic costs under its own factors, less what it would under the last bill's."""
    prices, effect = {**new.prices(), **old.prices()}, Fraction()
    for (trunk_group, _), division in new.divisions.items():
        now, was = _factors_of(division), old.factors(trunk_group)
        for sign, factors in ((1, {**was, **now}), (-1, {**now, **was})):
            effect += sign * sum(count * prices.get(name, 0) for name, count in _split(division, factors).items())
    return effect


def _factors_of(division: Division) -> Shares:
    found = {name: share(used.percent) for name in FACTORS if (used := getattr(division, name))}
    # Where the PIU left minutes and no PLU took any, that is a PLU of zero.
    return {"plu": Fraction(), **found} if found.get("piu", 1) < 1 else found


def _split(division: Division, factors: Shares) -> Shares:
    """As `access.split` does it, without the rounding."""
    given, floor = division.counts, division.floor.minutes if division.floor else 0
    piu, plu, pvu = (factors.get(name, Fraction()) for name in FACTORS)
    unknown = given.get("unknown", 0) - floor
    intrastate = given.get("intrastate", 0) + floor + unknown * (1 - piu) * (1 - plu)
    return {
        Jurisdiction.INTERSTATE: unknown * piu,
        Jurisdiction.LOCAL: unknown * (1 - piu) * plu,
        Jurisdiction.INTRASTATE: intrastate * (1 - pvu),
        INTRASTATE_VOIP: intrastate * pvu,
    }
