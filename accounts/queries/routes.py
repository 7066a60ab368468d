"""The transport routes that an account's per-mile elements charge for."""

from collections import defaultdict
from datetime import date
from functools import cached_property

from django.db.models import Q

from accounts.models import Account, Route
from tariffs.engine.access.rating import Transport


class RouteMap:
    """Reads the routes once, and only if a bill needs one."""

    def __init__(self, account: Account) -> None:
        self.account = account

    def transport(self, end_office: str, routing: str, day: date) -> Transport | None:
        matching = (
            route
            for route in self._by_office[end_office]
            if route.routing in ("", routing) and (route.effective_date or date.min) <= day
        )
        route = max(
            matching, key=lambda r: (bool(r.account_id), bool(r.routing), r.effective_date or date.min), default=None
        )
        if route is None or route.whole_miles is None:
            return None
        return Transport(route.whole_miles, route.billing_percent)

    @cached_property
    def _by_office(self) -> dict[str, list[Route]]:
        routes = defaultdict(list)
        applying = Route.objects.filter(Q(account=self.account) | Q(account=None))
        for route in applying.select_related("end_office", "far_end"):
            routes[route.end_office.clli].append(route)
        return routes
