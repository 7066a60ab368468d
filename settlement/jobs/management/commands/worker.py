import os
import socket
from argparse import ArgumentParser
from typing import Any

from django.db import connections

from settlement.jobs.management.base import from_one_to
from settlement.jobs.management.running import ServiceCommand
from settlement.jobs.runs import work


class Command(ServiceCommand):
    help = """Run a Celery worker, which loads, bills and mails for any run.

Needs REDIS_URL. Start any number, on any machines that share the database and the files.
SIGTERM lets the tasks in hand finish. After a kill, another worker takes them up."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency", "-c", type=from_one_to(256), metavar="N", help="processes (default: one for each core)"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        app = self.celery()
        # Imported before the fork, so that no process pays for it on its first task.
        import settlement.documents.formats
        import settlement.jobs.runs.billing  # noqa: F401
        from settlement.jobs import uploads

        uploads.recover()
        work.recover()
        connections.close_all()
        worker = app.Worker(
            hostname=f"settlement-{os.getpid()}@{socket.gethostname()}",
            concurrency=options["concurrency"],
            loglevel="INFO",
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        worker.start()
        raise SystemExit(worker.exitcode)
