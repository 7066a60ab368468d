"""Calls that are sent again in another form, and the warning on a bill that may lack calls."""

from datetime import date

import pytest

from settlement.billing.bill import Bill
from settlement.billing.review import usage_warnings
from settlement.intake.loading import withdraw
from settlement.reports.calls import rejected_records
from tests import sample
from tests.call_records import DALLAS, TODAY, counts, load, seconds, send

pytestmark = pytest.mark.usefixtures("account")

FIRST = {"start": "2026-03-02 09:00:17"}
RESAVED, NEW = {"start": "3/2/2026 9:00"}, {"call_id": "2", "seconds": "7"}


@pytest.mark.parametrize("again", [RESAVED, FIRST | {"codec": "PCMU"}])
def test_a_file_of_nothing_but_probable_repeats_is_refused_until_the_sender_chooses(again):
    load(FIRST, name="first.csv")
    upload = load(again)
    assert (upload.status, upload.remedy, "first.csv" in upload.summary) == ("refused", "replace_or_add", True)
    assert (counts(load(again, add=True)), seconds()) == ((1, 0, 0, 0), 120)


def test_probable_repeats_are_set_aside_and_can_be_added(small_blocks):
    load(*(FIRST | {"call_id": n} for n in range(12)), name="first.csv")
    upload = load(*(RESAVED | {"call_id": n} for n in range(6, 15)))
    assert (counts(upload), seconds()) == ((3, 0, 6, 0), 15 * 60)
    rejected = b"".join(rejected_records(upload.call_file))
    assert rejected.count(b"probably repeats a call in first.csv") == 6
    assert (counts(send(rejected, add=True)), seconds()) == ((6, 0, 0, 0), 21 * 60)


def test_a_call_that_differs_in_what_counts_is_no_repeat():
    load(FIRST, FIRST | {"call_id": ""})
    others = [{"call_id": "2"}, {"call_id": ""}, {"account": "B"}, {"end_office": "TULSOKTBDS0"}, {"seconds": "61"}]
    others += [{"direction": "terminating"}, {"called": DALLAS}, {"calling": DALLAS}, {"start": "3/2/2026 9:01"}]
    assert counts(load(*(RESAVED | each for each in others))) == (8, 0, 0, 1)


def test_a_probable_repeat_counts_once_the_earlier_file_is_withdrawn():
    first = load(FIRST)
    load(RESAVED, NEW)
    withdraw(first, TODAY)
    assert seconds() == 67


def test_a_probable_repeat_stays_aside_when_its_file_is_counted_again():
    other = load(NEW)
    load(FIRST)
    load(RESAVED, NEW, {"call_id": "3", "seconds": "100"})
    withdraw(other, TODAY)
    assert seconds() == 167


def warned(account, month=4):
    day = date(2026, month, 1)
    return [each.message for each in usage_warnings(Bill(account, day, day), []) if "rejected" in each.message]


def test_a_bill_warns_of_its_own_rejected_records_until_they_are_sent_again(account):
    other, third = sample.account("B"), sample.account("C")
    upload = load({}, {"call_id": "2", "seconds": "6O"}, {"account": "B", "start": "2026-04-02 09:00", "seconds": "6O"})
    assert "may lack 1 rejected call record of this period, from calls.csv" in warned(account)[0]
    assert [len(each) for each in (warned(account, 5), warned(other), warned(other, 5), warned(third))] == [0, 0, 1, 0]
    send(b"".join(rejected_records(upload.call_file)).replace(b",6O", b",60"))
    assert warned(account) == warned(other, 5) == []


def test_the_whole_file_mended_ends_the_warning(account):
    load({}, {"call_id": "2", "start": "never"})
    assert warned(account)
    load({}, {"call_id": "2"})
    assert not warned(account)
