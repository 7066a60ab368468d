import pytest

from tests.call_records import counts, load, seconds, seconds_by

pytestmark = pytest.mark.usefixtures("account")


def test_a_call_belongs_to_the_local_day_on_which_it_starts():
    load(
        {"start": "2026-03-31 23:59:59", "seconds": 1},
        {"start": "2026-04-01 00:00:00", "seconds": 20},
        {"start": "2026-04-01T04:59:59.999Z", "seconds": 300},
        {"start": "2026-04-01T01:00:00-04:00", "seconds": 4000},
    )
    assert seconds_by("through_date") == {"2026-03-31": 301, "2026-04-01": 4020}


def test_the_files_zone_applies_only_to_times_with_no_offset():
    load({"start": "2026-04-01 02:00:00"}, {"start": "2026-04-01 02:00:00-05:00", "seconds": 5}, timezone="UTC")
    assert seconds_by("through_date") == {"2026-03-31": 60, "2026-04-01": 5}


def test_the_skipped_and_the_repeated_hour_lose_no_call():
    times = ("03-08 01:30:00", "03-08 02:30:00", "03-08 03:30:00", "11-01 01:30:00", "11-01 01:30:00-06:00")
    assert counts(load(*({"start": f"2026-{time}"} for time in times))) == (5, 0, 0, 0)
    assert seconds_by("through_date") == {"2026-03-08": 180, "2026-11-01": 120}


def test_one_instant_is_the_same_however_it_is_written():
    forms = [
        *("2026-03-05 14:30:00", "2026-03-05T14:30:00", "2026-03-05 14:30", "2026-03-05T20:30:00Z", "1772742600"),
        *("3/5/2026 2:30 PM", "3/5/26 14:30:00", "05-MAR-26 02:30:00 pm", "20260305143000", "20260305 143000"),
        *("2026-03-05 15:30:00 EST", "2026-03-05T14:30:00.000-06:00", "2026-03-06 02:00:00 +0530", "Mar 5, 2026 14:30"),
        *(" 2026-03-05 14:30:00 ", "05-MAR-26 02.30.00 PM", "Thu, 5 Mar 2026 14:30:00 -0600"),
    ]
    assert counts(load(*({"start": form} for form in forms))) == (1, len(forms) - 1, 0, 0)


def test_midnight_and_noon_on_a_twelve_hour_clock():
    forms = ("3/5/2026 12:00 AM", "2026-03-05 00:00:00", "3/5/2026 12:00 PM", "2026-03-05 12:00:00")
    assert counts(load(*({"start": form} for form in forms))) == (2, 2, 0, 0)


def test_a_date_and_a_time_may_have_columns_of_their_own():
    load({})
    assert counts(load({"start": None, "date": "3/2/2026", "time": "9:00 AM"})) == (0, 1, 0, 0)


@pytest.mark.parametrize(
    "columns",
    [
        {"start": "3/2/2026", "time": "23:30"},
        {"start": "23:30", "date": "3/2/2026"},
        {"start": "2026-03-02 23:30:00", "date": "3/2/2026"},
    ],
)
def test_a_start_may_be_the_date_or_the_time_or_both(columns):
    load(columns, timezone="Pacific/Honolulu")
    assert seconds_by("through_date") == {"2026-03-03": 60}


def test_a_file_that_proves_late_to_have_the_day_first_is_read_that_way_throughout(small_blocks):
    upload = load(*({"start": "04/03/2026 09:00", "call_id": n} for n in range(20)), {"start": "25/03/2026 09:00"})
    assert seconds_by("through_date") == {"2026-03-04": 1200, "2026-03-25": 60}
    assert "day first" in upload.summary


@pytest.mark.parametrize(
    "start", ["", "soon", "2026-02-30 09:00:00", "2026-03-02 25:00:00", "1970-01-01 00:00:00", "2099-03-02 09:00:00"]
)
def test_a_start_that_cannot_be_is_set_aside(start):
    upload = load({}, {"start": start})
    assert counts(upload) == (1, 0, 1, 0)
    assert "Row 3: start" in upload.summary


def test_lengths_are_exact_to_the_millisecond():
    load(*({"seconds": length} for length in ("0.1", "0.2", "1,200.5", "0:01:30", " 7 ", "2E+01")))
    assert seconds() == 1317.8


def test_a_length_may_be_in_minutes():
    load({"seconds": None, "minutes": "1.5"})
    assert seconds() == 90


def test_an_unanswered_call_adds_no_time_and_may_leave_it_blank():
    upload = load({"answered": "no"}, {"answered": "BUSY", "seconds": ""}, {"answered": "", "seconds": 5})
    assert (counts(upload), seconds()) == ((3, 0, 0, 0), 5)
