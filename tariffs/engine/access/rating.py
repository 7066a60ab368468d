"""Pricing one period's usage."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from tariffs.engine.access.contract_prices import DISCOUNT_NAME, cheaper_query, discounted
from tariffs.engine.access.discount import Discount
from tariffs.engine.access.factors import Factors
from tariffs.engine.access.groups import Group, Usage, group_usage, with_local_calls
from tariffs.engine.access.prices import AccountTariffs, Price, composite
from tariffs.engine.access.refs import usage_ref
from tariffs.engine.access.split import Split, split_calls, split_minutes, split_queries
from tariffs.engine.access.working import MINUTES, DiscountUsed, RouteUsed, Source, Working
from tariffs.engine.calendar import Period
from tariffs.engine.lines import Hold, Line, LineKind
from tariffs.engine.money import dollars, extend, figure, plain
from tariffs.engine.network import Site, Transport
from tariffs.engine.rates import ALL, Scope
from tariffs.engine.traffic import CALL_UNITS, QUERY_UNITS, SEGMENT_UNITS, TIME_UNITS, Unit, unit_name
from tariffs.engine.wording import cite, counted, first_few

__all__ = ["Pricing", "Transport", "rate_usage"]


@dataclass(frozen=True, kw_only=True)
class Pricing:
    """All that prices one period of one account."""

    period: Period
    tariffs: AccountTariffs
    factors: Factors
    measured_piu: int | None = None
    under_contract: bool = False
    discount: Discount | None = None
    # Takes an end office and a routing, and gives a route of one segment. `route` goes before it.
    transport: Callable[[str, str], Transport | None] = lambda end_office, routing: None
    # File names by upload.
    files: Mapping[int, str] = field(default_factory=dict)
    # The tariffs that the account moves to, in order, each with its first day.
    later_tariffs: Sequence[tuple[date, AccountTariffs]] = ()
    # Takes an end office and a routing, and gives the route's segments.
    route: Callable[[str, str], Sequence[Transport]] | None = None
    # Takes an end office.
    zones: Callable[[str], Iterable[str]] = lambda end_office: ()
    # The part of the whole period's unknown terminating time that is beyond the tariff's floor.
    over_floor: Fraction = Fraction(0)

    def site(self, end_office: str, routing: str) -> Site:
        return Site(end_office, routing, self.zones, self.route or self._one_segment)

    def _one_segment(self, end_office: str, routing: str) -> Sequence[Transport]:
        return [found] if (found := self.transport(end_office, routing)) else []

    def tariffs_on(self, day: date) -> AccountTariffs:
        return next((each for first, each in reversed(self.later_tariffs) if first <= day), self.tariffs)

    def as_priced(self, usage: Iterable[Usage]) -> list[Usage]:
        """The rows with the jurisdictions by which they are priced."""
        return with_local_calls(usage, lambda day: self.tariffs_on(day).local)

    def cuts(self) -> list[date]:
        """The days on which a rate of the tariffs then in force starts or ends, or the account moves to others."""
        every = (self.tariffs, *(each for _, each in self.later_tariffs))
        changes = {day for each in every for day in each.change_dates() if self.tariffs_on(day) is each}
        return sorted(changes | {first for first, _ in self.later_tariffs})


def rate_usage(usage: Sequence[Usage], pricing: Pricing) -> list[Line]:
    lines: list[Line] = []
    factors, measured = pricing.factors, pricing.measured_piu
    for group in group_usage(pricing.as_priced(usage), pricing.period, pricing.cuts(), factors):
        rated = _Rated.of(group, pricing)
        for share in rated.shares(split_minutes(group, factors, measured, pricing.over_floor)):
            first, *others = _minute_lines(share)
            lines += [replace(first, minutes=share.count), *others]
        if any(Unit.CALL in table.units for table in rated.tariffs.tables):
            lines += _call_lines(rated)
        if any(group.queries.values()):
            for share in rated.shares(split_queries(group, factors, measured)):
                lines += _query_lines(share)
    return lines


@dataclass(frozen=True)
class _Rated:
    """A group, with what all its lines have in common."""

    group: Group
    pricing: Pricing
    tariffs: AccountTariffs
    site: Site
    sources: list[Source]
    steps: list[str]

    @classmethod
    def of(cls, group: Group, pricing: Pricing) -> "_Rated":
        sources = [
            Source(upload=upload, file=pricing.files.get(upload, ""), rows=len(rows), first=min(rows), last=max(rows))
            for upload, rows in sorted(group.rows.items())
        ]
        named = ", ".join(f"{each['file']} ({counted(each['rows'], 'row')})" for each in sources)
        steps = [f"The usage of {group.days} comes from {named}."]
        if group.shared_by_days:
            steps.append("A rate changed inside a row's dates, so the row is shared out by days.")
        site = pricing.site(group.key.end_office, group.key.routing)
        return cls(group, pricing, pricing.tariffs_on(group.days.first), site, sources, steps)

    def shares(self, split: Split) -> Iterator["_Share"]:
        key = self.group.key
        for jurisdiction, count in split.quantities.items():
            if count:
                yield _Share(self, split, Scope(jurisdiction, key.direction, key.routing, key.traffic), count)


@dataclass(frozen=True)
class _Share:
    """One jurisdiction's minutes, calls or queries in a group."""

    rated: _Rated
    split: Split
    scope: Scope
    count: int

    def prices(self, units: tuple[Unit, ...]) -> list[Price]:
        return self.rated.tariffs.prices(units, self.scope, self.rated.group.days.first, self.rated.site)

    @property
    def lookup(self) -> tuple[AccountTariffs, Scope, date, Site]:
        return self.rated.tariffs, self.scope, self.rated.group.days.first, self.rated.site

    def line(self, *, quantity: Decimal, rate: Decimal, steps: list[str], facts: dict[str, Any], **fields: Any) -> Line:
        """`facts` are fields of the `Working`."""
        rated, group, amount = self.rated, self.rated.group, extend(quantity, rate)
        steps = [*rated.steps, *self.split.steps, *steps, f"{figure(quantity)} × {dollars(rate)} = {dollars(amount)}."]
        if self.split.division.counted == MINUTES and not group.uncounted:
            facts = {**facts, "calls_recorded": sum(group.calls.values())}
        return Line(
            quantity=quantity,
            rate=rate,
            amount=amount,
            from_date=group.days.first,
            through_date=group.days.last,
            end_office=group.key.end_office,
            trunk_group=group.key.trunk_group,
            ref=usage_ref(rated.pricing.factors.bill_date, group.key),
            trace=Working(steps=steps, sources=rated.sources, division=self.split.division, **facts).as_trace(),
            **self.scope._asdict(),
            **fields,
        )


def _minute_lines(share: _Share) -> Iterator[Line]:
    prices = share.prices(TIME_UNITS)
    yield from (_priced_line(share, LineKind.USAGE, price) for price in prices)
    discount = share.rated.pricing.discount
    if discount and (line := _discount_line(share, discount, composite(prices))):
        yield line


def _priced_line(share: _Share, kind: LineKind, price: Price, *steps: str) -> Line:
    rate, referral, segment = price.rate, price.referred_by, price.segment
    quantity = share.count * price.units_each
    working = [*steps, *_quantity_steps(share.count, price, quantity)]
    if referral:
        how = "at interstate rates" if referral.mirrors in ("", ALL) else f"at the interstate rate for {rate.element}"
        working.append(f"{cite(referral.tariff, referral.section)} bills this {how}.")
    where = f" ({place})" if (place := str(rate.place)) else ""
    working.append(
        f"{rate.element}{where} is {dollars(price.figure)} a {unit_name(rate.unit)} "
        f"in {cite(rate.tariff, rate.section)}, from {rate.effective}."
    )
    facts: dict[str, Any] = {"rate_ids": [each.id for each in (rate, referral) if each]}
    if place:
        facts["place"] = ", ".join(filter(None, (rate.place.zone, rate.place.band)))
    if segment:
        terminations = segment.billed_terminations if rate.unit == Unit.MINUTE_TERMINATION else None
        facts["route"] = RouteUsed(segment.miles, segment.billing_percent, segment.segment, terminations)
    return share.line(
        kind=kind,
        description=price.name,
        quantity=quantity,
        rate=price.figure,
        unit=rate.unit,
        tariff=rate.tariff,
        section=rate.section,
        steps=working,
        facts=facts,
    )


def _quantity_steps(minutes: int, price: Price, quantity: Decimal) -> Iterator[str]:
    unit, segment = price.rate.unit, price.segment
    if unit == Unit.HUNDRED_MINUTES:
        yield f"{minutes:,} minutes ÷ 100 = {figure(quantity)}."
    elif segment:
        name = f"segment {segment.segment}" if segment.segment else "the route"
        times = f"{segment.miles:,} miles × our {plain(segment.billing_percent)}% of {name}"
        if unit == Unit.MINUTE_TERMINATION:
            times = f"our {counted(segment.billed_terminations, 'termination')} of {name}"
        yield f"{minutes:,} minutes × {times} = {figure(quantity)} {unit_name(unit)}s."
    elif unit in SEGMENT_UNITS:
        yield "The end office has no route on file, and needs none for a rate of zero."


def _discount_line(share: _Share, discount: Discount, tariff_rate: Decimal) -> Line | None:
    if not (found := discounted(discount, tariff_rate, *share.lookup)):
        return None
    percent, ilec, billed = found
    floor = composite(ilec)
    outcome = "stops at" if billed == floor else f"gives {dollars(billed)}, which is above"
    return share.line(
        kind=LineKind.DISCOUNT,
        description=DISCOUNT_NAME,
        quantity=Decimal(share.count),
        rate=billed - tariff_rate,
        unit=Unit.MINUTE,
        tariff=share.rated.tariffs.own.tariff,
        section=discount.terms.section,
        steps=[
            discount.explanation(),
            f"{plain(percent)}% off {dollars(tariff_rate)} {outcome} the ILEC's {dollars(floor)} a minute.",
        ],
        facts={
            "discount": DiscountUsed(percent, tariff_rate, floor, billed, discount.facts()),
            "rate_ids": [price.rate.id for price in ilec],
        },
    )


def _call_lines(rated: _Rated) -> list[Line]:
    group, factors, measured = rated.group, rated.pricing.factors, rated.pricing.measured_piu
    # Enough calls that any PIU short of 0 or 100 gives some to each side.
    supposed = replace(group, calls=dict.fromkeys(group.uncounted, 10**13))
    for share in rated.shares(split_calls(supposed, factors, measured)):
        if charged := next((price.rate for price in share.prices(CALL_UNITS) if price.figure), None):
            files = first_few([each["file"] for each in rated.sources])
            raise Hold(
                f"{charged.element} in {charged.tariff} is charged by the call, and usage at {group.key.end_office} "
                f"in {group.days} ({files}) has no count of calls. Replace it with a report that has a calls column."
            )
    shares = rated.shares(split_calls(group, factors, measured))
    return [_priced_line(share, LineKind.USAGE, price) for share in shares for price in share.prices(CALL_UNITS)]


def _query_lines(share: _Share) -> list[Line]:
    pricing = share.rated.pricing
    prices = share.prices(QUERY_UNITS)
    steps = []
    if pricing.under_contract and (ilec := cheaper_query(ours := composite(prices), *share.lookup)):
        section = pricing.discount.terms.query_section if pricing.discount else ""
        cited = cite(share.rated.tariffs.own.tariff, section)
        prices, steps = ilec, [f"Under contract ({cited}) the ILEC's rate replaces our higher {dollars(ours)}."]
    return [_priced_line(share, LineKind.QUERY, price, *steps) for price in prices]
