"""The night's care of stored call detail."""

from datetime import date

from django.utils import timezone

from recordkeeping.locks import REMOVING_FILES, claim
from settlement.usage.operations.calls import remove_leftovers, remove_old_detail


def tidy(today: date) -> str:
    with claim(REMOVING_FILES) as ours:
        if not ours:
            return "Left for the next night, as a backup or another run is using the files."
        # A run may be given a later date to bill on, and that must not cut the retention period short.
        removed = remove_old_detail(min(today, timezone.localdate()))
        remove_leftovers(timezone.now())
    return f"Removed the detail of {removed:,} calls that are past the retention period." if removed else ""
