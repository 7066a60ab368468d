from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from settlement.jobs.management.running import RunCommand, check_broker
from settlement.jobs.models import Run
from settlement.jobs.nightly import schedule
from settlement.jobs.runs.start import open_run


class Command(RunCommand):
    help = """Do the night's work: load the inbox, bill, mail the invoices and tell staff.

This is what `settlement beat` starts each night, as one command for cron. It is safe to repeat.
The exit status is 1 if a file was refused, or a bill was held or failed.

examples, for a crontab:
  30 2 * * *    settlement nightly
  */10 * * * *  settlement nightly --if-due"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--if-due",
            action="store_true",
            help="run once a day, from SETTLEMENT_NIGHTLY_HOUR on; otherwise only retry mail and unfinished runs",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["if_due"] and options["date"]:
            raise CommandError("--if-due goes by the clock, so it takes no --date.", returncode=2)
        check_broker()
        if options["if_due"]:
            run = schedule.open_run_if_due(timezone.now())
        else:
            self.check_date(run_date := options["date"] or timezone.localdate(), options)
            run = open_run(run_date, kind=Run.Kind.NIGHTLY)
        if run is None:
            schedule.catch_up()
            return
        self.see_through(run, options)
