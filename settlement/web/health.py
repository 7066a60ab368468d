"""/healthz, for a load balancer or a monitor. It needs no sign-in, so it gives no details; the log has them."""

import logging
from collections.abc import Callable

from django.db import Error as DatabaseFault
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from settlement.jobs import broker
from settlement.jobs.models import Run

log = logging.getLogger(__name__)


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    checks = {"database": _check(Run.objects.exists)}
    if broker.in_use():
        checks["redis"] = _check(broker.queue_length)
    healthy = set(checks.values()) == {"ok"}
    return JsonResponse({"status": "ok" if healthy else "down", **checks}, status=200 if healthy else 503)


def _check(probe: Callable[[], object]) -> str:
    try:
        probe()
    except (DatabaseFault, broker.Unreachable) as fault:
        log.warning("The health check failed: %s", fault)
        return "down"
    return "ok"
