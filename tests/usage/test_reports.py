import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from settlement.intake.loading import withdraw
from settlement.intake.reader import blocks
from settlement.usage.models import UsageRow
from tests import sample
from tests.intake.sending import TODAY, loaded, refused, report, send, standing_minutes

pytestmark = pytest.mark.django_db

FIRST, SECOND = report("A,2026-03-10,100", "A,2026-03-11,50"), report("A,2026-03-10,20")
RANGES = "account,from,through,minutes"


@pytest.fixture(autouse=True)
def account(db):
    made = sample.account()
    made.cics.create(code="0111")
    return made


@pytest.mark.parametrize(
    ("header", "row", "stored"),
    [
        ("account,month,minutes", "A,Feb 2028,0.5", ("2028-02-01", "2028-02-29", 30_000)),
        ("account,date,minutes", "A,Mar 2026,16.6666666666667", ("2026-03-01", "2026-03-31", 1_000_000)),
        ("cic,from,through,seconds", "111,3/5/26,3/9/26,0.1", ("2026-03-05", "2026-03-09", 100)),
        ("account,month,date,minutes,seconds", "A,2026-03,3/5/26,2,90", ("2026-03-05", "2026-03-05", 90_000)),
    ],
)
def test_a_rows_days_and_time_are_stored_exactly(account, header, row, stored):
    loaded(report(row, header=header))
    usage = UsageRow.objects.get(account=account, row=2)
    assert (str(usage.from_date), str(usage.through_date), usage.milliseconds) == stored


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (RANGES, "A,2026-03-09,2026-03-05,1", 'through "2026-03-05": is before'),
        (RANGES, "A,2026-03-09,,1", "A row needs from with through"),
        (RANGES, "A,2016-03-01,2026-03-31,1", "more than a year"),
        ("account,month,date,minutes", "A,2026-03,2026-04-01,1", "is not in the row's month"),
        ("account,month,from,through,minutes", "A,2026-03,2026-02-16,2026-03-15,1", "starts after"),
        ("account,date,minutes,seconds", "A,2026-03-05,12,30", "does not match the row's seconds"),
        ("account,cic,date,minutes", ",,2026-03-05,1", "A row needs account or cic"),
        ("account,date,minutes", "A,2026-03-05,-1", "cannot be negative"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused(header, row, message):
    assert message in refused(report(row, header=header))


def test_an_originating_8yy_call_counts_one_query_unless_the_row_says_otherwise():
    rows = ["O,8yy,7,", "O,8yy,7,0", "T,8yy,7,", "O,,7,"]
    constants = {"account": "A", "date": "2026-03-05", "end_office": sample.OFFICE, "routing": "direct", "minutes": "1"}
    loaded("\n".join(["direction,traffic,calls,queries", *rows]), constants=constants)
    assert list(UsageRow.objects.order_by("row").values_list("queries", flat=True)) == [7, 0, 0, 0]


def test_usage_with_no_account_waits_and_is_released_by_the_accounts_file():
    assert loaded(report("B,2026-03-10,1", "A,2026-02-28,1", "a,2026-03-01,1")).summary.splitlines()[2:] == [
        "Rows that wait in suspense for their account: 3.",
        "A has usage dated before its start or after its stop.",
        "B is not on file.",
        "a is not on file. Did you mean A?",
    ]
    assert (
        "leave suspense: 1" in loaded("account,carrier,tariff,bill_day,start\nB,Birch,COX-OK-2,1,2026-03-01\n").summary
    )
    assert {row.ban for row in UsageRow.objects.suspended()} == {"A", "a"}


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        (FIRST, SECOND),
        (FIRST, report("0111,2026-03,20", header="cic,month,minutes")),
        (FIRST, SECOND.replace("interstate", "intrastate")),
        (report("NEW,2026-03-10,1"), report("NEW,2026-03-10,2")),
    ],
)
def test_an_overlap_is_refused_with_the_earlier_files_name(earlier, later):
    loaded(earlier, "earlier.csv")
    upload = send(later)
    assert (upload.remedy, "earlier.csv" in upload.summary) == ("replace_or_add", True)


@pytest.mark.parametrize(("old", "new"), [("03-10", "03-12"), ("OKCY", "TULS"), (",direct,", ",tandem,"), ("A,", "B,")])
def test_other_days_or_traffic_are_no_overlap(old, new):
    loaded(FIRST)
    loaded(SECOND.replace(old, new))
    assert standing_minutes() == [20, 50, 100]


def test_a_file_can_be_replaced_and_then_put_back():
    loaded(FIRST, "first.csv")
    assert "Rows of first.csv that this replaces: 1." in loaded(SECOND, replace=True).summary
    assert standing_minutes() == [20, 50]
    assert (send(FIRST).remedy, standing_minutes()) == ("replace", [20, 50])
    loaded(FIRST, replace=True)
    assert (send(FIRST, replace=True).status, standing_minutes()) == ("repeat", [50, 100])


@pytest.mark.parametrize(("last_day", "leaves_a_gap"), [("14", True), ("15", False)])
def test_a_row_is_replaced_whole_and_days_left_bare_are_pointed_out(last_day, leaves_a_gap):
    loaded(report("A,2026-03,310"), "month.csv")
    halves = report(f"A,2026-03-01,2026-03-{last_day},1", "A,2026-03-16,2026-03-31,2", header=RANGES)
    assert ("Row 2 of month.csv" in loaded(halves, replace=True).summary) == leaves_a_gap
    assert standing_minutes() == [1, 2]


def test_a_withdrawn_file_is_reversed_on_the_next_bill_and_can_be_loaded_again():
    upload = loaded(report("A,2026-03-10,100000"))
    totals = [each.total for each in sample.invoices("2026-04-01")]
    assert "takes back what was billed" in withdraw(upload, TODAY)
    totals += [each.total for each in sample.invoices("2026-05-01")]
    loaded(report("A,2026-03-10,100000"))
    totals += [each.total for each in sample.invoices("2026-06-01")]
    assert totals == [Decimal(400), Decimal(-400), Decimal(400)]


def test_a_chain_of_replacements_agrees_with_a_count_by_days(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 120)
    chance, standing, outcomes = random.Random(3), [], set()
    for step in range(25):
        starts = [date(2026, 3, chance.randint(1, 12)) for _ in range(chance.randint(1, 5))]
        new = [[start + timedelta(n) for n in range(chance.choice([1, 1, 2, 4]))] for start in starts]
        days = {day for row in new for day in row}
        upload = send(report(*(f"A,{row[0]},{row[-1]},{step}" for row in new), header=RANGES), replace=True)
        whole = all(set(row) <= days or days.isdisjoint(row) for row in standing)
        standing = [row for row in standing if days.isdisjoint(row)] + new
        outcomes.add(whole)
        assert (upload.status, "does not cover" in upload.summary) == ("loaded", not whole)
        on_file = UsageRow.objects.standing().values_list("from_date", "through_date")
        assert sorted(on_file) == sorted((row[0], row[-1]) for row in standing)
    assert outcomes == {True, False}


def test_traffic_sent_by_ban_and_by_cic_before_its_account_existed_is_billed_once():
    by_ban = loaded(report("NEW,2026-03-10,1000"), "by-ban.csv")
    loaded(report("0222,2026-03-10,1000", "0222,2026-03-11,500", header="cic,date,minutes"), "by-cic.csv")
    sample.account("NEW").cics.create(code="0222")
    assert [invoice.total for invoice in sample.invoices("2026-04-01")] == [6]
    assert UsageRow.objects.suspended().get().cic == "0222"
    withdraw(by_ban, TODAY)
    # The same minutes stand, so there is no difference to print.
    assert sample.invoices("2026-05-01") == []
    assert not UsageRow.objects.suspended().exists()
