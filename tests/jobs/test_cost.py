"""How the work of a run grows."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from settlement.billing import issue
from settlement.jobs.runs.follow import complete
from settlement.jobs.runs.start import open_run
from settlement.ledger.models import Invoice
from settlement.usage.operations.suspense import follow_accounts
from tests import sample
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db


def queries_to_bill(prefix, accounts, offices=1, start="2026-03-02"):
    bans = [f"{prefix}{number}" for number in range(accounts)]
    for ban in bans:
        account = sample.account(ban, ban, start=start)
        for office in range(offices):
            sample.usage(account, 1000, end_office=f"OKCYOKCED{office:02}")
    follow_accounts()  # As saving an account does, by any way in.
    with CaptureQueriesContext(connection) as queries:
        complete(open_run(D("2026-04-01"), bans))
    assert Invoice.objects.filter(ban__in=bans).count() == accounts
    return sum("SAVEPOINT" not in query["sql"] for query in queries)


def test_an_account_takes_a_fixed_number_of_queries_whatever_its_usage():
    queries_to_bill("WARM", 1)
    one, two, five = (queries_to_bill(f"N{count}-", count) for count in (1, 2, 5))
    assert five - two == 3 * (two - one)
    assert two - one <= 63
    assert queries_to_bill("BUSY", 1, offices=30) == one


def test_ten_years_of_empty_bill_dates_take_no_more_queries_than_one_year():
    queries_to_bill("WARM", 1)
    assert queries_to_bill("OLD", 1, start="2016-03-01") == queries_to_bill("NEW", 1, start="2025-03-01")


SCATTERED = {
    "accounts.csv": "account,carrier,tariff,interstate_tariff,bill_day,start\n"
    "ACCESS,Alder,COX-OK-2,INVENTED-FCC,1,2023-01-01\nTOLL,Birch,OCC-RESELLER,INVENTED-FCC,1,2023-01-01\n",
    "usage.csv": "account,date,end_office,direction,routing,jurisdiction,minutes\n"
    + "".join(
        f"{ban},{day},OKCYOKCEDS0,originating,direct,interstate,1000\n"
        for ban in ("ACCESS", "TOLL")
        for day in ("2023-09-30", "2024-08-01", "2026-01-15")
    ),
    "payments.csv": "account,received,amount,reference\nTOLL,2023-10-05,8.00,1\nACCESS,2025-05-05,1.00,2\n",
}


def test_passing_over_empty_dates_gives_the_bills_that_planning_each_would(tmp_path, monkeypatch):
    sample.tariffs()
    for name, text in SCATTERED.items():
        (tmp_path / name).write_text(text)
        assert run("load", tmp_path / name).status == 0
    searched = run("bill", "--date", "2026-04-01", "--dry-run")
    monkeypatch.setattr(issue, "idle_until", lambda bill: bill.bill_date)
    assert run("bill", "--date", "2026-04-01", "--dry-run") == searched
    for bill in "TOLL Birch 2023-10-01", "TOLL Birch 2024-09-01", "TOLL Birch 2026-02-01", "ACCESS Alder 2026-02-01":
        assert bill in searched.text
