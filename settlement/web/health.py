"""Routes for a load balancer or a monitor. They need no sign-in, so they give no details; the log has them."""

import logging
from collections.abc import Callable

from django.db import Error as DatabaseFault
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from settlement.jobs import broker
from settlement.jobs.models import Run
from settlement.jobs.nightly.watch import last_night
from settlement.web.middleware import View

log = logging.getLogger(__name__)


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    checks = {"database": _check(Run.objects.exists)}
    if broker.in_use():
        checks["redis"] = _check(broker.queue_length)
    healthy = set(checks.values()) == {"ok"}
    return JsonResponse({"status": "ok" if healthy else "down", **checks}, status=200 if healthy else 503)


@require_safe
@never_cache
def night(request: HttpRequest) -> JsonResponse:
    """Apart from /healthz, since a late night is no reason to take the pages away."""
    try:
        last = last_night(timezone.now())
    except DatabaseFault as fault:
        log.warning("The health check failed: %s", fault)
        return JsonResponse({"status": "down", "ended_at": None}, status=503)
    answer = {"status": "overdue" if last.is_overdue else "ok", "ended_at": last.ended_at}
    return JsonResponse(answer, status=503 if last.is_overdue else 200)


def answer_monitors(respond: View) -> View:
    """Middleware that comes before the check of Host, which a load balancer fills with an address."""
    routes: dict[str, View] = {"/healthz": healthz, "/healthz/night": night}

    def middleware(request: HttpRequest) -> HttpResponse:
        return routes.get(request.path_info, respond)(request)

    return middleware


def _check(probe: Callable[[], object]) -> str:
    try:
        probe()
    except (DatabaseFault, broker.Unreachable) as fault:
        log.warning("The health check failed: %s", fault)
        return "down"
    return "ok"
