"""The transport routes that an account's per-mile elements charge for, and the zones of the end offices."""

from collections import defaultdict
from datetime import date
from functools import cached_property

from django.db.models import Q, QuerySet

from accounts.models import Account, EndOffice, Route
from recordkeeping.prepared import prepared
from tariffs.engine.network import Transport, name_key


class RouteMap:
    """Reads the routes and zones once, and only if a bill needs them. With no account, it has those for all."""

    def __init__(self, account: Account | None) -> None:
        self.account = account

    def transport(self, end_office: str, routing: str, day: date) -> Transport | None:
        """The route, if it is all one segment."""
        segments = self.segments(end_office, routing, day)
        return segments[0] if len(segments) == 1 else None

    def segments(self, end_office: str, routing: str, day: date) -> list[Transport]:
        """Each segment's narrowest and latest row. A row with no segment is the whole route, and vies with them all."""
        best = {
            name_key(route.segment): route
            for route in sorted(self._by_office[end_office], key=_rank)
            if route.routing in ("", routing) and (route.effective_date or date.min) <= day
        }
        routes = [route for name, route in sorted(best.items()) if name]
        if whole := best.get(""):
            routes = [route for route in routes if _rank(route) > _rank(whole)] or [whole]
        found = [transport for route in routes if (transport := route.frozen())]
        return found if len(found) == len(routes) else []

    def zones(self, end_office: str) -> list[str]:
        return self._zones.get(end_office, [])

    @cached_property
    def _zones(self) -> dict[str, list[str]]:
        return {office.clli: office.zones for office in _zoned_offices()}

    @cached_property
    def _by_office(self) -> dict[str, list[Route]]:
        routes = defaultdict(list)
        for route in _routes(self.account.pk if self.account else 0):
            routes[route.end_office.clli].append(route)
        return routes


def _rank(route: Route) -> tuple[bool, bool, date]:
    return bool(route.account_id), bool(route.routing), route.effective_date or date.min


@prepared
def _zoned_offices() -> QuerySet[EndOffice]:
    return EndOffice.objects.exclude(zone="")


@prepared
def _routes(account_id: int) -> QuerySet[Route]:
    return Route.objects.filter(Q(account=account_id) | Q(account=None)).select_related("end_office", "far_end")
