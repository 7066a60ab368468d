"""Which toll calls stand once a file has come or gone: the files that stand are gone through again, in order."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db.models import F, Q

from accounts.models import Account, Upload
from accounts.operations.locks import lock_accounts
from settlement.usage.models import TollCall, TollRepeat
from settlement.usage.operations.files import File, Files

SAME_CALL = ["ban", "start_at", "calling", "called"]
FIGURES = ["milliseconds", "service", "miles", "payphone"]
# Stands for the switch, whose prepaid calls come in no file.
SWITCH = File(0, "the switch", (0, 0), is_calls=False, replace=False, add=True, old=True, withdrawn=False, out_by=None)


@dataclass(slots=True, eq=False)
class Call:
    pk: int
    file: File
    row: int | None
    was_retired_by: int | None
    figures: tuple[int, str, int | None, bool]
    retired_by: int | None = None


class Mention(NamedTuple):
    """A file's row that gives a call. `repeat` is its record, if another file brought the call first."""

    file: File
    call: Call
    repeat: TollRepeat | None = None


@dataclass
class CallChanges:
    gained: list[int] = field(default_factory=list)
    lost: list[int] = field(default_factory=list)
    # Counts of calls by upload number. Those that clash are by their own upload and the one that differs.
    restored: Counter[int] = field(default_factory=Counter)
    retired: Counter[int] = field(default_factory=Counter)
    handed_to: Counter[int] = field(default_factory=Counter)
    clashing: Counter[tuple[int, int]] = field(default_factory=Counter)


def settle_calls(upload_ids: Collection[int]) -> CallChanges:
    """These uploads have come or gone. The caller holds the intake lock."""
    files, changes = Files(upload_ids), CallChanges()
    mentioned = Q(upload__in=upload_ids) | Q(pk__in=TollRepeat.objects.filter(upload__in=upload_ids).values("call"))
    seeds = TollCall.objects.filter(mentioned).order_by()
    accounts = set(seeds.exclude(account=None).values_list("account_id", flat=True).distinct())
    lock_accounts(accounts)
    retiring: dict[int | None, list[int]] = defaultdict(list)
    handed: list[Mention] = []
    for day in sorted(seeds.values_list("start_date", flat=True).distinct()):
        wanted = set(seeds.filter(start_date=day).values_list(*SAME_CALL))
        for mentions in _alike(day, wanted, accounts, files):
            standing, clashes = _replay(mentions, files)
            handed += [each for each in standing if each.repeat]
            changes.clashing.update((each.file.pk, each.call.retired_by or 0) for each in clashes)
            for call in {each.call for each in mentions if each.call.retired_by != each.call.was_retired_by}:
                retiring[call.retired_by].append(call.pk)
                if call.was_retired_by is None:
                    changes.lost.append(call.pk)
                    changes.retired[call.file.pk] += 1
            for each in (each for each in standing if each.call.was_retired_by):
                changes.gained.append(each.call.pk)
                changes.restored[each.file.pk] += 1
    calls_stand_again(retiring.pop(None, []))
    for upload_id, ids in retiring.items():
        TollCall.objects.filter(pk__among=ids).update(retired_by=upload_id)
    _hand_over(handed)
    changes.handed_to.update(each.file.pk for each in handed if not each.call.was_retired_by)
    return changes


def calls_stand_again(call_ids: Collection[int]) -> None:
    """One that a bill has taken back is unbilled again. The caller holds the account's lock."""
    calls = TollCall.objects.filter(pk__among=call_ids)
    calls.exclude(reversal_number=None).update(
        earlier_invoice_number=F("invoice_number"), invoice_number=None, reversal_number=None
    )
    calls.update(retired_by=None)


def _alike(day: date, wanted: set[tuple[object, ...]], accounts: set[int], files: Files) -> Iterator[list[Mention]]:
    """For each account, start and pair of numbers that is wanted, every mention of a call with them."""
    bans = {key[0] for key in wanted}
    named = accounts | set(Account.objects.filter(ban__in=bans).values_list("pk", flat=True))
    calls = TollCall.objects.filter(Q(account__among=named) | Q(account=None), start_date=day)
    repeats = defaultdict(list)
    for repeat in TollRepeat.objects.filter(call__in=calls):
        repeats[repeat.call_id].append(repeat)
    groups: dict[tuple[object, ...], list[Mention]] = defaultdict(list)
    columns = ("pk", "upload_id", "row", "retired_by_id", *SAME_CALL, *FIGURES)
    for pk, upload_id, row, retired_by, *facts in calls.order_by("pk").values_list(*columns):
        if (key := tuple(facts[: len(SAME_CALL)])) in wanted:
            file = files[upload_id] if upload_id else SWITCH
            call = Call(pk, file, row, retired_by, tuple(facts[len(SAME_CALL) :]))
            groups[key] += [Mention(file, call), *(Mention(files[it.upload_id], call, it) for it in repeats[pk])]
    yield from groups.values()


def _replay(mentions: list[Mention], files: Files) -> tuple[list[Mention], list[Mention]]:
    """Sets each call's `retired_by`. Gives the mentions that stand, and those newly left out for a clash."""
    for each in mentions:
        each.call.retired_by = each.call.file.out_by or each.call.was_retired_by or each.call.file.pk
    standing: list[Mention] = []
    clashes: list[Mention] = []
    in_order = sorted((each for each in mentions if not each.file.out_by), key=lambda each: each.file.order)
    for file, given in groupby(in_order, attrgetter("file")):
        new, differing = _sift(list(given), standing)
        differing = [each for each in differing if not _stood_beside(each, file, new)]
        if new and differing and file.replace:
            standing = [each for each in standing if each not in differing]
            for each in differing:
                each.call.retired_by = file.pk
        elif new and differing and not file.add:
            for each in new:
                each.call.retired_by = differing[0].file.pk or each.call.retired_by
            clashes += [each for each in new if each.call.was_retired_by is None]
            continue
        standing += [each for each in new if not _stays_retired(each, files)]
    for each in standing:
        each.call.retired_by = None
    for each in mentions:
        if _stays_retired(each, files) and each.call.retired_by:
            each.call.retired_by = each.call.was_retired_by
    return standing, [each for each in clashes if each.call.retired_by]


def _sift(given: list[Mention], standing: list[Mention]) -> tuple[list[Mention], list[Mention]]:
    """A file's calls that are not on file, and those on file that it lacks. Each answers for one of the other."""
    differing, new = list(standing), []
    on_file = {each.call for each in standing}
    for each in sorted(given, key=lambda each: each.call not in on_file):
        equal = [other for other in differing if other.call.figures == each.call.figures]
        if not equal:
            new.append(each)
            continue
        match = next((other for other in equal if other.call is each.call), equal[0])
        differing.remove(match)
        if match.call is not each.call and not each.call.file.out_by:
            each.call.retired_by = match.file.pk or each.call.retired_by
    return new, differing


def _stood_beside(earlier: Mention, file: File, new: list[Mention]) -> bool:
    """No record says which calls an old file repeated, or when the switch posted one. What stands together, stays."""
    unrecorded = earlier.file is SWITCH or (earlier.file.old and file.old)
    return unrecorded and not earlier.call.was_retired_by and not all(each.call.was_retired_by for each in new)


def _stays_retired(mention: Mention, files: Files) -> bool:
    by = mention.call.was_retired_by
    if mention.repeat or by is None:
        return False
    if mention.file is SWITCH:
        return by not in files.changed and files[by].withdrawn
    return files.stays_retired(mention.file.pk, by)


def _hand_over(mentions: list[Mention]) -> None:
    """A call that stands on the word of a file that repeated it becomes that file's, and the other's repeat."""
    time: Counter[int] = Counter()
    calls, repeats = [], []
    for file, call, repeat in mentions:
        assert repeat is not None
        if call.file is not SWITCH:
            calls.append(TollCall(pk=call.pk, upload_id=file.pk, row=repeat.row))
            repeats.append(TollRepeat(pk=repeat.pk, upload_id=call.file.pk, row=call.row))
            time[file.pk] += call.figures[0]
            time[call.file.pk] -= call.figures[0]
    TollCall.objects.bulk_update(calls, ["upload", "row"], batch_size=200)
    TollRepeat.objects.bulk_update(repeats, ["upload", "row"], batch_size=200)
    for pk, milliseconds in time.items():
        Upload.objects.filter(pk=pk).update(milliseconds=F("milliseconds") + milliseconds)
