"""What one minute, call or query costs at one end office. Every price comes from the lookups that a bill makes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import product
from typing import Self

from tariffs.engine.access.caps import Cap, minute_caps, query_caps
from tariffs.engine.access.contract_prices import DISCOUNT_NAME, cheaper_query, discounted
from tariffs.engine.access.discount import Discount
from tariffs.engine.access.prices import AccountTariffs, Price, composite, whole_cost
from tariffs.engine.lines import Hold
from tariffs.engine.network import Site
from tariffs.engine.rates import Offer, RateTable, Scope, UsageRate
from tariffs.engine.traffic import CALL_UNITS, QUERY_UNITS, TIME_UNITS, Direction, Jurisdiction, Routing, Traffic, Unit

UNITS: dict[str, tuple[Unit, ...]] = {Unit.MINUTE: TIME_UNITS, Unit.CALL: CALL_UNITS, Unit.QUERY: QUERY_UNITS}


@dataclass(frozen=True, kw_only=True)
class Item:
    """One element's part of a cost. It has no `rate` if it has a `gap`, or `mirrors` a rate that was not found."""

    name: str
    unit: str
    rate: Decimal | None = None
    # The miles, terminations or hundredths in one minute.
    quantity: Decimal = Decimal(1)
    tariff: str = ""
    section: str = ""
    rate_id: int | None = None
    # What the state tariff says in place of a figure, such as "interstate: all".
    mirrors: str = ""
    gap: str = ""

    @property
    def amount(self) -> Decimal | None:
        return None if self.rate is None else self.rate * self.quantity

    @classmethod
    def of(cls, price: Price) -> Self:
        rate = price.rate
        return cls(
            name=price.name,
            unit=rate.unit,
            rate=price.figure,
            quantity=price.units_each,
            tariff=rate.tariff,
            section=rate.section,
            rate_id=rate.id,
            mirrors=price.referred_by.price if price.referred_by else "",
        )


@dataclass(frozen=True, kw_only=True)
class Cost:
    """With no `total` and no `gap`, it takes the rates of an interstate tariff, and none was named."""

    scope: Scope
    # A minute, a call or a query.
    per: str
    items: tuple[Item, ...] = ()
    total: Decimal | None = None
    # Why a bill with this traffic would be held.
    gap: str = ""
    # The caps that it is above. As on a bill, a minute is measured before its discount.
    over: tuple[Cap, ...] = ()
    # On a sheet that shows a change: the cost without it.
    before: "Cost | None" = None

    @property
    def figures(self) -> object:
        """Equal for two costs that a bill would treat alike."""
        items = Counter((x.name, x.unit, x.mirrors if x.rate is None else x.rate, x.quantity) for x in self.items)
        return self.total, bool(self.gap), self.over, items

    @property
    def changed(self) -> bool:
        return self.before is not None and self.before.figures != self.figures

    @property
    def newly_held(self) -> bool:
        return bool(self.gap and self.before and not self.before.gap)

    @property
    def newly_over(self) -> bool:
        return bool(self.before and {cap.code for cap in self.over} - {cap.code for cap in self.before.over})


@dataclass(frozen=True, kw_only=True)
class Basis:
    """All that a sheet's prices depend on, but the end office."""

    day: date
    # For each jurisdiction on the sheet.
    tariffs: Mapping[str, AccountTariffs]
    under_contract: bool = False
    discount: Discount | None = None
    # A tariff by itself may leave open which interstate tariff it mirrors.
    for_account: bool = True
    # Rates that were agreed for an account leave the rest of the traffic to its tariff.
    partial: bool = False

    def scopes(self) -> Iterator[Scope]:
        for scope in map(Scope._make, product(self.tariffs, Direction, Routing, Traffic)):
            if scope.traffic != Traffic.TRANSIT or scope.jurisdiction == Jurisdiction.LOCAL:
                yield Scope._make(map(str, scope))

    def rows(self) -> set[UsageRate]:
        """Those in effect in any of its tariffs, agreed rates among them."""
        rows: set[UsageRate] = set()
        for table in {table for tariffs in self.tariffs.values() for table in tariffs.tables}:
            rows.update(table.in_effect(self.day))
            rows.update(row for scope in self.scopes() for offer in table.offers(scope, self.day) for row in offer.rows)
        return rows

    def costs(self, sites: Mapping[str, Site]) -> Iterator[Cost]:
        """`sites` are one end office, by routing."""
        for scope in self.scopes():
            for per in self._charged_by(scope):
                cost = self._cost(scope, per, sites[scope.routing])
                if cost.items or (cost.gap and not self.partial):
                    yield cost

    def _charged_by(self, scope: Scope) -> Iterator[str]:
        tariffs = self.tariffs[scope.jurisdiction]
        yield Unit.MINUTE.value
        if any(Unit.CALL in table.units for table in tariffs.tables):
            yield Unit.CALL.value
        toll_free = (scope.direction, scope.traffic) == (Direction.ORIGINATING, Traffic.TOLL_FREE)
        if toll_free and (scope.jurisdiction != Jurisdiction.LOCAL or self._offers(scope, Unit.QUERY)):
            yield Unit.QUERY.value

    def _cost(self, scope: Scope, per: str, site: Site) -> Cost:
        tariffs = self.tariffs[scope.jurisdiction]
        try:
            prices = tariffs.prices(UNITS[per], scope, self.day, site)
        except Hold as hold:
            items = tuple(dict.fromkeys(self._what_is_known(scope, per, site)))
            left_open = not self.for_account and tariffs.interstate is None and any(item.mirrors for item in items)
            gap = next((item.gap for item in items if item.gap), "" if left_open else str(hold))
            return Cost(scope=scope, per=per, items=items, gap=gap)
        try:
            return self._under_contract(scope, per, site, prices)
        except Hold as hold:
            return replace(self._priced(scope, per, site, prices), total=None, gap=str(hold))

    def _priced(self, scope: Scope, per: str, site: Site, prices: list[Price]) -> Cost:
        total = whole_cost(prices)
        caps: Iterable[Cap] = ()
        if per == Unit.MINUTE:
            caps = minute_caps(self.tariffs[scope.jurisdiction], scope, self.day, site)
        elif per == Unit.QUERY:
            caps = query_caps(self.day)
        over = tuple(cap for cap in caps if total > cap.most)
        return Cost(scope=scope, per=per, items=tuple(map(Item.of, prices)), total=total, over=over)

    def _under_contract(self, scope: Scope, per: str, site: Site, prices: list[Price]) -> Cost:
        tariffs, ours = self.tariffs[scope.jurisdiction], composite(prices)
        if per == Unit.QUERY and self.under_contract:
            prices = cheaper_query(ours, tariffs, scope, self.day, site) or prices
        cost, discount = self._priced(scope, per, site, prices), self.discount
        if per == Unit.MINUTE and discount and (found := discounted(discount, ours, tariffs, scope, self.day, site)):
            off = found.billed - ours
            item = Item(
                name=DISCOUNT_NAME, unit=per, rate=off, tariff=tariffs.own.tariff, section=discount.terms.section
            )
            return replace(cost, items=(*cost.items, item), total=whole_cost(prices) + off)
        return cost

    def _what_is_known(self, scope: Scope, per: str, site: Site) -> Iterator[Item]:
        """Of a cost that cannot be told, each element by itself, so that the one at fault shows."""
        for offer in self._offers(scope, per, site):
            try:
                picks = offer.picks(site)
            except Hold as hold:
                if offer.unit in UNITS[per]:
                    yield Item(name=offer.element, unit=offer.unit, gap=str(hold))
                continue
            for rate, segment in picks:
                item = Item.of(Price(rate, rate.figure or Decimal(0), None, segment))
                if rate.figure is None:
                    yield replace(item, name=rate.element, rate=None, quantity=Decimal(1), mirrors=rate.price)
                elif rate.unit in UNITS[per]:
                    yield item

    def _offers(self, scope: Scope, per: str, site: Site | None = None) -> list[Offer]:
        tariffs = self.tariffs[scope.jurisdiction]
        others: dict[str, RateTable | None] = {
            Jurisdiction.INTERSTATE: tariffs.interstate,
            Jurisdiction.LOCAL: tariffs.local,
        }
        table = others.get(scope.jurisdiction, tariffs.own)
        offers = table.offers(scope, self.day, site) if table else []
        return [offer for offer in offers if (offer.unit == Unit.QUERY) == (per == Unit.QUERY)]
