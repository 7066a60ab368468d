"""Random histories of loading, replacing and withdrawing, against a plain replay of the files that stand."""

import os
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import pytest

from accounts.models import Account
from settlement.intake.loading import withdraw
from settlement.reports.reconciliation import reconcile
from settlement.usage.models import TollCall, UsageRow
from settlement.usage.operations.suspense import release_suspense
from tests import sample
from tests.intake.sending import TODAY, loaded, send

pytestmark = pytest.mark.django_db

SEEDS = range(int(os.environ.get("HISTORIES", "3")))
WAYS = ["", "", "add", "replace", "replace"]


@dataclass(eq=False)
class File:
    rows: list
    way: str
    place: int
    upload: object = None
    withdrawn: bool = False
    displaced_by: "File | None" = None


class History:
    def __init__(self, seed):
        self.chance, self.files, self.steps = random.Random(seed), [], []

    def standing(self):
        return sorted((it for it in self.files if not (it.withdrawn or it.displaced_by)), key=lambda it: it.place)

    def load(self, rows, text):
        way = self.chance.choice(WAYS)
        other = self.chance.choice(self.standing()) if self.standing() and self.chance.random() < 0.25 else None
        options = ({way: True} if way else {}) | ({"instead_of": str(other.upload.pk)} if other else {})
        upload = send(text, f"{len(self.steps)}.csv", **options)
        self.steps.append((upload.pk, upload.status, options, rows))
        if upload.status == "loaded":
            way, place = (other.way, other.place) if other and not way else (way, len(self.steps))
            self.files.append(File(rows, way, place, upload))
            if other:
                other.displaced_by = self.files[-1]
        return upload, options

    def withdraw(self):
        file = self.chance.choice([it for it in self.files if not it.withdrawn])
        self.steps.append(("withdraw", file.upload.pk))
        withdraw(file.upload, TODAY)
        for other in self.files:
            other.displaced_by = file.displaced_by if other.displaced_by is file else other.displaced_by
        file.withdrawn, file.displaced_by = True, None

    def wants_withdrawal(self):
        return self.standing() and self.chance.random() < 0.35

    def __str__(self):
        return "\n".join(map(str, self.steps))


class Row(NamedTuple):
    ban: str
    cic: str
    trunk_group: str
    first: int
    last: int
    seconds: int
    is_call: bool


def some_usage(chance, calls):
    rows = set()
    for _ in range(chance.randint(1, 4)):
        ban, cic = chance.choice([("A", ""), ("", "0111"), ("", "0222")] if not calls else [("A", "")])
        day = chance.randint(1, 4)
        last = day if calls else day + chance.choice([0, 0, 2])
        seconds = chance.choice([60, 120]) if calls else chance.randint(1, 999) * 60
        rows.add(Row(ban, cic, chance.choice(["T1"] * calls + ["", "T1", "T2"]), day, last, seconds, calls))
    return sorted(rows)


def as_text(rows):
    same = f"{sample.OFFICE},originating,direct"
    if rows[0].is_call:
        header = "account,trunk_group,start,seconds,calling,called"
        lines = [f"A,{it.trunk_group},2026-03-0{it.first} 10:00,{it.seconds},4052321000,2124561000" for it in rows]
    else:
        header = "account,cic,trunk_group,from,through,seconds,jurisdiction"
        lines = [f"{','.join(it[:3])},2026-03-0{it.first},2026-03-0{it.last},{it.seconds},interstate" for it in rows]
    return "\n".join([f"{header},end_office,direction,routing", *(f"{line},{same}" for line in lines)])


def whose(row, handover):
    """A holds both CICs. From the day of the handover, B holds 0222."""
    return "B" if row.cic == "0222" and row.last >= handover else "A"


def overlap(one, other, handover):
    differ = any(a and b and a != b for a, b in ((one.trunk_group, other.trunk_group), (one.cic, other.cic)))
    same_days = one.first <= other.last and other.first <= one.last
    return same_days and not differ and whose(one, handover) == whose(other, handover)


def replayed(files, handover):
    """The seconds of each account and day. Those that wait in suspense have no account."""
    on_file = []
    for number, file in enumerate(files):
        if file.way == "replace":
            on_file = [(it, old) for it, old in on_file if not any(overlap(old, new, handover) for new in file.rows)]
        elif not file.rows[0].is_call and any(it.rows == file.rows for it in files[:number]):
            continue
        on_file += [(file, row) for row in file.rows if not row.is_call or all(row != old for _, old in on_file)]
    seconds = Counter()
    for file, row in on_file:
        earlier = [old for it, old in on_file if it.place < file.place and not (old.is_call and row.is_call)]
        waits = file.way != "add" and any(overlap(old, row, handover) for old in earlier)
        seconds[None if waits else whose(row, handover), row.last] += row.seconds
    return seconds


def seconds_on_file():
    seconds = Counter()
    for row in UsageRow.objects.standing():
        seconds[row.account and row.account.ban, row.through_date.day] += row.milliseconds // 1000
    return seconds


def assert_reconciled():
    result = reconcile(TODAY, TODAY)
    assert (result.gaps, sum(result.parts.values())) == ([], result.received)


@pytest.mark.parametrize("calls", [0, 0.7])
@pytest.mark.parametrize("seed", SEEDS)
def test_usage_on_file_is_a_replay_of_the_files_that_stand(seed, calls):
    history, handover, first, second = History(seed), 9, sample.account("A"), sample.account("B")
    first.cics.create(code="0111")
    leaving = first.cics.create(code="0222", stop_date=date(2026, 3, handover))
    joining = second.cics.create(code="0222", start_date=leaving.stop_date)
    chance = history.chance
    for _ in range(22):
        if history.wants_withdrawal():
            history.withdraw()
        elif chance.random() < 0.15:
            handover = chance.randint(2, 9)
            history.steps.append(("handover", handover))
            leaving.stop_date = joining.start_date = date(2026, 3, handover)
            leaving.save()
            joining.save()
            release_suspense()
        else:
            again = history.files and chance.random() < 0.2
            rows = chance.choice(history.files).rows if again else some_usage(chance, chance.random() < calls)
            history.load(rows, as_text(rows))
        assert seconds_on_file() == replayed(history.standing(), handover), history
    assert_reconciled()


def replayed_toll(files):
    """Calls are a day and a length. They have no numbers, so equal rows are different calls."""
    on_file = Counter()
    for file in files:
        for day in {day for day, _ in file.rows}:
            given = Counter(call for call in file.rows if call[0] == day)
            held = Counter({call: count for call, count in on_file.items() if call[0] == day})
            new, differing = given - held, held - given
            if new and differing and not file.way:
                continue
            on_file = on_file + new - (differing if new and file.way == "replace" else Counter())
    return on_file


@pytest.mark.parametrize("seed", SEEDS)
def test_toll_calls_and_their_bills_are_a_replay_of_the_files_that_stand(seed):
    history = History(seed)
    sample.tariffs()
    loaded("account,carrier,tariff,bill_day,start\nA,Alder,CBTS-OK-4,1,2026-03-01")
    loaded("account,plan,start,stop\nA,obsolete-standard,2026-01-01,2026-04-01")
    chance, bill_dates = history.chance, ["2026-04-01", "2026-05-01", "2026-06-01", "2026-07-01"]
    for step in range(1, 25):
        if history.wants_withdrawal():
            history.withdraw()
        else:
            rows = sorted((chance.randint(2, 4), chance.choice([600, 1200])) for _ in range(chance.randint(1, 4)))
            lines = [f"A,2026-03-0{day} 09:00,{seconds},outbound" for day, seconds in rows]
            history.load(rows, "\n".join(["account,start,seconds,service", *lines]))
        expected = replayed_toll(history.standing())
        calls = TollCall.objects.standing()
        assert Counter((it.start_date.day, it.milliseconds // 1000) for it in calls) == expected, history
        assert not calls.exclude(upload__status="loaded").exists(), history
        if step % 6 == 0:
            sample.bill(bill_dates.pop(0))
            lines = (line for invoice in Account.objects.get().invoices.all() for line in invoice.lines.all())
            # 19 cents a minute.
            cents = sum(seconds // 60 * 19 for _, seconds in expected.elements())
            assert sum(line.amount for line in lines if line.kind == "toll") * 100 == cents, history
            assert_reconciled()
