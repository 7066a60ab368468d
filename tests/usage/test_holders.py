"""Usage belongs to the account that holds its BAN or CIC on its day, billed or not."""

import pytest

from accounts.models import Account
from settlement.reports.gaps import find_gaps
from settlement.usage.models import UsageRow
from tests import people, sample
from tests.intake.sending import loaded, report
from tests.staff.pages import read, send
from tests.staff.test_accounts import form_of, page_of

ACCOUNTS = "account,carrier,tariff,bill_day,start,cic,effective\n"


@pytest.fixture(autouse=True)
def old(db, set_today):
    """Billed for its minutes of March 10 and 20, and not yet for those of April 5."""
    set_today("2026-04-10")
    account = sample.account("OLD")
    account.cics.create(code="0555")
    sample.account("NEW", "Birch")
    days = ("03-10", "03-20", "04-05")
    loaded(report(*(f"0555,2026-{day},1000" for day in days), header="cic,date,minutes"))
    sample.bill("2026-04-01")
    return account


def holders():
    return [row.account and row.account.ban for row in UsageRow.objects.order_by("through_date")]


def hand_over(**effective):
    staff = people.staff_api()
    for ban, cics in (("OLD", []), ("NEW", ["0555"])):
        assert staff.patch(f"/api/v1/accounts/{ban}/", {"cics": cics, **effective}).status_code == 200


def test_a_cic_that_changes_hands_with_no_date_leaves_billed_usage_where_it_is():
    hand_over()
    assert holders() == ["OLD", "OLD", "NEW"]


def test_a_cic_counts_from_its_date():
    hand_over(effective="2026-03-15")
    assert (holders(), find_gaps()) == (["OLD", "NEW", "NEW"], [])


def test_a_file_hands_a_cic_over():
    rows = "OLD,Alder,COX-OK-2,1,2026-03-01,0777,2026-03-15\nNEW,Birch,COX-OK-2,1,2026-03-01,0555,2026-03-15"
    summary = loaded(ACCOUNTS + rows).summary
    assert "OLD gives up CIC 0555 on 2026-03-15." in summary
    assert "Rows of usage that move from OLD to NEW: 2." in summary
    assert holders() == ["OLD", "NEW", "NEW"]


def test_a_file_that_adds_a_cic_takes_none_away(old):
    loaded(ACCOUNTS + "OLD,Alder,COX-OK-2,1,2026-03-01,0777,2026-03-15")
    assert (old.cics_held(), holders()) == (["0555", "0777"], ["OLD"] * 3)


def test_a_stop_entered_late_on_the_page_moves_billed_usage_and_can_be_undone(old, clerk):
    assert "move from OLD to suspense: 2." in send(clerk, page_of(old), **form_of(old, stop_date="2026-03-15"))
    assert holders() == ["OLD", None, None]
    assert "It is outside the dates of OLD" in read(clerk, "/admin/suspense/")

    send(clerk, page_of(old), **form_of(old))
    assert (holders(), UsageRow.objects.unbilled().count(), find_gaps()) == (["OLD"] * 3, 1, [])


def test_a_row_that_joins_an_account_which_has_its_day_waits():
    loaded(report("NEW,2026-03-20,7"), "own.csv")
    hand_over(effective="2026-03-15")
    assert sorted(row.milliseconds // 60_000 for row in UsageRow.objects.suspended()) == [7]
    assert Account.objects.get(ban="NEW").usage_rows.count() == 2
