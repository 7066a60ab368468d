"""Tariffs as the engine takes them."""

from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import Any, TypeVar, cast

from django.db.models import QuerySet

from tariffs.engine.access.factors import USUAL_FACTOR_RULES, FactorRules
from tariffs.engine.parts import Part
from tariffs.engine.rates import RateTable, UsageRate, inherit, sheet_order
from tariffs.engine.terms import NO_TERMS, Terms
from tariffs.engine.toll.catalog import Catalog
from tariffs.engine.toll.periods import RatePeriods
from tariffs.engine.toll.plans import CallRules, Plans
from tariffs.models import Provision, Tariff

P = TypeVar("P", bound=Part)


class TariffBook:
    """One tariff with all that it inherits. Reads the database once, so keep it no longer than a piece of work."""

    def __init__(self, tariff: Tariff) -> None:
        self.tariff = tariff
        self.code = tariff.code
        self._parts: dict[tuple[int, ...], Part] = {}
        self._in_force: dict[tuple[type[Part], date], Part | None] = {}

    @cached_property
    def rates(self) -> RateTable:
        rates: list[UsageRate] = []
        for tariff in self.tariff.lineage():
            rates = inherit(rates, (rate.frozen(tariff.code) for rate in tariff.rates.filter(superseded_at=None)))
        return RateTable(self.code, rates)

    def rates_on(self, day: date) -> list[UsageRate]:
        """Those in effect, by element, scope and place."""
        return sorted(self.rates.in_effect(day), key=sheet_order)

    def part(self, kind: type[P], day: date) -> P | None:
        """The version in force. Each of its keys overrides the same key of the tariff that is extended."""
        if (kind, day) not in self._in_force:
            self._in_force[kind, day] = self._part(kind, day)
        return cast("P | None", self._in_force[kind, day])

    def _part(self, kind: type[P], day: date) -> P | None:
        in_force = [
            versions[-1]
            for provisions in reversed(self._provisions)
            if (versions := [each for each in provisions if each.key == kind.key and each.effective_date <= day])
        ]
        if not in_force:
            return None
        ids = tuple(provision.pk for provision in in_force)
        if ids not in self._parts:
            content: dict[str, Any] = {}
            for provision in in_force:
                content |= provision.content
            self._parts[ids] = kind.model_validate(content)
        return cast(P, self._parts[ids])

    @cached_property
    def plans(self) -> Catalog:
        """Its toll plans on every day. Of two versions of a plan the later applies, and on the same date its own."""
        parts: list[Part | None] = []
        for provision in (each for provisions in self._provisions for each in provisions):
            if provision.key == Plans.key:
                parts.append(Plans.model_validate(provision.content))
            elif provision.key == RatePeriods.key:
                parts.append(self.part(RatePeriods, provision.effective_date))
            elif provision.key == CallRules.key:
                parts.append(self.part(CallRules, provision.effective_date))
        return Catalog(self.code, filter(None, parts))

    @cached_property
    def parts_digest(self) -> str:
        """The same for as long as all its parts are."""
        versions = [[(each.key, each.effective_date, each.content) for each in own] for own in self._provisions]
        return sha256(repr((self.code, versions)).encode()).hexdigest()

    def terms(self, day: date) -> Terms:
        return self.part(Terms, day) or NO_TERMS

    def factor_rules(self, day: date) -> FactorRules:
        return self.part(FactorRules, day) or USUAL_FACTOR_RULES

    @cached_property
    def _provisions(self) -> list[list[Provision]]:
        return [list(tariff.provisions.order_by("effective_date")) for tariff in self.tariff.lineage()]


class TariffShelf:
    """The books that one piece of work has opened, by tariff id."""

    def __init__(self) -> None:
        self._books: dict[int, TariffBook] = {}

    def __getitem__(self, tariff_id: int) -> TariffBook:
        if tariff_id not in self._books:
            self._books[tariff_id] = self.open(tariff_id)
        return self._books[tariff_id]

    def with_codes(self, codes: set[str]) -> list[Tariff]:
        """In order of code. Only those that no open book has are read from the database."""
        found = {each.code: each for book in self._books.values() for each in book.tariff.lineage()}
        if missing := codes - found.keys():
            found |= {each.code: each for each in Tariff.objects.filter(code__in=missing)}
        return [found[code] for code in sorted(codes & found.keys())]

    def open(self, tariff_id: int) -> TariffBook:
        return TariffBook(Tariff.objects.get(pk=tariff_id))


def unpriced_tariffs() -> QuerySet[Tariff]:
    """Those with a row that waits for its figure."""
    return Tariff.objects.filter(rates__unpriced=True).distinct()


def toll_books() -> list[TariffBook]:
    """The tariffs that offer toll, WATS or prepaid plans."""
    return [book for book in map(TariffBook, Tariff.objects.all()) if book.plans.latest]
