"""Calls priced together: minimum average time, then tapered or volume tiers (AT&T D.7, G.5.f, G.7.f)."""

from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction

from tariffs.engine.durations import HOUR, MINUTE, SECOND
from tariffs.engine.lines import Hold, Line
from tariffs.engine.money import ZERO, dollars, figure, to_cents, to_places
from tariffs.engine.toll.calls import ROUNDED, rounded
from tariffs.engine.toll.catalog import Catalog
from tariffs.engine.toll.plans import Pool, Tier
from tariffs.engine.toll.services import ANY_TIME, period_charged, rate_in
from tariffs.engine.toll.values import Call

MILLISECONDS = {"minute": MINUTE, "hour": HOUR}


class PooledUsage:
    """A month's calls and time, by rate period."""

    def __init__(self, catalog: Catalog, pool: Pool) -> None:
        self.catalog, self.pool = catalog, pool
        self.calls: Counter[str] = Counter()
        self.milliseconds: Counter[str] = Counter()
        self._rates = pool.tiers[0].rate if pool.by_period else None

    def add(self, call: Call) -> None:
        """Time goes to the period it is spent in (D.8.b), and the call counts in the period it starts in."""
        if self._rates is None:
            self.calls[ANY_TIME] += 1
            self.milliseconds[ANY_TIME] += call.milliseconds
            return
        for position, span in enumerate(self.catalog.clock(call.start.date()).spans(call.start, call.milliseconds)):
            period = period_charged(self._rates, span)
            self.calls[period] += position == 0
            self.milliseconds[period] += span.milliseconds

    def lines(self, access_lines: Decimal, line: Callable[..., Line]) -> Iterator[Line]:
        periods = sorted(self.milliseconds) if self.pool.tiers[0].block is None else [ANY_TIME]
        for period in periods:
            yield from self._period_lines(period, access_lines, line)

    def _chargeable(self, period: str) -> tuple[Decimal, list[str]]:
        pool, unit = self.pool, MILLISECONDS[self.pool.unit]
        calls, actual = self.calls[period], self.milliseconds[period]
        least = calls * pool.minimum_average_seconds * SECOND
        quantity = rounded(max(actual, least), unit, pool.places, pool.rounding)
        when = "" if period == ANY_TIME else f" in the {period} period"
        used = figure(to_places(Fraction(actual, unit), 4))
        steps = [f"Calls begun{when}: {calls:,}. {pool.unit.capitalize()}s used: {used}."]
        if least > actual:
            counted = figure(to_places(Fraction(least, unit), 4))
            steps.append(
                f"At the minimum average of {pool.minimum_average_seconds} seconds the calls count as {counted}."
            )
        return quantity, [*steps, f"Chargeable {pool.unit}s{when}, {ROUNDED[pool.rounding]}: {figure(quantity)}."]

    def _period_lines(self, period: str, access_lines: Decimal, line: Callable[..., Line]) -> Iterator[Line]:
        pool = self.pool
        quantity, steps = self._chargeable(period)
        if pool.per_line:
            steps.append(f"Lines in service: {figure(access_lines)}. Each tier's bounds are multiplied by that.")
        exact, charged = Fraction(0), ZERO
        for lower, tier, share in _shares(pool, quantity, access_lines if pool.per_line else Decimal(1)):
            count, unit = (share, pool.unit) if tier.rate else (Decimal(1), "block")
            rate = rate_in(tier.rate, period) if tier.rate else tier.block or ZERO
            # The period's charge is rounded once, so a tier takes what it adds to the rounded running total.
            exact += Fraction(count) * Fraction(rate)
            amount, charged = to_cents(exact) - charged, to_cents(exact)
            label = ", ".join(filter(None, ["" if period == ANY_TIME else period, _tier_name(pool, lower, tier)]))
            working = [*steps, f"{figure(count)} × {dollars(rate)} = {dollars(amount)}."]
            yield line(f"pool:{period}:{figure(lower)}", label or "usage", count, unit, rate, amount, working)


def _shares(pool: Pool, quantity: Decimal, scale: Decimal) -> Iterator[tuple[Decimal, Tier, Decimal]]:
    """Each tier that the quantity reaches, with its lower bound and the quantity that it prices."""
    lower = Decimal(0)
    for tier in pool.tiers:
        if tier.up_to is None or quantity <= tier.up_to * scale:
            yield lower, tier, quantity if pool.pricing == "volume" else quantity - lower * scale
            return
        if pool.pricing == "tapered":
            yield lower, tier, (tier.up_to - lower) * scale
        lower = tier.up_to
    raise Hold(
        f"it has no rate above {figure(lower)} {pool.unit}s a month, and {figure(quantity)} were used. "
        "Enter the missing tiers from the filed tariff"
    )


def _tier_name(pool: Pool, lower: Decimal, tier: Tier) -> str:
    units = f"{pool.unit}s{' a line' if pool.per_line else ''}"
    if tier.up_to is None:
        return f"over {figure(lower)} {units}" if lower else ""
    if pool.pricing == "volume":
        return f"up to {figure(tier.up_to)} {units}"
    return f"{'next' if lower else 'first'} {figure(tier.up_to - lower)} {units}"
