"""A toll file is taken a batch at a time, and where the batches are cut makes no difference."""

import random
from collections import Counter

import pytest

from settlement.intake import toll_rows
from settlement.intake.reader import blocks
from settlement.usage.models import TollCall
from settlement.usage.operations import toll

HEADER = "account,start,seconds,service,calling,called\n"


@pytest.fixture(autouse=True)
def small_batches(monkeypatch, subscribe):
    subscribe("obsolete-standard")
    monkeypatch.setattr(blocks, "BLOCK", 1000)
    monkeypatch.setattr(toll_rows, "CALLS_A_BATCH", 10)
    monkeypatch.setattr(toll_rows, "SAMPLES_A_BATCH", 5)
    monkeypatch.setattr(toll, "ROWS_AT_ONCE", 4)


def file_of(calls):
    return HEADER + "".join(f"A,2026-03-{day:02} 09:00,{sec},outbound,4055550100,{to}\n" for day, sec, to in calls)


def standing():
    found = TollCall.objects.standing().values_list("start_date", "milliseconds", "called")
    return Counter((day.day, milliseconds // 1000, called) for day, milliseconds, called in found)


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_files_in_any_order_of_rows_put_each_call_on_file_once(load, seed):
    pick = random.Random(seed)
    first, second = ([(pick.randint(1, 31), 60, pick.choice(["", "9185550100"])) for _ in range(80)] for _ in range(2))

    load(file_of(first))
    summary = load(file_of(second))

    most = Counter(first) | Counter(second)
    assert standing() == {call: 1 if call[2] else count for call, count in most.items()}
    assert f"from 2026-03-{min(second)[0]:02} through 2026-03-{max(second)[0]:02}" in summary


def test_clashes_in_later_batches_refuse_the_whole_file_and_are_all_counted(load):
    on_file = [(day, 60, "") for day in (15, 31)]
    month = [(day, 90, "") for day in range(31, 0, -1)]
    load(file_of(on_file))

    assert "other figures: 2. See row 2, 18." in load(file_of(month), refused=True)
    assert standing() == Counter(on_file)

    assert "that this replaces: 2." in load(file_of(month), "--replace")
    assert standing() == Counter(month)


def test_a_wrong_service_in_the_last_block_loads_nothing(load):
    text = file_of((day, 60, "") for day in range(1, 32)) + "A,2026-03-31 10:00,60,outbund,,\n"

    assert "Row 33" in load(text, refused=True)
    assert not standing()
