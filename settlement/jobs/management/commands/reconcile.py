import json
from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.jobs.management.base import SettlementCommand, day
from settlement.reports.reconciliation import PART_NAMES, PARTS, reconcile
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import figure


class Command(SettlementCommand):
    help = """Account for every second of usage received, and check the invoices against the ledger.

Each second is billed, unbilled, suspended, replaced, withdrawn or past the time limit. Files, usage rows,
invoices and the ledger are counted apart, and the exit status is 1 if any two disagree."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=day, help="as of this day (default: today)")
        parser.add_argument("--format", choices=["table", "json"], default="table", help="json is for programs")

    def handle(self, *args: Any, **options: Any) -> None:
        today = timezone.localdate()
        result = reconcile(options["date"] or today, today)
        if options["format"] == "json":
            self.stdout.write(json.dumps(result.data(), indent=1))
        else:
            rows = [(*key, *_figures(parts.total(), parts)) for key, parts in result.months.items()]
            titles = ["Account", "Month", ">Seconds received", *(f">{name}" for name in PART_NAMES.values())]
            self.print_table(titles, [*rows, ("Total", "", *_figures(result.received, result.parts))])
            if not result.gaps:
                self.stdout.write(f"\nAs of {result.as_of}, files, usage, invoices and the ledger agree.")
        if result.gaps:
            raise Refusal("\n".join(f"Gap: {gap.message}" for gap in result.gaps))


def _figures(received: int, parts: Mapping[str, int]) -> list[str]:
    return [figure(seconds_of(time)) for time in (received, *(parts[part] for part in PARTS))]
