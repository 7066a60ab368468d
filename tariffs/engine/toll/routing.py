"""Which of an account's subscriptions carries a call."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from tariffs.engine.lines import Hold
from tariffs.engine.names import suggestion
from tariffs.engine.toll.catalog import Catalog, Offer
from tariffs.engine.toll.values import Call, Enrollment

# The party that is called pays for these.
REVERSED = ("inbound", "collect")


class Route(NamedTuple):
    enrollment: Enrollment
    offer: Offer
    service: str


class Router:
    """A subscription to the paying number wins, then one to the other; then the plan that is meant for the service."""

    def __init__(self, catalog: Catalog, enrollments: Sequence[Enrollment]) -> None:
        self.catalog, self.enrollments = catalog, enrollments
        self._numbers = {enrollment.number for enrollment in enrollments} - {""}
        self._known: dict[tuple[date, str, str, str], Route] = {}

    def route(self, call: Call) -> Route:
        calling = call.calling if call.calling in self._numbers else ""
        called = call.called if call.called in self._numbers else ""
        key = (call.start.date(), call.service, calling, called)
        if key not in self._known:
            self._known[key] = self._choose(call)
        return self._known[key]

    def _choose(self, call: Call) -> Route:
        day = call.start.date()
        offers = [(each, self.catalog.offer(each.plan, day)) for each in self.enrollments if each.covers(day)]
        if not offers:
            raise Hold(f"No subscription covers the {call}. Load one, or withdraw the call.")
        routes = [Route(each, offer, code) for each, offer in offers if (code := offer.service_named(call.service))]
        if not routes:
            hint = suggestion(call.service, (code for _, offer in offers for code in offer.services))
            raise Hold(f"No plan of the account has a rate for the {call}. {hint}")
        best = max(_fit(route, call) for route in routes)
        first, *rivals = [route for route in routes if _fit(route, call) == best]
        if rival := next((each for each in rivals if not _interchangeable(first, each)), None):
            raise Hold(
                f"The {call} fits both {_named(first)} and {_named(rival)}. "
                "Give each subscription its number, and each call its calling or called number."
            )
        return first


def _fit(route: Route, call: Call) -> tuple[bool, ...]:
    number, own = route.enrollment.number, route.offer.plan.services
    paying, other = (call.called, call.calling) if route.service.startswith(REVERSED) else (call.calling, call.called)
    return (
        bool(number) and number == paying,
        bool(number) and number == other,
        route.service == call.service,
        route.service in own,
        not number,
        # What several plans include, such as directory assistance, goes with the line's own long distance.
        route.service not in own and "outbound" in own,
    )


def _interchangeable(one: Route, other: Route) -> bool:
    """Lines that share a pool, or plans that include the same service, give a call the same price."""
    plan = one.offer.plan
    if one.offer is other.offer and plan.pool and plan.pool.per_line:
        return True
    same = one.offer.services[one.service] == other.offer.services[other.service]
    return same and one.enrollment.adp == other.enrollment.adp and not (_by_the_month(one) or _by_the_month(other))


def _by_the_month(route: Route) -> bool:
    plan = route.offer.plan
    return plan.pools(route.service) or (plan.allowance is not None and route.service in plan.allowance.services)


def _named(route: Route) -> str:
    return f"{route.enrollment.plan} {route.enrollment.number}".strip()
