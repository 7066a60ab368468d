from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlement.intake import columns
from settlement.intake.reader.dates import Day, DayOrMonth, Instant, Month
from settlement.intake.reader.numbers import Duration, Money, Number, Percent, Whole
from settlement.intake.reader.values import Cic, Clli, Code, Emails, State, Style, Text

MARCH_5 = [
    *[
        "2026-03-05",
        "3/5/2026",
        "03/05/26",
        "3-5-2026",
        "20260305",
        "2026/3/5",
        "05-MAR-26",
        "5 March 2026",
        "05MAR2026",
    ],
    *["Mar 5, 2026", "March 5th 2026", "Thursday, March 5, 2026", "2026-03-05 00:00:00.000", "3/5/2026 12:00 AM"],
    *["2026-03-05T00:00:00Z", "2026-03-05 23:59:59", "2026-03-06T05:59:59Z", " 2026-03-05\u00a0"],
]
READ = [
    *((Day(), text, "2026-03-05") for text in MARCH_5),
    *((Month(), text, "2026-03") for text in ["Mar 2026", "Mar-26", "202603", "3/2026", "3/1/2026", "2026-03-31"]),
    (Day(), "46086", "2026-03-05"),
    (DayOrMonth(), "March 2026", "2026-03"),
    (Instant(), "3/5/2026 2:30 PM", "2026-03-05T20:30:00+00:00"),
    (Instant(), "2026-07-05T14:30:00-04:00", "2026-07-05T18:30:00+00:00"),
    (Number(), "1,234.5", "1234.5"),
    (Number(), "1,234", "1234"),
    (Number(), "1 234 567", "1234567"),
    (Number(), ".023582", "0.023582"),
    (Number(), "2E-04", "0.0002"),
    (Number(), "0.0012345678", "0.0012345678"),
    (Number(), "0.30000000000000004", "0.3"),
    (Money(), "1234.5599999999999", "1234.56"),
    (Money(), "$1,250,000.00", "1250000"),
    (Money(), " $ -   ", "0"),
    *((Money(signed=True), text, "-12") for text in ["(12.00)", "($12.00)", "$(12.00)", "-$12", "12.00-", "−12"]),
    (Whole(), "12.0", "12"),
    *((Percent(), text, "40") for text in ["40", "40%", "40 %", "40.00%"]),
    (Percent(), "0.4%", "0.4"),
    (Duration(60), "1:30:30", "90.5"),
    *((Cic(), text, "0288") for text in ["288", "288.0", '="0288"', "'0288"]),
    (Clli(), "okcy-ok-ce-ds0", "OKCYOKCEDS0"),
    (Clli(), "ada okmads0", "ADA OKMADS0"),
    (State(), "oklahoma", "OK"),
    (Emails(), "Ann Lee <ann@example.com>; ap@example.com", "ann@example.com, ap@example.com"),
    (Text(), "Cafe\u0301\n Telecom", "Café Telecom"),
    (columns.DIRECTION.type, "O", "originating"),
    (columns.DIRECTION.type, "Term.", "terminating"),
    (columns.TRAFFIC.type, "Toll-Free", "8yy"),
    (columns.TRAFFIC.type, "8XX", "8yy"),
    (columns.JURISDICTION.type, "INTRA", "intrastate"),
    (columns.JURISDICTION.type, "Unknown", None),
    (Whole(), "NULL", None),
]
REFUSED = [
    (Day(), "2026-02-30", "not on the calendar"),
    (Day(), "2062-03-05", "in the future"),
    (Day(), "1899-12-30", "before 1984"),
    (Day(), "41526", "count of days"),
    (Day(), "05.03.2026", "day or the month first"),
    (Day(), "Mar 2026", "not a date"),
    (DayOrMonth(), "Mar-26", "not a date"),
    (Month(), "1/3/2026", "a day, not a month"),
    (Instant(), "2026-03-08 02:30", "clocks went forward"),
    (Instant(), "2026-03-08", "no time of day"),
    (Number(), "-5", "negative"),
    (Number(), "(5)", "negative"),
    *((Number(), text, "not a number") for text in ["lots", "1,23,4", "NaN", "inf", "1_000", "5%", "$5", "--5", "٣"]),
    (Number(), "1E+99", "more than"),
    (Number(), "0.00123456789", "10 decimal places"),
    (Money(), "10.005", "2 decimal places"),
    (Money(), "1$2", "not an amount"),
    (Whole(), "1.5", "whole"),
    (Duration(60), "12:30", "not a number"),
    (Percent(), "140", "more than 100"),
    (Percent(), "0.4", "40% or 0.4%"),
    (Cic(), "12345", "four digits"),
    (Clli(), "OKCYOKCEDS", "not a CLLI"),
    (Clli(), "OKCY12CEDS0", "not a CLLI"),
    (Code(), "4.05E+11", "lost digits"),
    (Code(), "#N/A", "spreadsheet's error"),
    (columns.DIRECTION.type, "orginating", "Did you mean originating"),
]


@pytest.mark.parametrize(("kind", "text", "standard"), READ)
def test_a_value_is_read_however_it_is_written(style, kind, text, standard):
    assert kind.standard(text, style) == standard


@pytest.mark.parametrize(("kind", "text", "reason"), REFUSED)
def test_a_bad_value_is_refused_with_the_reason(style, kind, text, reason):
    with pytest.raises(ValueError, match=reason):
        kind.standard(text, style)


@pytest.mark.parametrize(("text", "number"), [("1.234,5", "1234.5"), ("0,023582", "0.023582"), ("1.234", "1234")])
def test_a_decimal_comma_is_read_in_a_file_that_has_them(style, text, number):
    assert Number().value(Number().standard(text, replace(style, decimal_comma=True))) == Decimal(number)


@settings(max_examples=12)
@given(
    st.lists(st.from_regex(r"[0-9]{0,4}(,[0-9]{3}){0,4}(\.[0-9]{0,7})?", fullmatch=True), min_size=10), st.booleans()
)
def test_the_short_cut_for_plain_figures_agrees_with_the_long_way(cells, doubtful):
    style = Style(today=None, doubtful_marks=doubtful)
    for kind in (Number(), Money(), Whole(least=1, most=31), Duration(60)):
        for cell, quick in zip(cells, kind.read_plain(pl.Series("cells", cells), style), strict=True):
            assert quick is None or quick == kind.standard(cell, style)


@given(st.lists(st.datetimes(datetime(1980, 1, 1), datetime(2035, 1, 1)), min_size=10))  # noqa: DTZ001
def test_the_short_cut_for_plain_times_agrees_with_the_long_way(times):
    style = Style(today=date(2026, 4, 1), zone=ZoneInfo("America/Chicago"))
    cells = ["2026-03-02 09:00:00", "2026-03-08 02:30:00", "2026-02-30 09:00:00", *(f"{each:%F %T}" for each in times)]
    quick = Instant().read_plain(pl.Series("cells", cells), style)

    assert quick[:3].to_list() == ["2026-03-02T15:00:00+00:00", None, None]
    assert all(
        short in (None, short and Instant().standard(cell, style)) for cell, short in zip(cells, quick, strict=True)
    )
