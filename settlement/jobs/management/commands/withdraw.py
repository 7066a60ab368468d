from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.intake.loading import withdraw
from settlement.intake.store import file_name
from settlement.jobs.management.base import SettlementCommand
from tariffs.engine.names import did_you_mean


class Command(SettlementCommand):
    help = """Take back a file that was loaded by mistake.

Its usage is no longer billed, and the next bill reverses any that was. The file stays on record,
and may be loaded again."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("upload", metavar="FILE", help="the name it was loaded under, or its upload's number")

    def handle(self, *args: Any, **options: Any) -> None:
        upload = loaded_upload(file_name(options["upload"]))
        self.stdout.write(f"{upload.name} ({upload.kind}): {withdraw(upload, timezone.localdate())}")


def loaded_upload(name: str) -> Upload:
    loaded = Upload.objects.filter(status=Upload.Status.LOADED)
    found = list(loaded.filter(name=name)) or (list(loaded.filter(pk=int(name))) if name.isdecimal() else [])
    if not found:
        raise Refusal(
            f"No file named {name} is loaded.{did_you_mean(name, loaded.values_list('name', flat=True)[:500])}"
        )
    if len(found) > 1:
        lines = (
            f"  {each.pk}: {timezone.localtime(each.received_at):%Y-%m-%d %H:%M}, {each.rows:,} rows" for each in found
        )
        raise Refusal("\n".join([f"Several files named {name} are loaded. Give one of these numbers:", *lines]))
    return found[0]
