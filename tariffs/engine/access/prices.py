"""Which of an account's tariffs prices a minute, a call or a query."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from tariffs.engine.lines import Hold
from tariffs.engine.network import Site, Transport, name_key
from tariffs.engine.rates import ALL, Offer, Pick, RateTable, Scope, UsageRate
from tariffs.engine.traffic import CALL_UNITS, QUERY_UNITS, TIME_UNITS, Jurisdiction, Unit
from tariffs.engine.wording import first_few

__all__ = ["QUERY_UNITS", "TIME_UNITS", "AccountTariffs", "Price", "composite", "whole_cost"]

Found = TypeVar("Found")


class Price(NamedTuple):
    rate: UsageRate
    figure: Decimal
    # The entry of another tariff that says to use this rate.
    referred_by: UsageRate | None = None
    # For a unit that is charged by segment. A rate of zero at an office with no route has none.
    segment: Transport | None = None

    @property
    def name(self) -> str:
        """As the bill's line has it."""
        segment = self.segment.segment if self.segment else ""
        return f"{self.rate.element}, {segment}" if segment else self.rate.element

    @property
    def units_each(self) -> Decimal:
        """How many of the rate's units one minute makes, or one call or query."""
        segment = self.segment
        match self.rate.unit:
            case Unit.MINUTE_MILE:
                return segment.miles * segment.billing_percent / 100 if segment else Decimal(0)
            case Unit.MINUTE_TERMINATION:
                return Decimal(segment.billed_terminations if segment else 0)
            case Unit.HUNDRED_MINUTES:
                return Decimal("0.01")
        return Decimal(1)


@dataclass(frozen=True)
class AccountTariffs:
    own: RateTable
    interstate: RateTable | None = None
    ilec: RateTable | None = None
    local: RateTable | None = None

    @property
    def tables(self) -> list[RateTable]:
        return [table for table in (self.own, self.interstate, self.ilec, self.local) if table]

    def change_dates(self) -> list[date]:
        return sorted({day for table in self.tables for day in table.change_dates})

    def prices(self, units: tuple[Unit, ...], scope: Scope, day: date, site: Site | None = None) -> list[Price]:
        """Raises `Hold` for a gap. Calls alone may have no price. With no site, only rates for anywhere count."""
        wanted = _Wanted(units, scope, day, site)
        if scope.jurisdiction != Jurisdiction.LOCAL:
            return wanted.prices(self.own, self.interstate)
        if self.local is None:
            raise Hold(
                f"{wanted.noun.capitalize()} take the rates of an agreement, and the account names no local tariff. "
                "Load the agreement's rates, and give the account that tariff."
            )
        return wanted.prices(self.local, self.interstate)

    def ilec_prices(self, units: tuple[Unit, ...], scope: Scope, day: date, site: Site | None = None) -> list[Price]:
        if self.ilec is None:
            raise Hold("The contract's rates depend on the ILEC's, and the account names no ILEC tariff. Give it one.")
        return _Wanted(units, scope, day, site).prices(self.ilec, self.ilec)


def composite(prices: Iterable[Price]) -> Decimal:
    """The sum of the plain rates for a minute, or for a query: those that a contract can lower."""
    return sum((price.figure for price in prices if price.rate.unit in (Unit.MINUTE, Unit.QUERY)), Decimal(0))


def whole_cost(prices: Iterable[Price]) -> Decimal:
    """What one minute costs with its miles and terminations, or one call or query."""
    return sum((price.figure * price.units_each for price in prices), Decimal(0))


class _Wanted(NamedTuple):
    """One question to a pair of tariffs."""

    units: tuple[Unit, ...]
    scope: Scope
    day: date
    site: Site | None

    @property
    def noun(self) -> str:
        return f"{self.scope} {'queries' if self.units == QUERY_UNITS else 'minutes'}"

    def prices(self, own: RateTable, interstate: RateTable | None) -> list[Price]:
        if self.scope.jurisdiction in (Jurisdiction.INTRASTATE, Jurisdiction.LOCAL):
            return self._some(own, self._own_prices(own, interstate))
        table, wanted = self._federal(interstate)
        return wanted._some(table, [price for offer in wanted._offers(table) for price in wanted._figures(offer)])

    def _offers(self, table: RateTable) -> list[Offer]:
        """A reference to the interstate tariff reaches all its charges for the calls, or all those for queries."""
        queries = self.units == QUERY_UNITS
        return [each for each in table.offers(self.scope, self.day, self.site) if (each.unit == Unit.QUERY) == queries]

    def _own_prices(self, own: RateTable, interstate: RateTable | None) -> list[Price]:
        picks = []
        for offer in self._offers(own):
            if offer.unit in self.units or any(row.figure is None for row in offer.rows):
                picks += offer.picks(self.site)
            else:
                # Not asked for, so a gap in it is no matter here. It still counts as priced.
                picks.append(Pick(offer.rows[0]))
        prices = [
            Price(rate, rate.figure, None, segment)
            for rate, segment in picks
            if rate.figure is not None and rate.unit in self.units
        ]
        if any(pick.rate.figure is None for pick in picks):
            # An interstate element is charged once, however many rows refer to it.
            mirrored: dict[tuple[str, Transport | None], Price] = {}
            for price in self._mirrored(picks, interstate):
                mirrored.setdefault((price.rate.element, price.segment), price)
            prices += mirrored.values()
        return prices

    def _mirrored(self, picks: list[Pick], interstate: RateTable | None) -> Iterator[Price]:
        table, wanted = self._federal(interstate)
        offers = wanted._offers(table)
        beside_figures = any(pick.rate.figure is not None for pick in picks)
        names = {
            pick: pick.rate.mirrors or (pick.rate.element if beside_figures else ALL)
            for pick in picks
            if pick.rate.figure is None
        }
        settled = [pick for pick in picks if names.get(pick) != ALL]
        for pick, name in names.items():
            if name != ALL:
                found = wanted._figures(wanted._named(table, offers, name, pick.rate))
            else:
                wanted._some(table, [offer for offer in offers if offer.unit in self.units])
                found = [price for offer in offers for price in wanted._unsettled(offer, settled, pick.rate)]
            for price in found:
                if None in (pick.segment, price.segment) or pick.segment == price.segment:
                    yield price._replace(referred_by=pick.rate)

    def _unsettled(self, offer: Offer, settled: list[Pick], referral: UsageRate) -> list[Price]:
        """An element that the state tariff prices under the same name is not charged twice."""
        # A row that is only taken for ALL prices as it always has, by the exact name.
        key = str if referral.all_assumed else name_key
        segments = [pick.segment for pick in settled if key(pick.rate.element) == key(offer.element)]
        if None in segments:
            return []
        return [each for each in self._figures(offer) if not segments or each.segment not in (None, *segments)]

    def _named(self, table: RateTable, offers: list[Offer], name: str, referral: UsageRate) -> Offer:
        if offer := next((each for each in offers if name_key(each.element) == name_key(name)), None):
            return offer
        choices = first_few([f"'interstate: {each.element}'" for each in offers], most=12)
        raise Hold(
            f"{referral.element} in {referral.tariff} says '{referral.price}', and {table.tariff} has no element "
            f"named {name} for {self.noun} on {self.day}. Load that rate, even if it is zero, or have the row say "
            f"{f'which is meant: {choices}, or ' if choices else ''}'interstate: all' for every one."
        )

    def _federal(self, table: RateTable | None) -> tuple[RateTable, "_Wanted"]:
        if table is None:
            raise Hold(
                f"{self.noun.capitalize()} take interstate rates, and the account names no interstate tariff. "
                "Load its rates, and give the account that tariff."
            )
        return table, self._replace(scope=self.scope._replace(jurisdiction=Jurisdiction.INTERSTATE.value))

    def _figures(self, offer: Offer) -> list[Price]:
        prices = []
        for rate, segment in offer.picks(self.site) if offer.unit in self.units else ():
            if rate.figure is None:
                raise Hold(f"{rate.tariff} gives no figure for {rate.element} on {self.noun}. Load one.")
            prices.append(Price(rate, rate.figure, None, segment))
        return prices

    def _some(self, table: RateTable, found: list[Found]) -> list[Found]:
        if not found and self.units != CALL_UNITS:
            raise Hold(f"{table.tariff} has no rate for {self.noun} on {self.day}. Load one, even if it is zero.")
        return found
