"""Call records as other programs export them."""

import pytest

from settlement.reports.calls import rejected_records
from tests.call_records import SUPPLIED, counts, load, seconds, seconds_by, send

pytestmark = pytest.mark.usefixtures("account")

NUMBERS = "4055550101,9185550102"


def export(text, **options):
    return send(text, constants=SUPPLIED, **options)


@pytest.mark.parametrize("heading", ["Status", "Call Result", "How it went"])
def test_a_disposition_is_read_under_any_heading(heading):
    upload = load({heading: "Answered"}, {"call_id": "2", heading: "NO ANSWER"}, {"call_id": "3", heading: "Busy"})
    assert (counts(upload), seconds()) == ((3, 0, 0, 0), 60)
    assert f'Read "{heading}" as answered.' in upload.summary


def test_talk_time_beats_seconds():
    assert 'Read "Talk Time" for the seconds, and not "seconds".' in load({"Talk Time": "0:00:45"}).summary
    assert seconds() == 45


def test_a_column_that_casts_doubt_refuses_the_file_until_it_is_ignored():
    assert 'Row 2, Unit "ms"' in load({"Unit": "ms"}).summary
    assert counts(load({"Unit": "ms"}, ignore=["unit"])) == (1, 0, 0, 0)


def test_each_call_is_read_in_its_own_zone():
    zones = ["UTC", "America/New_York", "-07:00", "", "Mars"]
    upload = load(*({"start": "2026-04-01 00:30:00", "seconds": 2**n, "TZ": zone} for n, zone in enumerate(zones)))
    assert counts(upload) == (4, 0, 1, 0)
    assert seconds_by("from_date") == {"2026-03-31": 1 + 2, "2026-04-01": 4 + 8}


@pytest.mark.parametrize("top", ["Start (UTC)", "All times in UTC\nStart"])
def test_a_zone_in_the_heading_or_the_title_holds_for_the_rejected_records_too(top):
    upload = export(f"{top},From,To,Seconds\n2026-04-01 02:00:00,{NUMBERS},60\n2026-04-01 03:00:00,{NUMBERS},6O\n")
    export(b"".join(rejected_records(upload.call_file)).replace(b",6O", b",60"))
    assert seconds_by("from_date") == {"2026-03-31": 120}


def test_asterisks_table_loads_with_callers_names_in_bare_quotes():
    names = ['"Lee, Pat" <4055550101>', '""Lee" <4055550101>"', '"\\"Lee\\" <4055550101>"', '"" <4055550101>']
    rows = [f"2026-03-02 09:0{n}:00,{name},{NUMBERS},70,60,ANSWERED,A,{n}.1" for n, name in enumerate(names)]
    text = "\n".join(["calldate,clid,src,dst,duration,billsec,disposition,accountcode,uniqueid", *rows, ""])
    upload = send(text, constants={name: value for name, value in SUPPLIED.items() if name != "account"})
    assert (counts(upload), seconds_by("ban")) == ((4, 0, 0, 0), {"A": 240})


def test_a_start_saved_as_a_count_of_days_is_the_same_call():
    # March 2, 2026 is day 46,083, and nine o'clock is three eighths of a day.
    assert counts(load({}, {"start": "46083.375"}, {"start": "46083.3749999999"})) == (1, 2, 0, 0)


def test_a_date_and_a_time_that_lost_their_formats_are_a_start():
    export(f"Date,Time,Caller ID,To,Seconds\n46083,0.375,{NUMBERS},60\n")
    assert seconds_by("from_date", "jurisdiction") == {("2026-03-02", "intrastate"): 60}


def test_asterisks_custom_log_is_named_when_it_is_sent_as_the_usual_one():
    times = ",".join(["2026-03-02 09:00:00"] * 3)
    record = f"Lee,{NUMBERS},hq,SIP/1,SIP/2,Dial,,{times},60,55,ANSWERED,BILLING,,1.1,,1\n"
    assert "cdr_custom" in export(record, layout="asterisk").summary
