from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from settlement.jobs.backup.archive import back_up
from settlement.jobs.management.base import SettlementCommand


class Command(SettlementCommand):
    help = """Write the database, the stored files and your own layouts to one archive.

The archive is of one instant, so it can be taken while billing goes on. It restores to SQLite or
PostgreSQL, whichever it came from. It holds password hashes and the secret key: keep it private.

examples:
  settlement backup /backups
  settlement backup before-upgrade.zip"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "path", nargs="?", type=Path, default=Path(), metavar="FILE", help="or a folder (default: this one)"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["path"]
        if path.is_dir():
            path /= f"settlement-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
        contents = back_up(path)
        self.stdout.write(f"Backed up {contents} to {path}")
        for name in contents.gone:
            self.stderr.write(f"{name} was removed while the backup was taken, and is not in it.", str)
