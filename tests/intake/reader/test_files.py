import gzip
import io
import random
from dataclasses import replace
from datetime import date

import pytest
import xlsxwriter

from settlement.intake.reader import blocks
from settlement.intake.reader.limits import CARRIER, MB
from settlement.intake.reader.problems import BadFile
from tests.intake.saving import FORMATS, WORKBOOKS, Percent, delimited, xlsx, zipped

HEADER = ["account", "date", "minutes", "percent"]
ROWS = [HEADER, ["Café", date(2026, 3, 5), 0.1 + 0.2, Percent(0.4)], ["B", date(2026, 3, 25), 1500, 7]]
CLEAN = "account,date,minutes,percent\nCafé,2026-03-05,0.3,40\nB,2026-03-25,1500,7\n"


def workbook(fill):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["account", "date", "minutes", "jurisdiction"])
        sheet.write_row(1, 0, ["A", "2026-03-05", 10])
        fill(book, sheet)
    return out.getvalue()


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_rows_and_fingerprint(read, name):
    table = read(FORMATS[name](ROWS))
    assert [(row["account"], str(row["minutes"]), row["percent"]) for row in table.rows()] == [
        ("Café", "0.3", 40),
        ("B", "1500", 7),
    ]
    assert table.fingerprint == read(CLEAN).fingerprint


def test_the_fingerprint_ignores_order_but_not_content(read):
    assert read(delimited([HEADER[::-1], ROWS[2][::-1], ROWS[1][::-1]])).fingerprint == read(CLEAN).fingerprint
    assert read(CLEAN.replace("1500", "1501")).fingerprint != read(CLEAN).fingerprint
    assert read(delimited([*ROWS, ROWS[2], ROWS[2]])).fingerprint != read(CLEAN).fingerprint


def test_figures_that_change_rows_change_the_fingerprint(read):
    swapped = CLEAN.replace("0.3", "x").replace("1500", "0.3").replace("x", "1500")
    assert read(swapped).fingerprint != read(CLEAN).fingerprint


def test_a_stored_fingerprint_still_matches_after_an_upgrade(read):
    assert read(CLEAN).fingerprint.startswith("4bdeacbc6b5ea627")


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_bare_fraction_in_a_workbook_is_refused_at_the_row_that_the_sheet_shows(read, name):
    rows = [[], [], ["", *HEADER], ["", "A", "2026-03-05", 1, Percent(0.4)], ["", "A", "2026-03-05", 1, 0.4]]
    with pytest.raises(BadFile, match=r'^Row 5, percent "0.4": is ambiguous'):
        read(WORKBOOKS[name](Data=rows))


def test_two_sheets_with_tables_need_a_choice(read):
    book = xlsx(March=ROWS, April=ROWS[:2])
    with pytest.raises(BadFile, match='"March" and "April"'):
        read(book)
    assert read(book, name="april").count == 1


def test_an_error_cell_is_not_taken_for_a_blank(read):
    with pytest.raises(BadFile, match=r"Row 2, jurisdiction .* spreadsheet's error"):
        read(workbook(lambda book, sheet: sheet.write_formula(1, 3, "=NA()", None, "#N/A")))


def test_a_label_merged_down_a_column_holds_for_each_row(column):
    def fill(book, sheet):
        sheet.write_row(2, 0, ["B", "2026-03-05", 20])
        sheet.merge_range(1, 3, 2, 3, "Inter")

    assert column(workbook(fill), "jurisdiction") == ["interstate", "interstate"]


def test_a_code_keeps_the_zeros_that_its_cell_shows(column):
    padded = workbook(lambda book, sheet: sheet.write(1, 0, 42, book.add_format({"num_format": "00000"})))
    assert column(padded, "account") == ["00042"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\n \n,,\n", "empty"),
        (b"account,date,minutes\n", "no rows"),
        (b"<html><table>", "web page"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor a workbook"),
        (xlsx(Data=ROWS)[:2000], "damaged or cut off"),
        (FORMATS["xls"](ROWS)[:2000], "damaged or cut off"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged or cut off"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
        (CLEAN[:-6], "Row 3: The file ends in the middle"),
        (CLEAN + '"C,2026', "Row 4: A quote opens"),
        (CLEAN.encode() + "Ré,2026-03-05,1,1\n".encode("cp1252"), "Line 4 .* one encoding"),
        (CLEAN.replace("Café", "Связь").encode("cp1251"), "Line 2 .* one encoding"),
        (gzip.compress(gzip.compress(gzip.compress(b"x"))), "archive inside an archive"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_file_that_is_no_table_gets_a_plain_message(read, content, message):
    with pytest.raises(BadFile, match=message):
        read(content)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"x" * (5 * MB + 1), "larger than the limit of 5 MB"),
        (lambda: gzip.compress(b"x" * 21 * MB), "Unpacked.* 20 MB"),
        (lambda: zipped({"a.csv": b"x" * 21 * MB}), "Unpacked.* 20 MB"),
        (lambda: delimited([HEADER, *[ROWS[2]] * 10_001]), "more rows than the limit of 10,000"),
        (lambda: delimited([[*HEADER, *range(97)]]), "more columns than the limit of 100"),
        (lambda: CLEAN + "x" * 5001 + ",2026-03-05,1,1\n", "Row 4: A cell is longer"),
        (lambda: workbook(lambda book, sheet: sheet.write(1_048_575, 16_383, 1)), "more cells than the limit"),
    ],
)
def test_a_file_past_a_limit_is_refused(read, make, message):
    with pytest.raises(BadFile, match=message):
        read(make(), limits=CARRIER)


def test_a_file_just_at_the_limit_of_rows_is_read(read):
    assert read(CLEAN, limits=replace(CARRIER, rows=2)).count == 2


def test_the_size_of_a_block_changes_nothing(read, monkeypatch):
    rows = [["A\nB" if day % 3 else "C", f"{day}/3/2026", f"{day},5"] for day in range(1, 20)]
    content = delimited([HEADER[:3], *rows, ["Total", "", "199,5"]], ";")
    whole = list(read(content).rows())
    monkeypatch.setattr(blocks, "BLOCK", 25)
    assert list(read(content).rows()) == whole
    assert [row["date"][0] for row in whole] == [date(2026, 3, day) for day in range(1, 20)]
    assert [row.number for row in read(content).rows()] == list(range(2, 21))


def test_damage_to_a_file_gives_a_message_or_a_table_and_never_a_crash(read):
    chance, refused = random.Random(5), 0
    for name, save in FORMATS.items():
        for _ in range(3 if "xls" in name or name == "ods" else 15):
            content = bytearray(save(ROWS))
            for _ in range(chance.randint(1, 4)):
                place = chance.randrange(len(content))
                content[place : place + chance.randint(0, 3)] = chance.choice([chance.randbytes(2), b'"', b"\n", b","])
            try:
                assert read(bytes(content), limits=CARRIER).count
            except BadFile as refusal:
                refused += bool(refusal.problems)
    assert refused > 100
