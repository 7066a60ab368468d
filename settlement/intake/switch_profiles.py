"""Profiles that name a switch's layout. Each stands for a --layout, a --timezone and some --set."""

from dataclasses import replace

from recordkeeping.errors import Refusal
from settlement.intake.calls.layout import layout_files
from settlement.intake.kind import Job, Kind, Options, Source
from settlement.intake.kinds import kind_named
from settlement.intake.models import SourceProfile
from settlement.intake.reader.dates import Instant
from settlement.intake.reader.header import column_for
from settlement.intake.reader.problems import listed, quoted
from settlement.intake.reader.zones import ZONE_COLUMN


def check_switch_profile(record: SourceProfile, kind: Kind) -> None:
    record.layout, record.has_header = record.layout.lower(), False
    if not kind.takes_layouts:
        raise Refusal("A layout is for call records only.")
    if record.layout not in layout_files():
        raise Refusal(f"There is no layout {quoted(record.layout)}. Choose {listed(sorted(layout_files()))}.")
    if record.columns or record.values or record.positions:
        raise Refusal("A profile that names a layout takes its columns and words from the layout.")


def filled_in(options: Options) -> Options:
    """With what their profile stands for, if it names a layout. What the sender chose comes first."""
    named = SourceProfile.objects.filter(name__iexact=options.profile) if options.profile else ()
    profile = min(named, key=lambda each: each.name != options.profile, default=None)
    if profile is None or not profile.layout:
        return options
    kind = kind_named(profile.kind)
    chosen = {*(column_for(name, kind) for name in options.constants), *kind.dates}
    fixed = {name: value for name, value in profile.constants.items() if name not in chosen}
    return replace(
        options,
        layout=options.layout or profile.layout,
        timezone=options.timezone or profile.timezone,
        constants={**fixed, **options.constants},
    )


def zone_notes(kind: Kind, source: Source, job: Job) -> list[str]:
    """A switch that writes UTC, read as local time, puts evening calls on the next day or bill."""
    profile = source.sheet and source.sheet.header.profile
    stated = source.sheet and ZONE_COLUMN in source.sheet.constants
    chosen = job.options.timezone or stated or (profile and profile.timezone)
    if chosen or not any(column.name == "start" and isinstance(column.type, Instant) for column in kind.columns):
        return []
    return [f"No time zone was chosen, so times that do not give their own were read as {source.style.zone}."]
