from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from pathlib import Path
from typing import Any

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.jobs.closing import files, tables
from settlement.jobs.closing.operations import close_month, reopen_month, warnings_for
from settlement.jobs.management.base import SettlementCommand, day
from settlement.ledger.queries.months import first_open_month
from settlement.reports.month_end import MonthEnd, as_closed, month_end
from tariffs.engine.money import dollars


def month(text: str) -> date:
    try:
        return day(f"{text}-01")
    except ArgumentTypeError:
        raise ArgumentTypeError(f"'{text}' is not a month such as 2026-04") from None


class Command(SettlementCommand):
    help = """Close a month, and write its journal and workbook.

A closed month never changes: what is entered for it later goes into the first open month's
journal. Closing it again gives the same figures and files. Warnings do not stop it, so look first
with --dry-run.

examples:
  settlement close 2026-04 --dry-run
  settlement close 2026-04 --out april
  settlement close 2026-04 --reopen "A check was left out" """

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("month", type=month, metavar="MONTH", help="such as 2026-04")
        parser.add_argument("--out", type=Path, metavar="DIR", help="write journal.csv and the workbook there")
        either = parser.add_mutually_exclusive_group()
        either.add_argument("--dry-run", action="store_true", help="give the figures and warnings, and leave it open")
        either.add_argument("--reopen", metavar="REASON", help="reopen the month, on the record")

    def handle(self, *args: Any, **options: Any) -> None:
        first, out, today = options["month"], options["out"], timezone.localdate()
        if options["reopen"] is not None:
            if out:
                raise Refusal("Reopening writes no files. Leave out --out.")
            self.stdout.write(f"{reopen_month(first, options['reopen'])} is open again.")
            return
        if out:
            out.mkdir(parents=True, exist_ok=True)
        if options["dry_run"]:
            figures, is_new = month_end(first), False
        else:
            closing, is_new = close_month(first, today)
            figures = as_closed(closing)
        self._report(figures, is_new)
        for warning in figures.closing.warnings if figures.closing else warnings_for(first, today):
            self.stderr.write(f"Warning{', when it was closed' if figures.closing and not is_new else ''}: {warning}")
        if out:
            name, _, content = files.workbook_file(figures)
            (out / name).write_bytes(content)
            (out / "journal.csv").write_bytes(files.journal_file(figures)[2])
            self.stdout.write(f"Wrote {out / 'journal.csv'} and {out / name}.")

    def _report(self, figures: MonthEnd, is_new: bool) -> None:
        rows = [(tables.MOVEMENTS[name], dollars(figures.receivable(name))) for name in tables.movements(figures)]
        self.print_table(("Receivables", f">{figures.month:%B %Y}"), rows)
        closing = figures.closing
        if closing is None:
            self.stdout.write("\nThis was a dry run: the month is still open.")
        elif is_new:
            later = first_open_month(figures.month)
            self.stdout.write(f"\n{closing} is closed. What is entered for it from now on goes into {later:%B %Y}.")
        else:
            when = timezone.localdate(closing.closed_at)
            self.stdout.write(f"\n{closing} was already closed, on {when} by {closing.closed_by}. Nothing has changed.")
