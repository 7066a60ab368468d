"""Saving source profiles, and finding the one for a file's headings."""

from collections.abc import Iterable
from dataclasses import asdict

from settlement.intake.models import SourceProfile
from settlement.intake.reader.header import heading_key
from settlement.intake.reader.shapes import Profile


def save_profile(profile: Profile) -> SourceProfile:
    """A profile of the same name is written over."""
    values = asdict(profile) | {"columns": list(profile.columns.items())}
    return SourceProfile.objects.update_or_create(name=profile.name, defaults=values)[0]


def profiles_for(headings: Iterable[str]) -> list[Profile]:
    keys = set(map(heading_key, headings))
    profiles = (each.frozen() for each in SourceProfile.objects.all())
    return [profile for profile in profiles if set(map(heading_key, profile.columns)) == keys]
