"""Pricing one period's usage."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from tariffs.engine.access.discount import Discount, billed_rate
from tariffs.engine.access.factors import Factors
from tariffs.engine.access.groups import Group, Usage, group_usage
from tariffs.engine.access.prices import QUERY_UNITS, TIME_UNITS, AccountTariffs, Price, composite
from tariffs.engine.access.refs import usage_ref
from tariffs.engine.access.split import Split, split_minutes, split_queries
from tariffs.engine.calendar import Period
from tariffs.engine.lines import Hold, Line, LineKind
from tariffs.engine.money import dollars, extend, figure, plain
from tariffs.engine.rates import Scope
from tariffs.engine.traffic import Unit
from tariffs.engine.wording import cite, counted


class Transport(NamedTuple):
    """A route's whole miles, and the company's share of them at a meet point."""

    miles: int
    billing_percent: Decimal


@dataclass(frozen=True, kw_only=True)
class Pricing:
    """All that prices one period of one account."""

    period: Period
    tariffs: AccountTariffs
    factors: Factors
    measured_piu: int | None = None
    under_contract: bool = False
    discount: Discount | None = None
    # Takes an end office and a routing.
    transport: Callable[[str, str], Transport | None] = lambda end_office, routing: None
    # File names by upload.
    files: Mapping[int, str] = field(default_factory=dict)
    # The tariffs that the account moves to, in order, each with its first day.
    later_tariffs: Sequence[tuple[date, AccountTariffs]] = ()

    def tariffs_on(self, day: date) -> AccountTariffs:
        return next((each for first, each in reversed(self.later_tariffs) if first <= day), self.tariffs)

    def cuts(self) -> list[date]:
        """The days on which a rate of the tariffs then in force takes effect, or the account moves to others."""
        every = (self.tariffs, *(each for _, each in self.later_tariffs))
        changes = {day for each in every for day in each.change_dates() if self.tariffs_on(day) is each}
        return sorted(changes | {first for first, _ in self.later_tariffs})


def rate_usage(usage: Sequence[Usage], pricing: Pricing) -> list[Line]:
    lines: list[Line] = []
    for group in group_usage(usage, pricing.period, pricing.cuts(), pricing.factors):
        sources = _sources(group, pricing.files)
        minutes = split_minutes(group, pricing.factors, pricing.measured_piu)
        for share in _shares(group, minutes, sources, pricing):
            first, *others = _minute_lines(share)
            lines += [replace(first, minutes=share.count), *others]
        if any(group.queries.values()):
            queries = split_queries(group, pricing.factors, pricing.measured_piu)
            for share in _shares(group, queries, sources, pricing):
                lines += _query_lines(share)
    return lines


@dataclass(frozen=True)
class _Share:
    """One jurisdiction's minutes or queries in a group, with the working that led to them."""

    group: Group
    scope: Scope
    count: int
    trace: dict[str, Any]
    pricing: Pricing

    @property
    def day(self) -> date:
        return self.group.days.first

    @property
    def tariffs(self) -> AccountTariffs:
        return self.pricing.tariffs_on(self.day)

    def line(self, *, quantity: Decimal, rate: Decimal, steps: list[str], facts: dict[str, Any], **fields: Any) -> Line:
        amount = extend(quantity, rate)
        steps = [*self.trace["steps"], *steps, f"{figure(quantity)} × {dollars(rate)} = {dollars(amount)}."]
        return Line(
            quantity=quantity,
            rate=rate,
            amount=amount,
            from_date=self.group.days.first,
            through_date=self.group.days.last,
            end_office=self.group.key.end_office,
            trunk_group=self.group.key.trunk_group,
            ref=usage_ref(self.pricing.factors.bill_date, self.group.key),
            trace={**self.trace, **facts, "steps": steps},
            **self.scope._asdict(),
            **fields,
        )


def _shares(group: Group, split: Split, sources: dict[str, Any], pricing: Pricing) -> Iterator[_Share]:
    trace = {**sources, **split.facts, "steps": [*sources["steps"], *split.steps]}
    for jurisdiction, count in split.quantities.items():
        if count:
            scope = Scope(jurisdiction, group.key.direction, group.key.routing, group.key.traffic)
            yield _Share(group, scope, count, trace, pricing)


def _sources(group: Group, files: Mapping[int, str]) -> dict[str, Any]:
    sources: list[dict[str, Any]] = [
        {"upload": upload, "file": files.get(upload, ""), "rows": len(rows), "first": min(rows), "last": max(rows)}
        for upload, rows in sorted(group.rows.items())
    ]
    named = ", ".join(f"{each['file']} ({counted(each['rows'], 'row')})" for each in sources)
    steps = [f"The usage of {group.days} comes from {named}."]
    if group.shared_by_days:
        steps.append("A rate changed inside a row's dates, so the row is shared out by days.")
    return {"sources": sources, "steps": steps}


def _minute_lines(share: _Share) -> Iterator[Line]:
    prices = share.tariffs.prices(TIME_UNITS, share.scope, share.day)
    for price in prices:
        if price.rate.unit == Unit.MINUTE_MILE:
            yield _mileage_line(share, price)
        else:
            yield _priced_line(share, LineKind.USAGE, price, Decimal(share.count))
    if share.pricing.discount and (line := _discount_line(share, share.pricing.discount, composite(prices))):
        yield line


def _priced_line(share: _Share, kind: LineKind, price: Price, quantity: Decimal, *steps: str, **facts: Any) -> Line:
    rate, referral = price.rate, price.referred_by
    working = list(steps)
    if referral:
        working.append(f"{cite(referral.tariff, referral.section)} bills this at interstate rates.")
    working.append(
        f"{rate.element} is {dollars(price.figure)} a {rate.unit.replace('_', '-')} "
        f"in {cite(rate.tariff, rate.section)}, from {rate.effective}."
    )
    return share.line(
        kind=kind,
        description=rate.element,
        quantity=quantity,
        rate=price.figure,
        unit=rate.unit,
        tariff=rate.tariff,
        section=rate.section,
        steps=working,
        facts={**facts, "rate_ids": [each.id for each in (rate, referral) if each]},
    )


def _mileage_line(share: _Share, price: Price) -> Line:
    key = share.group.key
    route = share.pricing.transport(key.end_office, key.routing)
    if route is None:
        raise Hold(
            f"{price.rate.element} in {price.rate.tariff} is charged by the mile, "
            f"and {key.end_office} has no {key.routing} route with miles on file. Load its route."
        )
    quantity = share.count * route.miles * route.billing_percent / 100
    step = (
        f"{share.count:,} minutes × {route.miles:,} miles × our {plain(route.billing_percent)}% of the route "
        f"= {figure(quantity)} minute-miles."
    )
    facts = {"miles": route.miles, "billing_percent": plain(route.billing_percent)}
    return _priced_line(share, LineKind.USAGE, price, quantity, step, route=facts)


def _discount_line(share: _Share, discount: Discount, tariff_rate: Decimal) -> Line | None:
    percent = discount.tier.percent(share.scope.jurisdiction, share.scope.routing)
    if not percent:
        return None
    ilec = share.tariffs.ilec_prices((Unit.MINUTE,), share.scope, share.day)
    floor = composite(ilec)
    billed = billed_rate(tariff_rate, percent, floor)
    if billed == tariff_rate:
        return None
    figures = {"percent": percent, "tariff_rate": tariff_rate, "floor": floor, "billed_rate": billed}
    outcome = "stops at" if billed == floor else f"gives {dollars(billed)}, which is above"
    return share.line(
        kind=LineKind.DISCOUNT,
        description="Contract discount",
        quantity=Decimal(share.count),
        rate=billed - tariff_rate,
        unit=Unit.MINUTE,
        tariff=share.tariffs.own.tariff,
        section=discount.terms.section,
        steps=[
            discount.explanation(),
            f"{plain(percent)}% off {dollars(tariff_rate)} {outcome} the ILEC's {dollars(floor)} a minute.",
        ],
        facts={
            "discount": {**discount.facts(), **{name: plain(value) for name, value in figures.items()}},
            "rate_ids": [price.rate.id for price in ilec],
        },
    )


def _query_lines(share: _Share) -> list[Line]:
    pricing = share.pricing
    prices = share.tariffs.prices(QUERY_UNITS, share.scope, share.day)
    steps = []
    # Under contract a query costs no more than the ILEC's (Cox §7.3). Nothing is lower than free.
    if pricing.under_contract and (ours := composite(prices)):
        ilec = share.tariffs.ilec_prices(QUERY_UNITS, share.scope, share.day)
        if composite(ilec) < ours:
            section = pricing.discount.terms.query_section if pricing.discount else ""
            cited = cite(share.tariffs.own.tariff, section)
            prices, steps = ilec, [f"Under contract ({cited}) the ILEC's rate replaces our higher {dollars(ours)}."]
    return [_priced_line(share, LineKind.QUERY, price, Decimal(share.count), *steps) for price in prices]
