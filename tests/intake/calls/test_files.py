import csv
import io
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement.intake.loading import rehearsal
from settlement.reports.calls import rejected_records
from settlement.usage.models import CallFile, UsageRow
from tests.call_records import DALLAS, TULSA, counts, load, rehearse, seconds, seconds_by, send, table
from tests.intake.saving import FORMATS, delimited, xlsx
from tests.sample import OFFICE

pytestmark = pytest.mark.usefixtures("account")

ROWS = table({"note": "José, east"}, {"called": DALLAS, "seconds": "30.5"})


@pytest.mark.parametrize("form", FORMATS)
def test_calls_are_the_same_however_the_file_is_saved(form):
    assert counts(send(FORMATS[form](ROWS))) == (2, 0, 0, 0)
    assert seconds_by("jurisdiction") == {"intrastate": 60, "interstate": 30.5}
    send(delimited(ROWS) + b"\n")
    assert seconds() == 90.5


def test_a_workbooks_own_numbers_and_times_and_the_trades_names_are_read():
    load({"account": None, "cic": "0111"})
    header = ["CIC", "Call Start", "Duration", "ANI", "Dialed Number", "CLLI", "O/T", "Route", "Call ID"]
    row = [111, datetime.fromisoformat("2026-03-02 09:00"), 60, 4055550101, int(TULSA), OFFICE.lower(), "O", "D", 1]
    assert counts(send(xlsx(Calls=[header, row]))) == (0, 1, 0, 0)


def test_decimal_commas_are_read_where_the_file_shows_them():
    send(delimited(table({"seconds": "1.200"}, {"seconds": "30,5"}), ";"))
    assert seconds() == 1230.5


def test_titles_blank_rows_repeated_headings_and_a_true_total_are_not_records():
    header, first, second = ROWS
    total = ["Total", "", "", "90.5"]
    upload = send(delimited([["Calls for March"], [], header, first, [], [""] * 10, header, second, total]))
    assert (counts(upload), upload.rows) == ((2, 0, 0, 0), 2)


def test_a_total_that_the_rows_do_not_reach_refuses_the_file():
    upload = send(delimited([*ROWS, ["Total", "", "", "150"]]))
    assert (upload.status, seconds()) == ("refused", 0)
    assert "90.5" in upload.summary


def test_calls_above_the_headings_are_not_taken_for_titles():
    assert send(delimited([ROWS[1], ROWS[0], ROWS[2]])).status == "refused"


def test_quoted_line_breaks_and_stray_quotes_lose_no_call_and_keep_the_rows_in_step(small_blocks):
    calls = [{"call_id": n, "note": "two\nlines"} for n in range(12)]
    stray = delimited(table({"note": "NOTE"})[1:]).replace(b"NOTE", b'5" disk')
    assert counts(send(delimited(table(*calls)) + stray)) == (13, 0, 0, 0)


FAULTS = [
    ({"seconds": "-5"}, 'seconds "-5" is negative'),
    ({"seconds": ""}, "seconds is blank"),
    ({"seconds": "1O"}, 'seconds "1O" is not a length of time'),
    ({"seconds": "99999999"}, "is over 31 days"),
    ({"direction": "origanating"}, "Did you mean originating?"),
    ({"end_office": "X"}, "is not a CLLI"),
    ({"account": ""}, "has no account (or cic)"),
    ({"answered": "maybe"}, 'answered "maybe"'),
    ({"called": "9.18556E+09"}, "rounded by a spreadsheet"),
]


def test_each_faulty_record_is_set_aside_with_its_row_and_reason_and_the_rest_loads(small_blocks):
    upload = load({}, {}, {"account": "B"}, *(fault for fault, _ in FAULTS))
    assert f"12 read = 1 accepted + 1 duplicate + {len(FAULTS)} rejected + 1 suspended" in upload.summary
    notes = [line for line in upload.summary.splitlines() if line.startswith("Row ")]
    for row, (note, (_, reason)) in enumerate(zip(notes, FAULTS, strict=True), 5):
        assert note.startswith(f"Row {row}: ")
        assert reason in note


def test_a_row_with_too_many_or_too_few_columns_is_set_aside():
    header, line = delimited(table({"answered": "no"})).decode().splitlines()
    upload = send("\n".join([header, line, f"{line},x", line.removesuffix(",no"), ""]))
    assert counts(upload) == (1, 0, 2, 0)


@pytest.mark.parametrize("form", ["csv", "xlsx", "semicolons"])
def test_rejected_records_are_mended_and_sent_again_and_count_once(form):
    calls = [{"note": "=1+1"}, {"call_id": "2", "seconds": "6O", "note": "=2+2"}]
    rows = list(csv.reader(io.StringIO(b"".join(rejected_records(load(*calls).call_file)).decode())))
    assert (rows[1][0], rows[1][-1]) == ("row 3: seconds '6O' is not a length of time", "'=2+2")
    rows[1][rows[0].index("seconds")] = "60"
    assert send(FORMATS[form](rows), replace=True).status == "refused"
    assert counts(send(FORMATS[form](rows))) == (1, 0, 0, 0)
    assert counts(load(calls[0], calls[1] | {"seconds": "60"})) == (0, 2, 0, 0)


def test_a_file_with_no_sound_record_is_refused():
    upload = load({"seconds": "x"})
    assert (upload.status, CallFile.objects.count()) == ("refused", 0)
    assert "no call records" in send(delimited(ROWS[:1])).summary


def test_a_dry_run_counts_and_keeps_nothing(settings):
    upload = load({}, {}, {"seconds": "x"}, dry_run=True)
    assert "3 read = 1 accepted + 1 duplicate + 1 rejected" in upload.summary
    assert not UsageRow.objects.exists()
    assert not settings.MEDIA_ROOT.exists()


def test_files_in_one_dry_run_see_each_others_calls():
    with rehearsal():
        rehearse({}, name="first.csv")
        assert "1 accepted + 1 duplicate" in rehearse({}, {"call_id": 2}).summary


DAMAGE = st.sampled_from([b'"', b",", b"\n", b"\r", b"\0", b"\xff", b"\xc3\xa9", b"", b" ", b"-", b"9" * 30, b":"])


@given(st.lists(st.tuples(st.integers(0, 500), st.integers(0, 12), DAMAGE), min_size=1, max_size=5), st.booleans())
def test_no_damage_crashes_a_load_or_leaves_a_record_unaccounted_for(edits, quoted):
    rows = table(*({"call_id": n, "answered": "yes"} for n in range(5)))
    header, body = delimited(rows[:1]), delimited(rows[1:], quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL)
    for place, length, damage in edits:
        body = body[:place] + damage + body[place + length :]
    with rehearsal():
        upload = send(header + body)
        stored = sum(UsageRow.objects.values_list("calls", flat=True))
        assert stored == (counts(upload)[0] + counts(upload)[3] if upload.status == "loaded" else 0)
