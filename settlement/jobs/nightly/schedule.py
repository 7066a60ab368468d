"""The scheduler asks often what is due, so a missed or doubled tick does no harm."""

from contextlib import suppress
from datetime import datetime

from django.conf import settings
from django.core.cache import cache
from django.db import IntegrityError
from django.utils import timezone

from recordkeeping.history import acting_as
from settlement.jobs import broker, uploads
from settlement.jobs.mail import outbox
from settlement.jobs.models import Run
from settlement.jobs.runs import work
from settlement.jobs.runs.start import open_run

LAST_TICK = "last-tick"


def tick(now: datetime) -> None:
    with suppress(*broker.faults(), OSError):
        cache.set(LAST_TICK, now, None)
    if run := open_run_if_due(now):
        work.advance(run.pk)
        if not broker.in_use():
            work.work_here(run)
    catch_up()


def catch_up() -> None:
    """Take up interrupted uploads and runs, and the mail whose next attempt is due."""
    uploads.recover()
    if broker.in_use():
        work.recover()
    else:
        for run in work.abandoned_runs():
            if run.is_nightly:
                work.work_here(run)
    outbox.send_waiting()


def open_run_if_due(now: datetime) -> Run | None:
    """Each local day gets one run, at the first asking from the set hour on."""
    local = timezone.localtime(now, timezone.get_default_timezone())
    if (
        local.hour < settings.NIGHTLY_HOUR
        or Run.objects.filter(kind=Run.Kind.SCHEDULED, run_date=local.date()).exists()
    ):
        return None
    try:
        with acting_as("scheduler"):
            return open_run(local.date(), kind=Run.Kind.SCHEDULED)
    except IntegrityError:
        # Another scheduler was a moment quicker.
        return None
