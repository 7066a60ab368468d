from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from settlement.intake.loading import withdraw, withdrawal_preview
from settlement.intake.standing import loaded_upload
from settlement.jobs.management.base import SettlementCommand


class Command(SettlementCommand):
    help = """Take back a file that was loaded by mistake.

That leaves what would be on file had it never come: rows that it replaced stand again, and the
next bill takes back what was billed. The file stays on record, and may be loaded again.

examples:
  settlement withdraw --dry-run march.csv
  settlement withdraw march.csv"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("upload", metavar="FILE", help="the name it was loaded under, or its upload's number")
        parser.add_argument("--dry-run", action="store_true", help="say what it would do, and change nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        upload, today = loaded_upload(options["upload"], or_displaced=True), timezone.localdate()
        if options["dry_run"]:
            note = f"Withdrawing it would do this.\n{withdrawal_preview(upload, today)}"
        else:
            note = withdraw(upload, today)
        self.stdout.write("\n  ".join(f"{upload.name} ({upload.kind}): {note}".splitlines()))
        if options["dry_run"]:
            self.stdout.write("This was a dry run: nothing was changed.")
