"""Saving source profiles, and finding the one for a file's headings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from pathlib import Path

from django.utils import timezone

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.intake.kinds import all_kinds, kind_named
from settlement.intake.models import SourceProfile
from settlement.intake.reader.dates import Instant, zone_named
from settlement.intake.reader.files import Grid
from settlement.intake.reader.header import Line, mapped_header
from settlement.intake.reader.names import column_for, heading_key
from settlement.intake.reader.problems import listed
from settlement.intake.reader.shapes import Column, Profile, Shape, described, profile_note
from settlement.intake.reader.values import Style
from settlement.intake.reader.wide import clashes, supplied_by
from settlement.intake.switch_profiles import check_switch_profile
from tariffs.engine.names import did_you_mean


def save_profile(profile: Profile) -> SourceProfile:
    """A profile of the same name is written over. It keeps no date, which would be wrong for the next file."""
    dates = kind.dates if (kind := all_kinds().get(profile.kind)) else set()
    constants = {name: value for name, value in profile.constants.items() if name not in dates}
    values = asdict(profile) | {"columns": list(profile.columns.items()), "constants": constants}
    return SourceProfile.objects.update_or_create(name=profile.name, defaults=values)[0]


def profiles_for(headings: Iterable[str]) -> list[Profile]:
    keys = set(map(heading_key, headings))
    profiles = (each.frozen() for each in SourceProfile.objects.all())
    return [profile for profile in profiles if set(map(heading_key, profile.columns)) == keys]


def profile_used(upload: Upload) -> SourceProfile | None:
    lines = upload.summary.splitlines()
    return next((each for each in SourceProfile.objects.all() if profile_note(each.name) in lines), None)


def remember_ignored(record: SourceProfile, headings: Iterable[str]) -> None:
    keys = set(map(heading_key, [*record.ignored, *headings]))
    record.ignored = [theirs for theirs, _ in record.columns if heading_key(theirs) in keys]
    record.save()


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
        if faults := list(_date_faults(record, kind)):
            raise Refusal("\n".join(faults))
        return record
    record.columns = [[theirs, ours and column_named(ours, kind).name] for theirs, ours in record.columns]
    record.values = {column_named(ours, kind).name: words for ours, words in record.values.items()}
    record.constants = checked_constants(record.constants, kind, style)
    record.labels = {theirs: checked_constants(labels, kind, style) for theirs, labels in record.labels.items()}
    meanings = ((kind.by_name[name], ours) for name, words in record.values.items() for ours in words.values() if ours)
    faults = [
        *_layout_faults(record),
        *_date_faults(record, kind),
        *(
            f"There is no heading “{each}”."
            for each in (*record.ignored, *record.labels)
            if each not in dict(record.columns)
        ),
        *profile_faults(record.frozen(), kind),
        *filter(None, (word_fault(column, ours, style) for column, ours in meanings)),
    ]
    if faults:
        raise Refusal("\n".join(faults))
    return record


def _date_faults(record: SourceProfile, shape: Shape) -> Iterator[str]:
    for name in (each for each in record.constants if each in shape.dates):
        yield f"A profile cannot hold a {name}. Give it with each file."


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


def profile_faults(profile: Profile, shape: Shape) -> Iterator[str]:
    """Why no file could be read with it."""
    wide = shape.wide
    for theirs, labels in profile.labels.items():
        if labels and not (wide and profile.columns.get(theirs) in wide.figures and labels.keys() <= {*wide.labels}):
            yield f"“{theirs}” cannot have a {listed(labels, 'and')}: only a usage report's columns of figures can."
            return
    headings = list(profile.columns)
    header = mapped_header(Grid(Path()), Line(0, 0, headings, ","), shape, profile)
    figures = {each.place for each in header.figures}
    plain = [
        ours for place, ours in enumerate(profile.columns.values()) if ours and place not in figures | header.ignored
    ]
    faults = list(mapping_faults(plain, {*profile.constants, *supplied_by(header.figures, shape)}, shape))
    yield from faults or (clashes(header.figures, headings, header.places, profile.constants, shape) if figures else ())


def mapping_faults(mapped: Sequence[str], constants: Iterable[str], shape: Shape) -> Iterator[str]:
    """`mapped` has our column for each heading that is not left out."""
    for name in sorted({each for each in mapped if mapped.count(each) > 1}):
        wide = shape.wide and name in shape.wide.figures
        yield f"Two headings are mapped to {name}.{' Say what traffic each of them counts.' if wide else ''}"
    for need in (each for each in shape.unmet([*mapped, *constants]) if not _comes_with_the_file(each, shape)):
        yield f"Map a heading to {described(need)}, or give it as a column that the file lacks."


def _comes_with_the_file(need: list[list[str]], shape: Shape) -> bool:
    """All of a file's rows may have one day or month, which its title or its sender gives, but not one instant."""
    return any(
        len(option) == 1 and option[0] in shape.dates and not isinstance(shape.by_name[option[0]].type, Instant)
        for option in need
    )
