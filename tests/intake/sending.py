"""Sends text or bytes through the one entry point."""

from datetime import date
from zoneinfo import ZoneInfo

from django.core.files.base import ContentFile

from settlement.intake.kind import Options
from settlement.intake.kinds import all_kinds
from settlement.intake.loading import Loader
from settlement.intake.reader.files import unpack
from settlement.intake.reader.limits import STAFF
from settlement.intake.reader.sheet import find_sheet, with_stated_zone
from settlement.intake.reader.table import read_table
from settlement.intake.reader.values import Style
from settlement.usage.models import UsageRow

TODAY = date(2026, 6, 1)


def send(content, name="file.csv", *, carrier=None, today=TODAY, **options):
    file = ContentFile(content.encode() if isinstance(content, str) else content, name)
    return Loader(today=today, carrier=carrier).load(file, Options(**options))


def loaded(content, name="file.csv", **options):
    upload = send(content, name, **options)
    assert upload.status == "loaded", upload.summary
    return upload


def refused(content, name="file.csv", **options):
    """The reasons."""
    upload = send(content, name, **options)
    assert upload.status == "refused", upload.summary
    return upload.summary


def report(*rows, header="account,date,minutes"):
    """Originating direct interstate minutes at one office."""
    lines = [f"{row},OKCYOKCEDS0,originating,direct,interstate" for row in rows]
    return "\n".join([f"{header},end_office,direction,routing,jurisdiction", *lines, ""])


def standing_minutes():
    return sorted(row.milliseconds // 60_000 for row in UsageRow.objects.standing())


def read_as_any_kind(content, folder, *, limits=STAFF, **options):
    """The table that the reader makes of a file, with no database. Raises its problems."""
    path = folder / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    sheet = find_sheet(unpack(path, folder, limits), list(all_kinds().values()), limits=limits, **options)
    zone = ZoneInfo("America/Chicago")
    table = read_table(with_stated_zone(sheet), Style(TODAY, zone, zone), folder)
    table.check()
    return table
