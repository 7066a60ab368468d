"""Workbooks that mislead, and formats that are known of and not read."""

import io

import pytest
import xlwt

from settlement.intake.reader.limits import CARRIER
from settlement.intake.reader.problems import BadFile
from tests.intake.reader.test_files import workbook


def formula(*value):
    def fill(book, sheet):
        sheet.write_row(2, 0, ["A", "2026-03-06"])
        sheet.write_formula(2, 2, "=600/60", None, *value)

    return workbook(fill)


def older_workbook(minutes):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([["account", "date", "minutes"], ["A", "2026-03-05", minutes]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.row(1).hidden = True
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("make", [formula, lambda: older_workbook(xlwt.Formula("600/60"))])
def test_a_formula_with_no_real_value_is_not_read_as_zero(read, make):
    with pytest.raises(BadFile, match=r"minutes .*is a formula with no real value"):
        read(make())


def test_a_formula_with_its_value_is_read(column):
    assert column(formula(10), "minutes") == ["10", "10"]


def timed(seconds, shown):
    return workbook(lambda book, sheet: sheet.write(1, 2, seconds / 86_400, book.add_format({"num_format": shown})))


@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm", "mm:ss"])
def test_a_time_cell_of_two_parts_is_as_doubtful_as_its_text(read, shown):
    with pytest.raises(BadFile, match=r'"2:30": .*could be hours and minutes'):
        read(timed(9000, shown))


@pytest.mark.parametrize(("seconds", "shown", "minutes"), [(9000, "h:mm:ss", "150"), (150, "mm:ss", "2.5")])
def test_a_time_cell_that_leaves_no_doubt_is_read(column, seconds, shown, minutes):
    assert column(timed(seconds, shown), "minutes") == [minutes]


def hide(book, sheet):
    for row in (1, 5):
        sheet.set_row(row, options={"hidden": True})


@pytest.mark.parametrize("make", [lambda: workbook(hide), lambda: older_workbook(10)])
def test_hidden_rows_are_read_and_named(read, make):
    table = read(make())
    assert (table.count, table.notes) == (1, ["Rows that are hidden in the workbook, and were read like the rest: 2."])


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(1024, b"\0") + "EncryptedPackage".encode("utf-16-le"), "locked"),
        ("01,BANK,US,260420,0800,1,,,2/\n02,US,BANK,1,260420,,USD,2/\n16,165,4000,Z,1,,/\n", "BAI2"),
        ("OFXHEADER:100\nDATA:OFXSGML\n\n<OFX>\n", "OFX"),
        ('<?xml version="1.0"?>\n<?OFX OFXHEADER="200"?>\n<OFX></OFX>', "OFX"),
        ("!Type:Bank\nD4/20/2026\nT40.00\n^\n", "QIF"),
        (
            '"Lee","101","102","in","SIP/a-1","SIP/b-2","Dial","x","2026-03-02 09:00:00","","2026-03-02 09:00:09",'
            '"9","0","NO ANSWER","DOCUMENTATION","","1.1",""\n',
            "cdr_custom",
        ),
    ],
)
def test_a_file_that_is_not_read_is_called_what_it_is(any_kind, content, name):
    with pytest.raises(BadFile, match=name):
        any_kind(content)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "".join("a," * 500 + "\n" for _ in range(110)), "more columns than the limit of 100"),
        (lambda: workbook(lambda book, sheet: sheet.write(3, 5000, 1)), "more columns than the limit of 100"),
        (lambda: workbook(lambda book, sheet: sheet.write(200_000, 0, 1)), "more rows than the limit of 10,000"),
    ],
)
def test_a_carriers_file_of_very_wide_or_empty_rows_is_refused_for_that(any_kind, make, message):
    with pytest.raises(BadFile, match=message):
        any_kind(make(), limits=CARRIER)
