from typing import Any

from django.conf import settings

from settlement.jobs.management.running import ServiceCommand


class Command(ServiceCommand):
    help = """Run the scheduler, which starts the nightly run and takes up interrupted work.

Needs REDIS_URL and a worker. Twice a minute it has a worker ask what is due: the day's run,
from SETTLEMENT_NIGHTLY_HOUR on; tasks that a kill or a restart has dropped; mail to try again.
A second scheduler does no harm. Without Redis, run `settlement nightly` from cron."""

    def handle(self, *args: Any, **options: Any) -> None:
        app = self.celery()
        self.stdout.write(f"The nightly run is due from {settings.NIGHTLY_HOUR}:00, {settings.TIME_ZONE} time.")
        self.stdout.flush()
        # Beat's own first tick comes only after a full interval.
        app.send_task(settings.CELERY_BEAT_SCHEDULE["tick"]["task"])
        app.Beat(loglevel="INFO", quiet=True).run()
