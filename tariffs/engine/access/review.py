"""What looks wrong in a period's usage or its pricing. None of it stops a bill."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from tariffs.engine.access import fcc
from tariffs.engine.access.caps import Cap, minute_caps, query_caps
from tariffs.engine.access.factors import PIU_KINDS, FactorKind
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.prices import TIME_UNITS, whole_cost
from tariffs.engine.access.rating import Pricing
from tariffs.engine.access.working import factors_in
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.lines import Hold, Line, LineKind
from tariffs.engine.money import dollars, plain, to_whole
from tariffs.engine.rates import Scope
from tariffs.engine.traffic import UNKNOWN, Direction, Jurisdiction, Traffic, Unit
from tariffs.engine.wording import first_few

# Usage on fewer days than this is taken for a monthly total, whose gaps mean nothing.
FEWEST_DAILY_DAYS = 5
SHARP_CHANGE_PERCENT = 50
PIU_GAP_POINTS = 15
UNKNOWN_PERCENT = 50
FEWEST_STIMULATED_MINUTES = 1_000

# A key that stays the same for the same finding, and what to tell staff.
Finding = tuple[str, str]


@dataclass(frozen=True)
class Earlier:
    """A period that has been billed: its days of service, and its milliseconds by end office."""

    days: int
    by_office: Mapping[str, int]


def review_usage(
    usage: Sequence[Usage], days: Period, recent: Sequence[Earlier], year_before: Earlier | None
) -> Iterator[Finding]:
    """`days` are those that should have usage. `recent` are up to three periods before, the latest last."""
    by_office: Counter[str] = Counter()
    for row in usage:
        by_office[row.end_office] += row.milliseconds
    yield from _missing_days(usage, days)
    before = recent[-1].by_office if recent else {}
    if silent := sorted(office for office, time in before.items() if time and office not in by_office):
        yield (
            f"silent-offices:{days.first}",
            f"No usage is on file for {first_few(silent)} in {days}, unlike the period before. "
            "Check that the report has come and is whole.",
        )
    if usage:
        yield from _sharp_change(Fraction(by_office.total(), days.days), days, recent, year_before)


def review_pricing(usage: Sequence[Usage], lines: Sequence[Line], pricing: Pricing) -> Iterator[Finding]:
    yield from _piu_gap(pricing)
    yield from _unknown_share(usage, lines)
    yield from _stale_factors(lines, pricing)
    yield from _rates_over_limits(lines, pricing)
    yield from _assumed_mirrors(lines, pricing)
    yield from _stimulation(lines, pricing.period)


def _missing_days(usage: Sequence[Usage], days: Period) -> Iterator[Finding]:
    spans = {(row.from_date, row.through_date) for row in usage}
    covered = {first + DAY * n for first, last in spans for n in range((last - first).days + 1)}
    # A row that runs on into the next period is billed there, so only daily usage shows its gaps.
    if len(covered) < FEWEST_DAILY_DAYS or any(first != last for first, last in spans):
        return
    if missing := [str(day) for n in range(days.days) if (day := days.first + DAY * n) not in covered]:
        yield (
            f"missing-days:{days.first}",
            f"No usage is on file for {first_few(missing)}. Ask for the missing report; it is billed when it comes.",
        )


def _sharp_change(
    daily: Fraction, days: Period, recent: Sequence[Earlier], year_before: Earlier | None
) -> Iterator[Finding]:
    if (usual := _daily(recent)) and abs(change := to_whole(100 * (daily / usual - 1))) >= SHARP_CHANGE_PERCENT:
        yield (
            f"sharp-change:{days.first}",
            f"Minutes a day in {days} are {abs(change)}% {'above' if change > 0 else 'below'} those of the last "
            f"{'bill' if len(recent) == 1 else f'{len(recent)} bills'}. Look for a missing or doubled report.",
        )
    if year_before and (then := _daily([year_before])) and daily > 2 * then:
        yield (
            f"growth:{days.first}",
            f"Minutes a day in {days} have more than doubled in a year. If the company shares revenue, "
            "check the FCC's access stimulation rule (47 CFR 61.3(bbb)).",
        )


def _daily(periods: Sequence[Earlier]) -> Fraction:
    return Fraction(sum(sum(each.by_office.values()) for each in periods), sum(each.days for each in periods) or 1)


def _piu_gap(pricing: Pricing) -> Iterator[Finding]:
    measured, reported = pricing.measured_piu, pricing.factors.piu(Direction.ORIGINATING, Traffic.REGULAR)
    if measured is not None and reported.source == "reported" and abs(reported.percent - measured) >= PIU_GAP_POINTS:
        yield (
            f"piu-gap:{pricing.period.first}",
            f"The carrier reports a PIU of {plain(reported.percent)}%, and {measured}% was measured in "
            f"{pricing.period}. Ask for the data behind its report.",
        )


def _unknown_share(usage: Sequence[Usage], lines: Sequence[Line]) -> Iterator[Finding]:
    """Reports that never give a jurisdiction are normal, so long as the carrier reports a PIU."""
    regular = [row for row in usage if row.traffic == Traffic.REGULAR]
    time = sum(row.milliseconds for row in regular)
    unknown = sum(row.milliseconds for row in regular if row.jurisdiction == UNKNOWN)
    if 100 * unknown <= UNKNOWN_PERCENT * time:
        return
    if unknown < time or ("PIU", "default") in _factors_used(lines):
        yield (
            "unknown-jurisdiction",
            f"{to_whole(Fraction(100 * unknown, time))}% of the regular minutes have no known jurisdiction, so a PIU "
            "decides their price. Check that the switch records both numbers, and that the carrier reports a PIU.",
        )


def _factors_used(lines: Sequence[Line]) -> set[tuple[str, str]]:
    """Each one's name, and where it came from."""
    return {(used.name, used.source) for line in lines for used in factors_in(line)}


def _stale_factors(lines: Sequence[Line], pricing: Pricing) -> Iterator[Finding]:
    factors, reporting = pricing.factors, pricing.factors.rules.reporting
    deadline = reporting.deadline(factors.bill_date)
    if deadline >= factors.bill_date:
        deadline = reporting.deadline(deadline.replace(day=1) - DAY)
    used = _factors_used(lines)
    for name, kinds, use in (
        ("PIU", PIU_KINDS, ("PIU", "reported")),
        ("PLU", (FactorKind.PLU,), ("PLU", "reported")),
        ("PVU-C", (FactorKind.PVU_C,), ("PVU", "formula")),
    ):
        last = max((report.received for report in factors.reports if report.kind in kinds), default=date.max)
        if last < deadline.replace(day=1) and use in used:
            yield (
                f"stale-factor:{name}:{deadline}",
                f"The {name} in use dates from {last}, and a new one was due on {deadline}. Ask the carrier for it.",
            )


def _rates_over_limits(lines: Sequence[Line], pricing: Pricing) -> Iterator[Finding]:
    found = {}
    for scope, unit, rate, cap in _prices_and_caps(lines, pricing):
        if rate > cap.most:
            traffic = "8YY traffic" if unit == Unit.QUERY else f"{scope} traffic"
            found[f"{cap.code}:{unit}:{traffic}:{plain(rate)}"] = (
                f"{dollars(rate)} a {unit} for {traffic} is above {cap.name} of {dollars(cap.most)}. "
                "Check the rates on file, as the carrier can refuse the excess."
            )
    yield from found.items()


def _prices_and_caps(lines: Sequence[Line], pricing: Pricing) -> Iterator[tuple[Scope, Unit, Decimal, Cap]]:
    for (scope, day, office), members in _charged(lines, LineKind.USAGE).items():
        tariffs, site = pricing.tariffs_on(day), pricing.site(office, scope.routing)
        if any(line.unit in TIME_UNITS for line in members) and (caps := list(minute_caps(tariffs, scope, day, site))):
            # A line that is kept as it was billed may have no price now.
            with suppress(Hold):
                rate = whole_cost(tariffs.prices(TIME_UNITS, scope, day, site))
                yield from ((scope, Unit.MINUTE, rate, cap) for cap in caps)
    # The lines say what a query cost, since a contract may have lowered it.
    for (scope, day, _), members in _charged(lines, LineKind.QUERY).items():
        rate = sum({line.description: line.rate for line in members}.values(), Decimal(0))
        yield from ((scope, Unit.QUERY, rate, cap) for cap in query_caps(day))


def _charged(lines: Sequence[Line], kind: LineKind) -> dict[tuple[Scope, date, str], list[Line]]:
    """By scope, first day and end office."""
    found = defaultdict(list)
    for line in lines:
        if line.kind == kind and line.from_date and not line.reverses_id:
            found[Scope(*(getattr(line, name) for name in Scope._fields)), line.from_date, line.end_office].append(line)
    return found


def _assumed_mirrors(lines: Sequence[Line], pricing: Pricing) -> Iterator[Finding]:
    found = {}
    for scope, day, office in _charged(lines, LineKind.USAGE):
        offers = pricing.tariffs_on(day).own.offers(scope, day, site := pricing.site(office, scope.routing))
        if scope.jurisdiction != Jurisdiction.INTRASTATE or not any(r.all_assumed for x in offers for r in x.rows):
            continue
        with suppress(Hold):
            rates = [pick.rate for offer in offers if offer.unit in TIME_UNITS for pick in offer.picks(site)]
            priced = first_few(sorted({rate.element for rate in rates if rate.figure is not None}))
            for rate in (each for each in rates if each.all_assumed and priced):
                found[f"mirrors-all:{rate.id}"] = (
                    f"{rate.element} in {rate.tariff} says 'interstate', which brings in every interstate element "
                    f"beside the figure for {priced}. If one element is meant, have the row say 'interstate: ' and "
                    "its name. If all are, have it say 'interstate: all'."
                )
    yield from found.items()


def _stimulation(lines: Sequence[Line], period: Period) -> Iterator[Finding]:
    minutes: Counter[tuple[str, str]] = Counter()
    for line in lines:
        if line.jurisdiction == Jurisdiction.INTERSTATE:
            minutes[line.end_office, line.direction] += line.minutes
    offices: dict[int, list[str]] = {}
    for (office, direction), terminating in sorted(minutes.items()):
        if direction == Direction.TERMINATING and terminating >= FEWEST_STIMULATED_MINUTES:
            met = (
                ratio
                for ratio in fcc.STIMULATION_RATIOS
                if terminating >= ratio * minutes[office, Direction.ORIGINATING]
            )
            offices.setdefault(max(met, default=0), []).append(office)
    for ratio in sorted(offices.keys() - {0}):
        yield (
            f"stimulation:{ratio}:{period.first}",
            f"At {first_few(offices[ratio])} this account's interstate terminating minutes are {ratio} or more times "
            f"its originating ones. Over all carriers, that is access stimulation {fcc.STIMULATION_RATIOS[ratio]} "
            "(47 CFR 61.3(bbb)). Check the office's whole traffic.",
        )
