"""What the commands that run billing share: a check of Redis, a progress bar, and the run's report."""

import os
import sys
import time
from argparse import ArgumentParser
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.jobs import broker, logs
from settlement.jobs.management.base import SettlementCommand, database_advice, day
from settlement.jobs.models import Run
from settlement.jobs.runs.dates import date_warnings
from settlement.jobs.runs.follow import Watcher, complete
from settlement.jobs.runs.report import Report
from tariffs.engine.money import dollars


class _Notices(Watcher):
    def notice(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)


class _Bar(_Notices):
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import Progress

        self.bar = Progress(console=Console(stderr=True), transient=True)
        self.task = self.bar.add_task("Billing", total=None)
        self.drawn_at = 0.0

    def progress(self, run: Run) -> None:
        if time.monotonic() - self.drawn_at > 0.25:
            done, total = run.progress()
            self.bar.update(self.task, completed=done, total=total)
            self.drawn_at = time.monotonic()


def check_broker() -> None:
    try:
        if broker.in_use():
            broker.queue_length()
    except broker.Unreachable as error:
        raise Refusal(f"{error}\nStart it, or unset REDIS_URL to work without it.") from None


class ServiceCommand(SettlementCommand):
    def celery(self) -> Any:
        """The Celery application, once all that it needs is known to be there."""
        if not broker.in_use():
            raise Refusal("This needs REDIS_URL. Without Redis, `settlement nightly` does the whole night's work.")
        if advice := database_advice():
            raise Refusal(advice)
        check_broker()
        logs.also_to_standard_error()
        # The checks load every page's code, which a worker never uses.
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        from settlement.celery import app

        return app


class RunCommand(SettlementCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=day, help="run as on this day (default: today)")
        parser.add_argument(
            "--wait",
            type=int,
            default=60,
            metavar="SECONDS",
            help="how long to wait if no worker answers (default: 60)",
        )
        parser.add_argument("--yes", action="store_true", help="do not ask before a run dated in the future")

    def check_date(self, run_date: date, options: dict[str, Any], bans: Collection[str] = ()) -> None:
        today = timezone.localdate()
        for warning in date_warnings(run_date, today, bans):
            self.stderr.write(f"Warning: {warning}", str)
        asks = run_date > today and not (options.get("yes") or options.get("dry_run"))
        if asks and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
            print(f"Run as on {run_date} all the same? [y/N] ", end="", file=sys.stderr, flush=True)
            if sys.stdin.readline().strip().lower() not in ("y", "yes"):
                raise Refusal("Nothing was billed.")

    @contextmanager
    def watching(self) -> Iterator[Watcher]:
        if sys.stderr.isatty():
            watcher = _Bar()
            with watcher.bar:
                yield watcher
        else:
            yield _Notices()

    def see_through(self, run: Run, options: dict[str, Any]) -> None:
        with self.watching() as watcher:
            report = complete(run, watcher, options["wait"])
        self.show(report)

    def show(self, report: Report, *, dry_run: bool = False) -> None:
        """Ends in a `Refusal` if anything was held or failed."""
        for note in report.notes:
            self.stdout.write(note)
        if report.invoices:
            self._show_invoices(report, dry_run)
        for line in report.waiting:
            self.stdout.write(line)
        run = report.run
        if dry_run:
            self.stdout.write(f"A run on {run.run_date} would give {report.headline}. Nothing was stored.")
        else:
            busy = report.invoices or report.waiting or report.problems
            self.stdout.write(f"{run}: {report.headline}." + ("" if busy else " Nothing is due."))
        for warning in report.warnings:
            self.stderr.write(f"Warning, {warning}", str)
        for trouble in (*report.out_of_date, *report.mail_trouble):
            self.stderr.write(trouble, str)
        if report.problems:
            raise Refusal("\n".join(report.problems))

    def _show_invoices(self, report: Report, dry_run: bool) -> None:
        rows = (
            ("preview" if dry_run else it, it.ban, it.carrier_name, it.bill_date, it.due_date, dollars(it.total))
            for it in report.invoices
        )
        self.print_table(["Invoice", "BAN", "Carrier", "Bill date", "Due", ">Total"], rows)
        if more := report.more_invoices:
            self.stdout.write(f" and {more:,} more" + ("" if dry_run else ", which `settlement invoices` lists"))
        self.stdout.write("")
