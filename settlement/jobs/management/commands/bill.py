from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from django.utils import timezone

from settlement.jobs.management.running import RunCommand, check_broker
from settlement.jobs.runs.follow import preview
from settlement.jobs.runs.review import DueBill, review_as_a_run_would
from settlement.jobs.runs.start import open_run
from tariffs.engine.money import dollars, figure, signed_dollars
from tariffs.engine.wording import counted


class Command(RunCommand):
    help = """Issue the invoices that are due.

Takes each account's bill dates since its last invoice, oldest first, so a missed night catches up
and a second run does nothing. A bill that lacks a rate or a factor is held, the others go on, and
the exit status is 1. Each invoice is mailed to its account's address, if it has one.
With REDIS_URL set, workers do the work and this command waits for them.

  settlement bill --dry-run
  settlement bill --date 2026-04-01 --account 405-0001"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--account", action="append", default=[], metavar="BAN", help="only this account (can be repeated)"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="show each bill beside the last one, and store nothing"
        )
        parser.add_argument("--no-mail", action="store_true", help="do not mail these invoices")

    def handle(self, *args: Any, **options: Any) -> None:
        run_date, bans = options["date"] or timezone.localdate(), options["account"]
        self.check_date(run_date, options, bans)
        if options["dry_run"]:
            with self.watching() as watcher:
                report = preview(run_date, bans, watcher)
                due = review_as_a_run_would(run_date, bans)
            self._show_review(due)
            self.show(report, dry_run=True)
        else:
            check_broker()
            self.see_through(open_run(run_date, bans, mail=not options["no_mail"]), options)

    def _show_review(self, due: list[DueBill]) -> None:
        if due:
            self.stdout.write("Each bill, with the last one under it, the most unusual first:")
            titles = ["Account", "Bill date", ">Minutes", ">Total", ">Change", "State, and causes"]
            self.print_table(titles, (row for bill in due for row in _two_rows(bill)))
            self.stdout.write("")


def _two_rows(bill: DueBill) -> Iterator[list[object]]:
    account, now = bill.account, bill.figures
    state = bill.state.label + (f", {counted(len(bill.warnings), 'warning')}" if bill.warnings else "")
    if now is None:
        yield [account.ban, bill.bill_date, "", "", "", state]
        yield [f"  {account.carrier}"]
        return
    percent = "" if now.percent is None else f"{now.percent:+}%"
    yield [account.ban, bill.bill_date, figure(now.minutes), dollars(now.total), percent, state]
    if now.last_total is None:
        yield [f"  {account.carrier}", "", "", "", "", "first bill"]
    else:
        why = ", ".join(f"{cause.label.lower()} {signed_dollars(amount)}" for cause, amount in now.chief_causes)
        last = [now.last_bill_date, figure(now.last_minutes or 0), dollars(now.last_total)]
        yield [f"  {account.carrier}", *last, signed_dollars(now.total - now.last_total), why]
