"""A tariff's plans as they stand on any day."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from tariffs.engine.lines import Hold
from tariffs.engine.names import spelling
from tariffs.engine.parts import Part
from tariffs.engine.toll.periods import Clock, RatePeriods
from tariffs.engine.toll.plans import CallRules, Plan, Plans
from tariffs.engine.toll.services import Service

NO_RULES = CallRules(effective=date.min)


@dataclass(frozen=True, eq=False)
class Offer:
    """One dated version of a plan, with the services that it includes."""

    tariff: str
    code: str
    effective: date
    plan: Plan
    services: dict[str, Service]

    @property
    def main_service(self) -> str:
        if self.plan.prepaid:
            return self.plan.prepaid.service
        timed = (code for code, service in self.services.items() if service.timed)
        return next(iter(self.plan.services), None) or next(timed, "")

    def service_named(self, code: str) -> str | None:
        """The plan's own services come before those it includes, whether by code or by alias."""
        for services in (self.plan.services, self.services):
            if code in services:
                return code
            for own_code, service in services.items():
                if code in service.aliases:
                    return own_code
        return None


class Catalog:
    def __init__(self, tariff: str, parts: Iterable[Part]) -> None:
        newest_first = sorted(parts, key=lambda part: part.effective, reverse=True)
        self.tariff = tariff
        self._clocks = [Clock(part) for part in newest_first if isinstance(part, RatePeriods)]
        self._rules = [part for part in newest_first if isinstance(part, CallRules)]
        self._versions: dict[str, list[Offer]] = {}
        for part in (part for part in newest_first if isinstance(part, Plans)):
            for code, plan in part.offered.items():
                offer = Offer(tariff, code, part.effective, plan, part.services_of(plan))
                self._versions.setdefault(code, []).append(offer)
        self._spellings = {
            spelling(name): offer.code for offer in self._offers() for name in (offer.plan.name, *offer.plan.aliases)
        } | {spelling(code): code for code in self._versions}

    def _offers(self) -> list[Offer]:
        return [offer for versions in self._versions.values() for offer in versions]

    @cached_property
    def latest(self) -> dict[str, Offer]:
        return {code: versions[0] for code, versions in self._versions.items()}

    @cached_property
    def service_codes(self) -> set[str]:
        services = (each for offer in self._offers() for each in offer.services.items())
        return {name for code, service in services for name in (code, *service.aliases)}

    @property
    def sells_prepaid(self) -> bool:
        return any(offer.plan.prepaid for offer in self._offers())

    def plan_named(self, text: str) -> str | None:
        """The code of the plan with this code, alias or name."""
        return self._spellings.get(spelling(text))

    def find(self, code: str, day: date) -> Offer | None:
        return next((offer for offer in self._versions.get(code, ()) if offer.effective <= day), None)

    def offer(self, code: str, day: date) -> Offer:
        if offer := self.find(code, day):
            return offer
        raise Hold(f"{self.tariff} has no plan {code} in effect on {day}. Load a tariff file that has it.")

    def rules(self, day: date) -> CallRules:
        for rules in self._rules:
            if rules.effective <= day:
                return rules
        return NO_RULES

    def clock(self, day: date) -> Clock:
        for clock in self._clocks:
            if clock.periods.effective <= day:
                return clock
        raise Hold(f"it has rates by period, and {self.tariff} has no rate_periods on {day}. Add them to its file")
