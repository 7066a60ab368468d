"""Promotions, which waive some of a new service's charges for a time (Cox §6.1)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Self

from pydantic import model_validator

from tariffs.engine.calendar import DAY, Period
from tariffs.engine.lines import Line
from tariffs.engine.money import dollars, extend, figure, share
from tariffs.engine.names import spelling
from tariffs.engine.parts import Count, Item, Listing, Percent
from tariffs.engine.recurring import MONTH, Stint
from tariffs.engine.terms import PromotionLimit


class Promotion(Item):
    # For service that starts on these days or between them.
    first_day: date
    last_day: date
    # The codes of circuit services or plans. None means all.
    services: tuple[str, ...] = ()
    minimum_term_months: Count = 0
    installation_waived: Percent = Decimal(0)
    monthly_waived: Percent = Decimal(0)
    months: Count = 0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError("last_day is before first_day")
        if bool(self.monthly_waived) != bool(self.months):
            raise ValueError("give monthly_waived and months together")
        return self

    def covers(self, service: str, start: date, term_months: int) -> bool:
        named = not self.services or spelling(service) in map(spelling, self.services)
        return named and self.first_day <= start <= self.last_day and term_months >= self.minimum_term_months

    def stints(self, stints: Iterable[Stint], days_billed_elsewhere: int = 0) -> Iterator[Stint]:
        """The part of each stint that lies within the promotion's months, counted from the start of service."""
        most, charged = self.months * MONTH, days_billed_elsewhere
        for stint in stints:
            if days := min(charged + stint.days, most) - min(charged, most):
                yield replace(stint, days=days)
            charged += stint.days

    def waiver(self, line: Line, percent: Decimal) -> Line:
        """The line that takes this percentage off another."""
        return replace(
            line,
            description=f"{self.name}: {figure(percent)}% off {line.description}",
            quantity=Decimal(1),
            unit="",
            rate=extend(line.amount, -share(percent)),
            amount=extend(line.amount, -share(percent)),
            section=self.section,
            trace={"steps": [f"The promotion waives {figure(percent)}% of {dollars(line.amount)}."]},
        )


class Promotions(Listing[Promotion]):
    key = "promotions"

    def offered(self, service: str, start: date, term_months: int) -> Promotion | None:
        """Promotions do not add up: of several, the one that opened last applies."""
        covering = (each for each in self.entries.values() if each.covers(service, start, term_months))
        return max(covering, key=lambda each: (each.first_day, each.name), default=None)


def breaches(promotions: Iterable[Promotion], limit: PromotionLimit) -> Iterator[str]:
    """Promotions of one name that follow on without a gap are one run (Oklahoma reseller terms, §3.6.6)."""
    runs: dict[str, Period] = {}
    for each in sorted(promotions, key=lambda each: (each.first_day, each.last_day)):
        run, last = Period(each.first_day, each.last_day), runs.get(each.name)
        if last and run.first - DAY <= last.last:
            run = Period(last.first, max(run.last, last.last))
        elif last and last.days >= limit.days and (run.first - last.last).days <= limit.pause_days:
            yield f"{each.name} ran through {last.last}, and cannot be offered again for {limit.pause_days} days"
        if run.days > limit.days:
            yield f"{each.name} would run {run.days} days, from {run}, and the limit is {limit.days}"
        runs[each.name] = run
