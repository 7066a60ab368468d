"""Saving source profiles, and finding the one for a file's headings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict

from recordkeeping.errors import Refusal
from settlement.intake.models import SourceProfile
from settlement.intake.reader.header import column_for, heading_key
from settlement.intake.reader.shapes import Column, Profile, Shape, described
from settlement.intake.reader.values import Style
from tariffs.engine.names import did_you_mean


def save_profile(profile: Profile) -> SourceProfile:
    """A profile of the same name is written over."""
    values = asdict(profile) | {"columns": list(profile.columns.items())}
    return SourceProfile.objects.update_or_create(name=profile.name, defaults=values)[0]


def profiles_for(headings: Iterable[str]) -> list[Profile]:
    keys = set(map(heading_key, headings))
    profiles = (each.frozen() for each in SourceProfile.objects.all())
    return [profile for profile in profiles if set(map(heading_key, profile.columns)) == keys]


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
