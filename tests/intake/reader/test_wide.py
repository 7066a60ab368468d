import random
from itertools import product

import pytest

from settlement.intake.reader.problems import BadFile
from settlement.intake.reader.titles import period_in
from tests.intake.saving import delimited, xlsx

TITLE = "Minutes of use - March 2026\n\n"
ROW = "288,OKCYOKCEDS0"
FOUR = {
    ("originating", "interstate"): 1,
    ("originating", "intrastate"): 2,
    ("terminating", "interstate"): 3,
    ("terminating", "intrastate"): 4,
}


@pytest.fixture
def wide(any_kind):
    def wide(content, *names, figure="minutes", **options):
        rows = list(any_kind(content, **{"constants": {"routing": "direct"}, **options}).rows())
        found = {tuple(row[name] for name in names or ("direction", "jurisdiction")): row[figure] for row in rows}
        assert len(found) == len(rows)
        return found

    return wide


@pytest.mark.parametrize(
    "table",
    [
        f"CIC,End Office,Orig Inter MOU,Orig Intra MOU,Term Inter MOU,Term Intra MOU,Total MOU\n{ROW},1,2,3,4,10",
        f"CIC,CLLI,INTERSTATE_ORIG_MIN,IntrastateOrigMins,Terminating - Interstate,term/intra\n{ROW},1,2,3,4",
        f",,Originating,,Terminating,,\nCIC,End Office,Inter,Intra,Inter,Intra,Total\n{ROW},1,2,3,4,10",
        f"CIC,End Office,Originating MOU,,Terminating MOU,,Total\n,,Inter,Intra,Inter,Intra,\n{ROW},1,2,3,4,10",
        f",,Interstate,,,Intrastate,,\nCIC,EO,Orig,Term,Total,Orig,Term,Total\n{ROW},1,3,4,2,4,6",
        ",,Orig,,Orig Total,Term,,Term Total,Grand Total\nCIC,EO,Inter,Intra,,Inter,Intra,,\n"
        f"{ROW},1,2,3,3,4,7,10\nGrand Total,,1,2,3,3,4,7,10",
        f"CIC,EO,OCN,Orig Inter,Orig Intra,Term Inter,Term Intra,% Inter,Notes\n{ROW},1234,1,2,3,4,40,7",
        f"CIC,EO,O Inter MOU,O Intra MOU,T Inter MOU,T Intra MOU,T Intra $\n{ROW},1,2,3,4,0.09",
        f"CIC,EO,Orig,Orig,Term,Term\n,,Inter MOU,Intra MOU,Inter MOU,Intra MOU\n{ROW},1,2,3,4",
    ],
)
def test_each_figure_becomes_a_row_with_its_headings_labels(wide, table):
    assert wide(f"{TITLE}{table}\n") == FOUR


def test_any_order_of_columns_and_words_gives_the_same_rows(wide):
    pick = random.Random(16)
    words = [{"originating": "Orig", "terminating": "Term"}, {"direct": "Direct", "tandem": "Tandem"}]
    words += [{"interstate": "Interstate", "intrastate": "Intra", None: "Unknown"}]
    for _ in range(6):
        expected = {key: pick.randrange(10**6) for key in pick.sample(list(product(*words)), pick.randint(2, 12))}
        headings = [" ".join(pick.sample([*map(dict.get, words, key), "MOU"], 4)) for key in expected]
        columns = [("BAN", "A"), ("Month", "2026-03"), ("CLLI", "OKCYOKCEDS0"), ("Total MOU", sum(expected.values()))]
        columns += zip(headings, expected.values(), strict=True)
        pick.shuffle(columns)
        content = delimited(zip(*columns, strict=True))
        assert wide(content, "direction", "routing", "jurisdiction", constants={}) == expected


def test_a_dash_is_zero_and_a_blank_is_no_row(wide):
    found = wide(f"{TITLE}CIC,EO,Orig Inter,Orig Intra,Term Inter\n{ROW},5,-,\n")
    assert found == {("originating", "interstate"): 5, ("originating", "intrastate"): 0}


def test_counts_go_with_their_minutes_and_toll_free_is_not_part_of_the_rest(wide):
    content = f"{TITLE}CIC,EO,Orig MOU,Orig Calls,8YY Orig MOU,8YY Queries,Term MOU\n{ROW},100,9,30,7,50\n"
    keys = [("originating", "regular"), ("originating", "8yy"), ("terminating", "regular")]
    for figure, values in {"minutes": (100, 30, 50), "calls": (9, None, None), "queries": (0, 7, 0)}.items():
        assert wide(content, "direction", "traffic", figure=figure) == dict(zip(keys, values, strict=True))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"CIC,EO,Orig MOU,Term MOU,Total MOU\n{ROW},1,2,4", 'Row 4, Total MOU "4": is a total, but the sum .* is 3'),
        (f"CIC,EO,Orig MOU,Term MOU\n{ROW},1,2\nTotal,,1,3", 'Row 5, Term MOU "3": is a total'),
        (f"CIC,EO,Orig MOU,Term MOU\n{ROW},1,x", 'Row 4, Term MOU "x": is not a number'),
        (f"CIC,EO,Orig MOU,Term MOU,Wireless MOU\n{ROW},1,2,3", 'Wireless MOU "3": is a figure under a heading'),
        (f"CIC,EO,Orig MOU,Term MOU,\n{ROW},1,2,3", 'column 5 "3": is a figure'),
        (f"CIC,EO,Orig MOU,Orig Minutes\n{ROW},1,2", "may count the same traffic"),
        (f",,Day,,Night,\nCIC,EO,Orig,Term,Orig,Term\n{ROW},1,2,3,4", "may count the same traffic"),
        (f"CIC,EO,Dir,Orig MOU,Term MOU\n{ROW},O,1,2", "The direction has a column of its own"),
        (f"CIC,EO,Inter MOU,Intra MOU\n{ROW},1,2", "needs a column for direction"),
        (f"CIC,EO,Orig MOU,Term MOU,8YY MOU\n{ROW},1,2,3", 'The direction of "8YY MOU" is not in the headings'),
        (f"BAN,EO,Inbound Minutes,Outbound Minutes\n{ROW},1,2", "Not all the headings are known"),
        (f"CIC,EO,Svc Mo,Orig MOU,Term MOU\n{ROW},Feb 2026,1,2", "may be the row's own day or month"),
    ],
)
def test_a_report_that_could_be_misread_is_refused(wide, table, message):
    with pytest.raises(BadFile, match=message):
        wide(f"{TITLE}{table}\n")


def test_figures_with_no_unit_are_not_taken_for_minutes(wide):
    with pytest.raises(BadFile, match="needs a column for minutes or seconds"):
        wide(f"March 2026\nCIC,EO,Orig,Term\n{ROW},1,2\n")


@pytest.mark.parametrize(
    ("title", "period"),
    [
        *((each, {"month": "2026-03"}) for each in ("MOU for MARCH, 2026", "Mar-26", "Period: 2026-03", "03/2026")),
        ("March 2026 usage, run on April 2, 2026", {"month": "2026-03"}),
        ("3/1/2026 - 3/15/2026", {"from": "3/1/2026", "through": "3/15/2026"}),
        *(
            (each, {})
            for each in ("January - March 2026", "YTD March 2026", "Printed 4/2/2026", "Bill month April 2026")
        ),
        *((each, {}) for each in ("1-15 March 2026", "March 2026 and April 2026", "Mayfield office 2026", "March")),
    ],
)
def test_a_title_gives_a_period_only_if_it_has_just_one(title, period):
    assert period_in([title]) == period


def test_the_month_is_the_one_given_or_else_the_titles_or_the_sheets(any_kind):
    rows = [["CIC", "EO", "Route", "Orig MOU", "Term MOU"], ["288", "OKCYOKCEDS0", "D", 1, 2]]

    def months(content, **options):
        return {row["month"].month for row in any_kind(content, **options).rows()}

    assert months(TITLE.encode() + delimited(rows)) == {3}
    assert months(TITLE.encode() + delimited(rows), constants={"month": "2026-04"}) == {4}
    assert months(xlsx(**{"May 2026": rows})) == {5}
    with pytest.raises(BadFile, match="No title names one month"):
        months(delimited(rows))


def test_a_second_months_page_does_not_pass_for_the_first(any_kind):
    page = f"Usage 2026-{{}}\nCIC,EO,Route,Orig MOU,Term MOU\n{ROW},D,1,2\n"
    assert any_kind(page.format("03") * 2).count == 4
    with pytest.raises(BadFile, match="Row 4"):
        any_kind(page.format("03") + page.format("04"))


def test_a_title_does_not_make_purchases_of_payments_that_lack_a_column(any_kind):
    with pytest.raises(BadFile, match="payments needs a column for reference"):
        any_kind("March 2026\ncarrier,account,received,amount\nAlder,A,2026-03-05,10\n")
