"""Saving source profiles, and finding the one for a file's headings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.intake.kinds import kind_named
from settlement.intake.models import SourceProfile
from settlement.intake.reader.dates import zone_named
from settlement.intake.reader.header import column_for, heading_key
from settlement.intake.reader.shapes import Column, Profile, Shape, described
from settlement.intake.reader.values import Style
from settlement.intake.switch_profiles import check_switch_profile
from tariffs.engine.names import did_you_mean


def save_profile(profile: Profile) -> SourceProfile:
    """A profile of the same name is written over."""
    values = asdict(profile) | {"columns": list(profile.columns.items())}
    return SourceProfile.objects.update_or_create(name=profile.name, defaults=values)[0]


def profiles_for(headings: Iterable[str]) -> list[Profile]:
    keys = set(map(heading_key, headings))
    profiles = (each.frozen() for each in SourceProfile.objects.all())
    return [profile for profile in profiles if set(map(heading_key, profile.columns)) == keys]


def checked_profile(record: SourceProfile, today: date) -> SourceProfile:
    """For one that was written out, not made from a file. Our columns are given their own names."""
    kind = kind_named(record.kind)
    if not kind.columns:
        raise Refusal(f"A file of {kind.name} has no columns to map.")
    home = timezone.get_default_timezone()
    style = Style(today, home, zone_named(record.timezone) if record.timezone else home)
    record.kind = kind.name
    if record.layout:
        check_switch_profile(record, kind)
        record.constants = checked_constants(record.constants, kind, style)
        return record
    record.columns = [[theirs, ours and column_named(ours, kind).name] for theirs, ours in record.columns]
    record.values = {column_named(ours, kind).name: words for ours, words in record.values.items()}
    record.constants = checked_constants(record.constants, kind, style)
    meanings = ((kind.by_name[name], ours) for name, words in record.values.items() for ours in words.values() if ours)
    faults = [
        *_layout_faults(record),
        *mapping_faults([ours for _, ours in record.columns if ours], record.constants, kind),
        *filter(None, (word_fault(column, ours, style) for column, ours in meanings)),
    ]
    if faults:
        raise Refusal("\n".join(faults))
    return record


def _layout_faults(record: SourceProfile) -> Iterator[str]:
    headings = [theirs for theirs, _ in record.columns]
    if not all(headings) or len(set(map(heading_key, headings))) < len(headings):
        yield "Each of their columns needs a heading of its own."
    if record.positions and (record.has_header or set(record.positions) != set(headings)):
        yield "A file of fixed width has no header, and needs the positions of every heading."
    if any(first > last for first, last in record.positions.values()):
        yield "A column's last character cannot come before its first."


def word_fault(column: Column, text: str, style: Style) -> str:
    """Why the column cannot hold this, or nothing if it can."""
    try:
        column.type.standard(text, style)
    except ValueError as error:
        return f"“{text}” {error}"
    return ""


def column_named(given: str, shape: Shape) -> Column:
    if (name := column_for(given, shape)) is None:
        raise Refusal(f"There is no column “{given}”.{did_you_mean(given, shape.by_name)}")
    return shape.by_name[name]


def checked_constants(constants: Mapping[str, str], shape: Shape, style: Style) -> dict[str, str]:
    """The same values, under the columns' own names."""
    checked = {}
    for given, value in constants.items():
        column = column_named(given, shape)
        if fault := word_fault(column, value, style):
            raise Refusal(fault)
        checked[column.name] = value
    return checked


def mapping_faults(mapped: Sequence[str], constants: Iterable[str], shape: Shape) -> Iterator[str]:
    """`mapped` has our column for each heading that is not left out."""
    for name in sorted({each for each in mapped if mapped.count(each) > 1}):
        yield f"Two headings are mapped to {name}."
    for need in shape.unmet([*mapped, *constants]):
        yield f"Map a heading to {described(need)}, or give it as a column that the file lacks."
