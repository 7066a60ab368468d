"""A period's calls as bill lines: time, per-call charges, allowances, pools, discounts and minimums."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from tariffs.engine.calendar import DAY, Period
from tariffs.engine.lines import Hold, Line, LineKind, total
from tariffs.engine.money import ZERO, dollars, extend, figure, to_places
from tariffs.engine.recurring import MONTH
from tariffs.engine.toll.calls import ROUNDED, Price, minutes, price_call
from tariffs.engine.toll.catalog import Catalog, Offer
from tariffs.engine.toll.plans import Discount, Minimum, Plan
from tariffs.engine.toll.pools import PooledUsage
from tariffs.engine.toll.routing import Route, Router
from tariffs.engine.toll.values import Call, Enrollment


class Item(NamedTuple):
    """A call as the bill lists it. A pooled call's time is charged with the month's, so it is not in `amount`."""

    call_id: int
    plan: str
    billed_seconds: int
    included_seconds: int
    amount: Decimal
    pooled: bool


@dataclass
class Tally:
    """The calls of one service at one version of its rates."""

    calls: int = 0
    payphone_calls: int = 0
    included_seconds: int = 0
    seconds_at: Counter[Decimal] = field(default_factory=Counter)
    time: Decimal = ZERO

    def add(self, price: Price) -> None:
        self.calls += 1
        self.payphone_calls += bool(price.payphone)
        self.included_seconds += price.included_seconds
        self.time += price.time
        for (_, rate), seconds in price.pieces.items():
            self.seconds_at[rate] += seconds


class PlanMonth:
    """One subscription over one period, or all those that share a pool, an allowance or a minimum."""

    def __init__(self, catalog: Catalog, served: dict[Enrollment, Period], period: Period) -> None:
        self.catalog, self.served, self.period = catalog, served, period
        self.enrollment = next(iter(served))
        self.days = Period(min(days.first for days in served.values()), max(days.last for days in served.values()))
        # Each call takes the rates of its own day; the rules for the month are those of its last day.
        self.offer = catalog.offer(self.enrollment.plan, self.days.last)
        self.plan = self.offer.plan
        self.allowed = self.plan.allowance.services if self.plan.allowance else ()
        self.allowance = self.plan.allowance.minutes * 60 if self.plan.allowance else 0
        self.pool = PooledUsage(catalog, self.plan.pool) if self.plan.pool else None
        self.tallies: defaultdict[tuple[Offer, str], Tally] = defaultdict(Tally)

    def add(self, route: Route, call: Call) -> Item:
        enrollment, offer, service = route
        if call.milliseconds <= 0:
            return Item(call.id, offer.code, 0, 0, ZERO, False)
        pooled = self.plan.pools(service)
        if pooled or offer.plan.pools(service):
            offer = self.offer
        allowance = self.allowance if service in self.allowed else 0
        price = price_call(self.catalog, offer, service, call, enrollment.adp, allowance)
        self.allowance -= price.included_seconds
        self.tallies[offer, service].add(price)
        if pooled and self.pool:
            try:
                self.pool.add(call)
            except Hold as lack:
                raise Hold(f"{offer.code} cannot price the {call}: {lack}.") from None
        return Item(call.id, offer.code, price.billed_seconds, price.included_seconds, price.amount, pooled)

    def discounted_usage(self) -> Decimal:
        """The charges for time that the plan's discount comes off."""
        if self.plan.discount is None:
            return ZERO
        timed = [(key[1], line) for key, tally in self.tallies.items() for line in self._time_lines(*key, tally)]
        return _sum(timed + self._pool_lines(), self.plan.discount)

    def lines(self, volume: Decimal | None = None) -> list[Line]:
        """`volume` is the discounted usage of all the account's subscriptions to the plan."""
        charged: list[tuple[str, Line]] = []
        for offer, service in sorted(self.tallies, key=lambda key: (key[1], key[0].effective)):
            tally = self.tallies[offer, service]
            charged += [(service, line) for line in self._time_lines(offer, service, tally)]
            charged += [(service, line) for line in self._per_call_lines(offer, service, tally)]
        charged += self._pool_lines()
        if discount := self.plan.discount:
            usage = self.discounted_usage()
            charged += [(discount.services[0], line) for line in self._discount(discount, usage, volume or usage)]
        shortfall = self._minimum(self.plan.minimum, _sum(charged, self.plan.minimum)) if self.plan.minimum else ()
        return [*(line for _, line in charged), *shortfall]

    def _line(
        self,
        key: str,
        label: str,
        quantity: Decimal,
        unit: str,
        rate: Decimal,
        amount: Decimal,
        steps: list[str],
        *,
        section: str,
        jurisdiction: str = "intrastate",
    ) -> Line:
        number = self.enrollment.number if len({each.number for each in self.served}) == 1 else ""
        return Line(
            kind=LineKind.TOLL,
            description=f"{self.plan.name} {number}".strip() + f": {label}",
            quantity=quantity,
            unit=unit,
            rate=rate,
            amount=amount,
            from_date=self.days.first,
            through_date=self.days.last,
            tariff=self.offer.tariff,
            section=section or self.plan.section,
            jurisdiction=jurisdiction,
            plan=self.offer.code,
            ref=f"{period_ref(self.period)}{self.enrollment.id}:{key}",
            trace={"steps": steps, "subscription": self.enrollment.id},
        )

    def _time_lines(self, offer: Offer, code: str, tally: Tally) -> Iterator[Line]:
        service, key = offer.services[code], f"{code}:{offer.effective}"
        line = partial(self._line, section=service.section, jurisdiction=service.jurisdiction)
        timing = service.timing
        timed = f"Calls: {tally.calls:,}, each {timing.minimum} seconds at least, then in steps of {timing.increment}."
        if tally.included_seconds and self.plan.allowance:
            steps = [timed, f"The month's first {self.plan.allowance.minutes:,} minutes are included in its fee."]
            included = minutes(tally.included_seconds)
            yield line(f"{key}:included", f"{service.name}, included", included, "minute", ZERO, ZERO, steps)
        if seconds := tally.seconds_at.total():
            rates = sorted(tally.seconds_at, reverse=True)
            steps = [timed, *(f"{figure(minutes(tally.seconds_at[each]))} min at {dollars(each)}." for each in rates)]
            rounding = ROUNDED[self.catalog.rules(self.days.last).rounding]
            steps.append(f"Each call is {rounding} to the cent. Together: {dollars(tally.time)}.")
            rate, label = rates[0], service.name
            if len(rates) > 1:
                rate, label = to_places(Fraction(tally.time) * 60 / seconds, 6), f"{label}, at their average rate"
            elif extend(Fraction(seconds, 60), rate) != tally.time:
                label += f", each {rounding}"
            yield line(f"{key}:time", label, minutes(seconds), "minute", rate, tally.time, steps)

    def _per_call_lines(self, offer: Offer, code: str, tally: Tally) -> Iterator[Line]:
        service = offer.services[code]
        payphone_section = self.catalog.rules(self.days.last).payphone_section or service.section
        for key, label, calls, rate, section in (
            ("call", "charge per call", tally.calls, service.per_call, service.section),
            ("payphone", "payphone surcharge", tally.payphone_calls, service.payphone, payphone_section),
        ):
            if calls and rate is not None:
                amount = extend(calls, rate)
                steps = [f"{calls:,} × {dollars(rate)} a call = {dollars(amount)}."]
                key = f"{code}:{offer.effective}:{key}"
                line = partial(self._line, section=section, jurisdiction=service.jurisdiction)
                yield line(key, f"{service.name}, {label}", Decimal(calls), "call", rate, amount, steps)

    def _pool_lines(self) -> list[tuple[str, Line]]:
        if self.pool is None:
            return []
        pool = self.pool.pool
        try:
            lines = list(self.pool.lines(self._access_lines(), partial(self._line, section=pool.section)))
        except Hold as lack:
            raise Hold(f"{self.offer.code} cannot price the calls of {self.days}: {lack}.") from None
        return [(pool.services[0], line) for line in lines]

    def _access_lines(self) -> Decimal:
        """A line in service for part of the period counts a thirtieth for each day (AT&T D.7.e)."""
        days = [self.period.first + DAY * step for step in range(self.period.days)]
        line_days = 0
        for number in {each.number for each in self.served}:
            alike = [each for each in self.served if each.number == number]
            counts = [sum(each.lines for each in alike if each.covers(day)) for day in days]
            # Lines that go on from one subscription to the next are in service throughout.
            line_days += min(counts) * (MONTH - len(days)) + sum(counts)
        return to_places(Fraction(line_days, MONTH), 2)

    def _discount(self, discount: Discount, usage: Decimal, all_usage: Decimal) -> Iterator[Line]:
        volume = _reached(discount.volume, all_usage)
        term = _reached(discount.term, self.enrollment.term_months or 0)
        rate = -(volume + term) / 100
        if amount := extend(usage, rate):
            steps = [f"Usage of {dollars(all_usage)} earns {figure(volume)}% for its volume."]
            steps += [f"The term of {self.enrollment.term_months} months adds {figure(term)}%."] if term else []
            label = f"{figure(volume + term)}% discount"
            line = self._line("discount", label, usage, "dollar", rate, amount, steps, section=discount.section)
            yield replace(line, kind=LineKind.DISCOUNT)

    def _minimum(self, minimum: Minimum, usage: Decimal) -> Iterator[Line]:
        if (short := minimum.amount - usage) > 0:
            steps = [f"Calls that count toward the {dollars(minimum.amount)} minimum came to {dollars(usage)}."]
            label = f"rest of the {dollars(minimum.amount)} monthly minimum"
            yield self._line("minimum", label, Decimal(1), "month", short, short, steps, section=minimum.section)


def period_ref(period: Period) -> str:
    """How the `ref` of each line for the period's calls begins."""
    return f"toll:{period.last}:"


def _sum(lines: Iterable[tuple[str, Line]], rule: Discount | Minimum) -> Decimal:
    return total(line for service, line in lines if service in rule.services)


def _reached(steps: dict[Decimal, Decimal] | dict[int, Decimal], value: Decimal | int) -> Decimal:
    return max(((bound, percent) for bound, percent in steps.items() if bound <= value), default=(0, ZERO))[1]


def _shared_by(enrollment: Enrollment, plan: Plan) -> Hashable:
    """Equal for the subscriptions that are priced as one, such as a plan that was stopped and taken up again."""
    if plan.pool and plan.pool.per_line:
        return enrollment.plan
    if (plan.allowance or plan.minimum or plan.pool) and not (plan.discount or plan.termination):
        return enrollment.plan, enrollment.number
    return enrollment.id


def rate_period(
    catalog: Catalog, enrollments: Sequence[Enrollment], period: Period, calls: Iterable[Call]
) -> tuple[list[Line], list[Item]]:
    """All that a period's calls cost. They must come in order of their start, as an allowance is used up so."""
    groups: defaultdict[Hashable, dict[Enrollment, Period]] = defaultdict(dict)
    for enrollment in enrollments:
        if days := enrollment.days_in(period):
            groups[_shared_by(enrollment, catalog.offer(enrollment.plan, days.last).plan)][enrollment] = days
    months = [PlanMonth(catalog, served, period) for served in groups.values()]
    month_of = {enrollment: month for month in months for enrollment in month.served}
    router = Router(catalog, list(month_of))
    items = []
    for call in calls:
        route = router.route(call)
        items.append(month_of[route.enrollment].add(route, call))
    volume: defaultdict[str, Decimal] = defaultdict(Decimal)
    for month in months:
        volume[month.offer.code] += month.discounted_usage()
    return [line for month in months for line in month.lines(volume[month.offer.code])], items
