import polars as pl
import pytest

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.intake.calls import duplicates, parts
from settlement.intake.loading import withdraw
from settlement.usage.models import CallFile, CallPart, UsageRow
from tests.call_records import DALLAS, TODAY, counts, load, seconds, send
from tests.sample import OFFICE

pytestmark = pytest.mark.usefixtures("account")

REPORT = f"account,date,end_office,direction,routing,minutes\nA,2026-03-02,{OFFICE},originating,direct,10\n"
DIFFERENCES = [
    *({"call_id": "2"}, {"start": "2026-03-02 09:00:01"}, {"seconds": "60.001"}, {"calling": "4055550109"}),
    *({"called": DALLAS}, {"end_office": "TULSOKTBDS0"}, {"direction": "terminating"}, {"routing": "tandem"}),
    *({"answered": "no"}, {"lrn": "9185550000"}, {"trunk_group": "7"}, {"channel": "b"}, {"leg": "b"}),
    *({"traffic": "8yy"}, {"calling_lrn": "4055550000"}),
]


def numbered(numbers):
    return [{"call_id": number} for number in numbers]


def test_a_record_that_differs_in_any_field_is_another_call():
    assert counts(load({}, *DIFFERENCES, {})) == (len(DIFFERENCES) + 1, 1, 0, 0)


def test_duplicates_are_found_across_blocks_and_files(small_blocks):
    assert counts(load(*numbered([*range(20), 0, 19, 0]))) == (20, 3, 0, 0)
    assert counts(load(*numbered([*range(10, 30), 29]))) == (10, 11, 0, 0)
    assert seconds() == 30 * 60
    stored = pl.concat(pl.read_parquet(part.file.path, columns=["call_id"]) for part in CallPart.objects.all())
    assert sorted(stored["call_id"].cast(int)) == list(range(30))


def test_calls_whose_fingerprints_collide_are_all_kept(monkeypatch, small_blocks):
    for module in (parts, duplicates):
        monkeypatch.setattr(module, "fingerprints", lambda calls: pl.Series([7] * len(calls), dtype=pl.UInt64))
    assert counts(load(*numbered([1, 2, 3, 4, 5, 1]))) == (5, 1, 0, 0)
    assert counts(load(*numbered([6, 2, 7]))) == (2, 1, 0, 0)


def test_duplicates_are_found_after_the_library_changes_its_hash(monkeypatch):
    load(*numbered([1, 2]))
    hash_rows = pl.DataFrame.hash_rows
    monkeypatch.setattr(pl.DataFrame, "hash_rows", lambda frame: hash_rows(frame, seed=99))
    assert counts(load(*numbered([2, 3]))) == (1, 1, 0, 0)


def test_a_new_days_file_does_not_open_the_files_of_other_days():
    load({}, {"start": "2026-03-09 09:00:00"})
    CallPart.objects.get().file.delete(save=False)
    assert counts(load({"start": "2026-03-05 09:00:00"})) == (1, 0, 0, 0)
    assert "missing from the file store" in load({"call_id": 2}).summary


def test_the_same_calls_again_change_nothing_and_say_so():
    load({}, name="monday.csv")
    for again in (load({}, name="copy.csv"), load({"calling": "(405) 555-0101"}), load({}, replace=True)):
        assert "already loaded" in again.summary.lower()
        assert "monday.csv" in again.summary
    assert UsageRow.objects.count() == 1


def test_the_same_file_in_another_zone_is_not_billed_twice():
    first = load({})
    assert "Withdraw" in load({}, timezone="UTC").summary
    withdraw(first, TODAY)
    assert (counts(load({}, timezone="UTC")), seconds()) == ((1, 0, 0, 0), 60)


def test_a_withdrawn_file_can_be_loaded_again():
    withdraw(load({}), TODAY)
    assert (counts(load({})), seconds()) == ((1, 0, 0, 0), 60)


def test_a_call_that_a_later_file_repeated_counts_there_once_the_first_is_withdrawn():
    first, second = load(*numbered([1, 2])), load(*numbered([2, 3]), name="second.csv")
    assert "Calls of second.csv that are no longer duplicates: 1." in withdraw(first, TODAY)
    assert (seconds(), counts(load(*numbered([2, 3, 4])))) == (2 * 60, (1, 2, 0, 0))
    withdraw(second, TODAY)
    assert seconds() == 3 * 60


def test_a_file_cannot_be_withdrawn_from_under_an_old_one_that_did_not_keep_its_duplicates():
    first, second = load(*numbered([1, 2])), load(*numbered([2, 3]), name="second.csv")
    Upload.objects.update(place=None)
    CallFile.objects.update(spares=[])
    with pytest.raises(Refusal, match="second"):
        withdraw(first, TODAY)
    withdraw(second, TODAY)
    withdraw(first, TODAY)
    assert seconds() == 0


def test_a_replacement_takes_the_place_of_the_days_calls_even_those_that_it_repeats():
    load(*numbered([1, 2]), {"start": "2026-03-03 09:00:00"})
    assert counts(load({"call_id": 1}, {"call_id": 2, "seconds": 5}, replace=True)) == (2, 0, 0, 0)
    assert seconds() == 125
    assert counts(load(*numbered([1, 2]))) == (1, 1, 0, 0)


@pytest.mark.parametrize(("option", "expected"), [("replace", 60), ("add", 660)])
def test_calls_on_a_reports_days_are_refused_until_the_sender_chooses(option, expected):
    send(REPORT, "report.csv")
    refused = load({})
    assert (refused.status, seconds()) == ("refused", 600)
    assert "report.csv" in refused.summary
    load({}, **{option: True})
    assert seconds() == expected


def test_a_report_on_the_days_of_calls_is_refused():
    load({}, name="switch.csv")
    refused = send(REPORT)
    assert refused.status == "refused"
    assert "switch.csv" in refused.summary
