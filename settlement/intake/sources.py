"""Tells what kind of file an upload is, and where its table stands."""

from collections.abc import Sequence
from pathlib import Path

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.intake.calls.rejects import without_reasons
from settlement.intake.carriers import kinds_for_carriers, without_claimed_date
from settlement.intake.kind import Job, Kind, Options, Source
from settlement.intake.kinds import all_kinds, kind_named, tariff
from settlement.intake.models import SourceProfile
from settlement.intake.reader.dates import zone_named
from settlement.intake.reader.files import Grid, unpack
from settlement.intake.reader.limits import CARRIER, STAFF
from settlement.intake.reader.problems import bad_file, listed, quoted
from settlement.intake.reader.shapes import Profile
from settlement.intake.reader.sheet import Sheet, find_sheet, named_grids, with_stated_zone
from settlement.intake.reader.values import Style
from tariffs.engine.names import did_you_mean


def open_source(path: Path, folder: Path, job: Job) -> tuple[Kind, Source]:
    limits = CARRIER if job.carrier else STAFF
    grids = named_grids(unpack(path, folder, limits), job.options.sheet)
    grids = [without_reasons(grid, folder) for grid in grids]
    if kind := None if job.carrier else _kind_without_header(grids, job):
        sheet, grid = None, _only(grids)
    else:
        sheet = _carriers_sheet(grids, job) if job.carrier else _sheet(grids, job.options)
        kind, grid = kind_named(sheet.shape.name), sheet.header.grid
    zone = job.options.timezone or (sheet and sheet.header.profile and sheet.header.profile.timezone)
    sheet = with_stated_zone(sheet) if sheet and not zone else sheet
    home = timezone.get_default_timezone()
    style = Style(job.today, home, zone_named(zone) if zone else home)
    return kind, Source(grid=grid, sheet=sheet, style=style, limits=limits, folder=folder)


def _kind_without_header(grids: Sequence[Grid], job: Job) -> Kind | None:
    if job.options.layout:
        named = [kind_named(job.options.kind)] if job.options.kind else all_kinds().values()
        if kind := next((each for each in named if each.takes_layouts), None):
            return kind
        raise Refusal("A layout is for call records only.")
    if job.options.kind:
        return tariff.KIND if kind_named(job.options.kind) is tariff.KIND else None
    return tariff.KIND if len(grids) == 1 and tariff.looks_like_tariff(grids[0], job.upload.name) else None


def _only(grids: Sequence[Grid]) -> Grid:
    if len(grids) > 1:
        raise bad_file(f"The file holds several. Name one (--sheet): {listed(quoted(each.name) for each in grids)}.")
    if not grids or not grids[0].start().strip():
        raise bad_file("The file is empty.")
    return grids[0]


def _sheet(grids: Sequence[Grid], options: Options) -> Sheet:
    kinds = [kind_named(options.kind)] if options.kind else list(all_kinds().values())
    profiles = [each.frozen() for each in SourceProfile.objects.all()]
    profile = _profile_named(options.profile, profiles) if options.profile else None
    return find_sheet(
        grids, kinds, profiles=profiles, profile=profile, constants=options.constants, ignore=options.ignore
    )


def _profile_named(name: str, profiles: list[Profile]) -> Profile:
    for profile in sorted(profiles, key=lambda each: each.name != name):
        if profile.name.casefold() == name.casefold():
            return profile
    raise Refusal(f"There is no source profile {quoted(name)}.{did_you_mean(name, (each.name for each in profiles))}")


def _carriers_sheet(grids: Sequence[Grid], job: Job) -> Sheet:
    theirs = kinds_for_carriers(job.today)
    # The other kinds are looked for too, so that a carrier who sends one is told so plainly.
    kinds = [theirs.get(name, kind) for name, kind in all_kinds().items() if job.options.kind in ("", name)]
    sheet = (
        find_sheet(grids, kinds, constants=job.options.constants, limits=CARRIER, ignore=job.options.ignore)
        if kinds
        else None
    )
    if sheet is None or sheet.shape.name not in theirs:
        raise bad_file(f"A carrier may send {listed(theirs, 'and')} only.")
    return without_claimed_date(sheet, theirs[sheet.shape.name].carriers_date_column)
