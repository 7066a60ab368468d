"""Puts usage and calls right once files have come or gone, and says what that did in rows and dollars."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from accounts.models import Upload
from settlement.billing.charges.toll import toll_effect
from settlement.billing.effects import usage_effect
from settlement.intake.calls.recount import recount_after
from settlement.usage.models import TollCall, UsageRow
from settlement.usage.operations.reports import TAKES_BACK, Overlap, settle_files
from settlement.usage.operations.standing import Changes
from settlement.usage.operations.toll_replay import settle_calls

DECIDE = "withdraw {0}, and load it again as a correction (--replace) or as further traffic (--add)"


def replay_usage(upload_ids: Sequence[int], today: date, new: Upload | None = None) -> list[str]:
    """`new` is one of them that has just been stored, in the place of another."""
    changes = Changes()
    if new:
        count_as_new(new, changes)
    settle_files(upload_ids, changes)
    recounted = recount_after(upload_ids, changes)
    _refuse_overlap(new, changes.waiting, "days and traffic")
    notes = [
        *_counts(changes.retired, "Rows of {} that no longer stand"),
        *_counts(changes.restored, "Rows of {} that stand again"),
        *_counts(+recounted, "Calls of {} that are no longer duplicates"),
        *_counts(-recounted, "Calls of {} that are now duplicates"),
    ]
    for (waiting, other), count in sorted(changes.waiting.items()):
        notes.append(
            f"Rows of {_name(waiting)} that wait in suspense, as {_name(other)} has the same days and traffic: "
            f"{count:,}. To bill them, {DECIDE.format(_name(waiting))}."
        )
    return [*notes, *dollars_of(changes, today)] or ["No usage changes."]


def count_as_new(upload: Upload, changes: Changes) -> None:
    for pk, account_id in upload.usage_rows.standing().values_list("pk", "account_id"):
        changes.before[pk], changes.after[pk] = None, account_id


def dollars_of(changes: Changes, today: date) -> list[str]:
    lost = changes.lost
    rows = UsageRow.objects.filter(pk__among=lost)
    billed = rows.to_reverse().exists() or rows.filter(departures__isnull=False).exists()
    return [*usage_effect(changes.gained, lost, today), *([TAKES_BACK] if billed else [])]


def replay_toll(upload_ids: Sequence[int], today: date, new: Upload | None = None) -> list[str]:
    stored = set(new.toll_calls.values_list("pk", flat=True)) if new else set()
    changes = settle_calls(upload_ids)
    _refuse_overlap(new, changes.clashing, "account, start and numbers, with other figures,")
    notes = [
        *_counts(changes.retired, "Calls of {} that no longer stand"),
        *_counts(changes.restored, "Calls of {} that stand again"),
        *_counts(changes.handed_to, "Calls that stay on file, as {} has them too"),
    ]
    for (clashing, other), count in sorted(changes.clashing.items()):
        notes.append(
            f"Calls of {_name(clashing)} that are left out, as {_name(other)} has them with other figures: "
            f"{count:,}. To bill them, {DECIDE.format(_name(clashing))}."
        )
    lost = set(changes.lost)
    notes += toll_effect({*changes.gained, *stored} - lost, lost - stored, today)
    notes += [TAKES_BACK] if TollCall.objects.filter(pk__among=lost).to_reverse().exists() else []
    return [*notes, *_unrecorded_repeats(upload_ids)] or ["No calls change."]


def _unrecorded_repeats(upload_ids: Sequence[int]) -> Iterator[str]:
    """Before the order of loading was recorded, so too was not which calls a file repeated."""
    old = Upload.objects.filter(kind="toll", place=None)
    if gone := old.filter(pk__in=upload_ids, status=Upload.Status.WITHDRAWN).last():
        for later in old.filter(pk__gt=gone.pk, status=Upload.Status.LOADED, summary__contains="already on file"):
            yield f"{later} left out calls that were on file. If {gone} had them, withdraw {later} and load it again."


def _refuse_overlap(new: Upload | None, pairs: Counter[tuple[int, int]], alike: str) -> None:
    if new and (others := sorted({pk for pair in pairs if new.pk in pair for pk in pair} - {new.pk})):
        raise Overlap(
            f"The file has the same {alike} as {', '.join(map(_name, others))}.\n"
            "Load it as a correction of that too (--replace), or as further traffic (--add)."
        )


def _counts(by_upload: Counter[int], words: str) -> list[str]:
    return [f"{words.format(_name(pk))}: {count:,}." for pk, count in sorted(by_upload.items())]


def _name(upload_id: int) -> str:
    return Upload.objects.filter(pk=upload_id).values_list("name", flat=True).first() or "the switch"
