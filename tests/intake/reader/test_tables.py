import pytest

from settlement.intake.reader.problems import MOST_PROBLEMS, BadFile
from settlement.intake.reader.shapes import Profile

HEADER = "account,date,minutes\n"
PRINTED = """\
Invented Bureau - Minutes of Use,,,,Page 1
,,,,
,BAN,Usage Date,Clerk, MOU
,---,----------,-----,----
,A,3/5/26,Lee,"1,000.5"
,A,3/6/26,Lee,200
,Subtotal,,,"1,200.5"
Page 1 of 2,,,,
\fInvented Bureau - Minutes of Use,,,,Page 2
,BAN,Usage Date,Clerk, MOU
,B,3/5/26,Lee,30

,Total for B,,,30
,Grand Total,,,"1,230.50"
End of report
"""


def test_a_printed_report_gives_its_rows_and_says_what_was_left_out(read):
    table = read(PRINTED)
    assert [(row.number, str(row["minutes"])) for row in table.rows()] == [(5, "1000.5"), (6, "200"), (11, "30")]
    assert table.notes == [
        'Columns not used: "Clerk".',
        "Totals checked against the rows and left out: rows 7, 13, 14.",
        "Repeated headings, titles and footers left out: rows 8, 9, 10, 15.",
    ]


@pytest.mark.parametrize("total", ["Total,,31", ",,31", "TOTAL,2026-03,31"])
def test_a_total_that_does_not_match_refuses_the_file(read, total):
    with pytest.raises(BadFile, match=r'Row 4, minutes "31": is a total, but the rows above it add up to 30\.'):
        read(f"{HEADER}A,2026-03-05,10\nA,2026-03-06,20\n{total}\n")


def test_a_row_that_lost_its_labels_is_not_taken_for_a_subtotal(read):
    with pytest.raises(BadFile, match="Row 3, account: is blank"):
        read(f"{HEADER}A,2026-03-05,10\n,,10\nB,2026-03-05,5\n")


def test_data_above_the_header_is_not_taken_for_a_title(read):
    with pytest.raises(BadFile, match="Row 1: This reads as data"):
        read(f"A,2026-03-05,10\n{HEADER}B,2026-03-05,5\n")


def test_a_name_that_starts_with_total_is_data(column):
    assert column(f"{HEADER}Total Telecom,2026-03-05,10\n", "account") == ["Total Telecom"]


def test_every_problem_is_listed_with_its_row_column_and_value(read):
    with pytest.raises(BadFile) as refusal:
        read("BAN,date,MOU\nA,2026-02-30,lots\n\n,2026-03-01,5\nstray words\n")
    assert [(each.row, each.column, each.value) for each in refusal.value.problems] == [
        (2, "date", "2026-02-30"),
        (2, "MOU", "lots"),
        (4, "BAN", ""),
        (5, "date", ""),
        (5, "MOU", ""),
    ]


def test_a_flood_of_problems_is_cut_short_and_says_so(read):
    with pytest.raises(BadFile, match="There are more problems") as refusal:
        read(HEADER + "A,never,1\n" * 3000)
    assert len(refusal.value.problems) == MOST_PROBLEMS + 1


@pytest.mark.parametrize("row", ["A,2026-03-05,1,234,", "A,2026-03-05,1,234,7"])
def test_an_unquoted_thousands_mark_does_not_shift_the_cells(read, row):
    with pytest.raises(BadFile, match="Row 2: The row has 5 cells under 4 headings"):
        read(f"account,date,minutes,calls\n{row}\n")


def test_spare_and_missing_delimiters_at_the_end_of_a_row_are_harmless(column):
    assert column("account,date,minutes,calls\nA,2026-03-05,1,2,,\nA,2026-03-05,3\n", "calls") == ["2", None]


def test_month_comes_first_unless_the_file_proves_otherwise(column, read):
    assert column(f"{HEADER}A,3/5/2026,1\n", "date") == ["2026-03-05"]
    assert column(f"{HEADER}A,3/5/2026,1\nA,25/5/2026,1\n", "date") == ["2026-05-03", "2026-05-25"]
    with pytest.raises(BadFile, match='Row 3, date "25/5/2026": has the day first'):
        read(f"{HEADER}A,5/25/2026,1\nA,25/5/2026,1\n")


def test_a_decimal_comma_is_taken_only_where_the_file_shows_it(column, read):
    semicolons = "account;date;minutes\nA;2026-03-05;1.234\n"
    assert column(f"{semicolons}A;2026-03-05;2,5\n", "minutes") == ["1234", "2.5"]
    assert column(f"{semicolons}A;2026-03-05;2.5\n", "minutes") == ["1.234", "2.5"]
    with pytest.raises(BadFile, match="could be 1234"):
        read(semicolons)
    with pytest.raises(BadFile, match="could be 1234"):
        read(f'{HEADER}A,2026-03-05,"1,234"\nA,2026-03-05,"1,23"\n')
    with pytest.raises(BadFile, match="has a decimal comma, but"):
        read(f"{semicolons}A;2026-03-05;2,5\nA;2026-03-05;2.5\n")


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("account,date,minuets", "(?s)needs a column for minutes.*Did you mean minutes"),
        ("account,date,minutes,jurisdicton", "Did you mean jurisdiction"),
        ("account,date,minutes (000s)", "needs a column for minutes"),
        ("account,date,minutes,Minutes", "Remove or rename one"),
        ("who,when,how long", 'No row has headings that are known here. Row 1 has "who"'),
    ],
)
def test_a_doubtful_header_is_refused(read, header, message):
    with pytest.raises(BadFile, match=message):
        read(f"{header}\nA,2026-03-05,1\n")


def test_a_column_that_would_change_the_bill_is_not_left_out_for_its_heading(column, read):
    assert column("account,date,minutes,Juris Code\nA,2026-03-05,1,Inter\n", "jurisdiction") == ["interstate"]
    with pytest.raises(BadFile, match='"Class": is not a known column, but holds jurisdiction values'):
        read("account,date,minutes,Class\nA,2026-03-05,1,Inter\nA,2026-03-05,1,\n")


def test_a_total_that_cannot_be_checked_is_not_called_checked(read):
    assert "left out unchecked" in read(f"{HEADER}A,2026-03-05,10\nTotal rows: 1\n").notes[0]


def test_a_constant_supplies_a_column_that_the_file_lacks(column, read):
    assert column("date,Minutes (MOU)\n2026-03-05,1\n", "account", constants={"BAN": "A"}) == ["A"]
    with pytest.raises(BadFile, match="Did you mean calls"):
        read(f"{HEADER}A,2026-03-05,1\n", constants={"cals": "1"})
    with pytest.raises(BadFile, match='given for calls, "many": is not a whole number'):
        read(f"{HEADER}A,2026-03-05,1\n", constants={"calls": "many"})


def test_a_profile_maps_headings_and_words_for_files_of_its_shape(read):
    profile = Profile(
        name="Bureau",
        kind="reports",
        columns={"Tag": "date", "Qty": "minutes", "J": "jurisdiction", "Minutes": ""},
        values={"jurisdiction": {"1": "interstate"}},
        constants={"account": "A"},
        day_first=True,
    )
    (row,) = read("QTY,Minutes,J,Tag\n7,99,1,5/3/2026\n", profiles=[profile]).rows()
    assert (row["account"], str(row["date"][0]), row["minutes"], row["jurisdiction"]) == (
        "A",
        "2026-03-05",
        7,
        "interstate",
    )


@pytest.mark.parametrize(
    ("content", "positions"),
    [("A|20260305|7\n", {}), ("A  20260305  007\n", {"1": (1, 3), "2": (4, 11), "3": (12, 16)})],
)
def test_a_profile_reads_a_file_with_no_header(column, content, positions):
    columns = {"1": "account", "2": "date", "3": "minutes"}
    profile = Profile(name="Switch", kind="reports", columns=columns, has_header=False, positions=positions)
    assert column(content, "minutes", profile=profile) == ["7"]
