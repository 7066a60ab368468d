from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from settlement.billing.out_of_date import look_again
from settlement.jobs.backup.archive import restore
from settlement.jobs.management.base import SettlementCommand


class Command(SettlementCommand):
    help = """Fill an empty site from a backup.

Point SETTLEMENT_HOME, and DATABASE_URL if you use it, at a new place first: a site that has records
is never overwritten. An earlier version's backup is upgraded as it is restored.

example:
  SETTLEMENT_HOME=/srv/restored settlement restore settlement-2026-04-01-031500.zip"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE", help="the backup")

    def handle(self, *args: Any, **options: Any) -> None:
        contents = restore(options["path"])
        self.stdout.write(f"Restored {contents}, as of {contents.taken_at}.")
        for sentence in look_again().sentences():
            self.stdout.write(sentence)
