"""Which of an account's three tariffs prices a minute or a query."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tariffs.engine.lines import Hold
from tariffs.engine.rates import RateTable, Scope, UsageRate
from tariffs.engine.traffic import Jurisdiction, Unit

TIME_UNITS = (Unit.MINUTE, Unit.MINUTE_MILE)
QUERY_UNITS = (Unit.QUERY,)


class Price(NamedTuple):
    rate: UsageRate
    figure: Decimal
    # The entry of another tariff that says to use this rate.
    referred_by: UsageRate | None = None


@dataclass(frozen=True)
class AccountTariffs:
    own: RateTable
    interstate: RateTable | None = None
    ilec: RateTable | None = None

    def change_dates(self) -> list[date]:
        tables = filter(None, (self.own, self.interstate, self.ilec))
        return sorted({day for table in tables for day in table.change_dates})

    def prices(self, units: tuple[Unit, ...], scope: Scope, day: date) -> list[Price]:
        return _prices(self.own, self.interstate, units, scope, day)

    def ilec_prices(self, units: tuple[Unit, ...], scope: Scope, day: date) -> list[Price]:
        if self.ilec is None:
            raise Hold("The contract's rates depend on the ILEC's, and the account names no ILEC tariff. Give it one.")
        return _prices(self.ilec, self.ilec, units, scope, day)


def composite(prices: Iterable[Price]) -> Decimal:
    """The sum of the rates that do not depend on miles."""
    return sum((price.figure for price in prices if price.rate.unit != Unit.MINUTE_MILE), Decimal(0))


def _prices(
    own: RateTable, interstate: RateTable | None, units: tuple[Unit, ...], scope: Scope, day: date
) -> list[Price]:
    if scope.jurisdiction != Jurisdiction.INTRASTATE:
        return _interstate_prices(interstate, units, scope, day)
    rates = _matching(own, units, scope, day)
    prices = [Price(rate, rate.figure) for rate in rates if rate.figure is not None]
    if referral := next((rate for rate in rates if rate.figure is None), None):
        # An element that the state tariff prices itself is not charged twice.
        priced = {price.rate.element for price in prices}
        referred = _interstate_prices(interstate, units, scope, day)
        prices += [Price(each.rate, each.figure, referral) for each in referred if each.rate.element not in priced]
    return prices


def _interstate_prices(table: RateTable | None, units: tuple[Unit, ...], scope: Scope, day: date) -> list[Price]:
    if table is None:
        raise Hold(
            f"{_noun(units, scope).capitalize()} take interstate rates, and the account names no interstate tariff. "
            "Load its rates, and give the account that tariff."
        )
    scope = scope._replace(jurisdiction=Jurisdiction.INTERSTATE.value)
    prices = []
    for rate in _matching(table, units, scope, day):
        if rate.figure is None:
            raise Hold(f"{table.tariff} gives no figure for {rate.element} on {_noun(units, scope)}. Load one.")
        prices.append(Price(rate, rate.figure))
    return prices


def _matching(table: RateTable, units: tuple[Unit, ...], scope: Scope, day: date) -> list[UsageRate]:
    rates = [rate for rate in table.matching(scope, day) if rate.unit in units]
    if not rates:
        raise Hold(f"{table.tariff} has no rate for {_noun(units, scope)} on {day}. Load one, even if it is zero.")
    return rates


def _noun(units: tuple[Unit, ...], scope: Scope) -> str:
    return f"{scope} {'queries' if units == QUERY_UNITS else 'minutes'}"
