"""One call priced on its own, with the working."""

from dataclasses import dataclass
from decimal import Decimal

from tariffs.engine.calendar import month_of
from tariffs.engine.lines import Line, total
from tariffs.engine.money import dollars, figure
from tariffs.engine.toll.calls import call_steps, price_call
from tariffs.engine.toll.catalog import Catalog, Offer
from tariffs.engine.toll.month import rate_period
from tariffs.engine.toll.routing import Router
from tariffs.engine.toll.values import Call, Enrollment


@dataclass(frozen=True)
class Quote:
    offer: Offer
    section: str
    amount: Decimal
    steps: list[str]
    # The plan's rules for a whole month, which can change what the call adds to a bill.
    notes: list[str]


def quote(catalog: Catalog, plan: str, call: Call, adp: int | None = None) -> Quote:
    day = call.start.date()
    offer = catalog.offer(plan, day)
    enrollment = Enrollment(0, plan, month_of(day).first, adp=adp)
    code = Router(catalog, [enrollment]).route(call).service
    service = offer.services[code]
    if offer.plan.pool and offer.plan.pools(code) and call.milliseconds:
        lines, _ = rate_period(catalog, [enrollment], month_of(day), [call])
        note = "This plan prices a month's calls together. The call is priced as the only one of its month."
        return Quote(offer, offer.plan.pool.section or offer.plan.section, total(lines), _steps(lines), [note])
    price = price_call(catalog, offer, code, call, adp)
    steps = call_steps(service, catalog.rules(day).rounding, call, adp, price)
    return Quote(offer, service.section or offer.plan.section, price.amount, steps, _notes(offer, code))


def _steps(lines: list[Line]) -> list[str]:
    steps: list[str] = []
    for line in lines:
        *working, result = line.trace["steps"]
        steps += [step for step in working if step not in steps] + [f"{line.description}: {result}"]
    return steps


def _notes(offer: Offer, service: str) -> list[str]:
    plan, notes = offer.plan, []
    if plan.allowance and service in plan.allowance.services:
        notes.append(
            f"The month's first {plan.allowance.minutes:,} minutes are included. This is the price after them."
        )
    if plan.minimum and service in plan.minimum.services:
        notes.append(f"The call counts toward a monthly minimum of {dollars(plan.minimum.amount)}.")
    if plan.discount and service in plan.discount.services:
        most = max(plan.discount.volume.values(), default=0) + max(plan.discount.term.values(), default=0)
        notes.append(f"Up to {figure(most)}% comes off the month's calls, by their volume and the term signed.")
    return notes
