import json

import pytest
from django.db import connection

from accounts.models import Upload
from recordkeeping import guards
from recordkeeping.errors import Refusal
from settlement.intake.loading import withdraw
from settlement.jobs.checks.nightly import reconcile_and_report
from settlement.reports.reconciliation import reconcile
from tests import sample
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db(transaction=True)

HEADER = "account,date,end_office,direction,routing,jurisdiction,seconds\n"


@pytest.fixture
def load(tmp_path):
    def report(name, *rows, options=()):
        lines = (f"{ban},{day},{sample.OFFICE},originating,direct,interstate,{seconds}\n" for ban, day, seconds in rows)
        (tmp_path / name).write_text(HEADER + "".join(lines))
        assert run("load", *options, tmp_path / name).status == 0

    return report


@pytest.fixture
def history(load):
    sample.account(start="2025-10-01")
    load("march.csv", ("A", "2026-03-10", 60_000), ("A", "2026-03-11", 600), ("NOBODY", "2026-03-10", "0.5"))
    sample.bill("2026-04-01")
    load("fix.csv", ("A", "2026-03-11", 1200), options=["--replace"])
    load("old.csv", ("A", "2025-11-03", 70))
    load("mistake.csv", ("A", "2026-04-03", 9))
    withdraw(Upload.objects.get(name="mistake.csv"), D("2026-04-04"))
    sample.bill("2026-05-01")
    load("may.csv", ("A", "2026-05-02", 3000))


def test_every_second_received_is_in_one_part(history):
    result = run("reconcile", "--date", "2026-05-05", "--format", "json")
    data = json.loads(result.out)
    assert (result.status, data["gaps"]) == (0, [])
    assert data["seconds"] == {
        "received": "64879.5",
        **{"billed": "61200", "unbilled": "3000", "suspended": "0.5"},
        **{"replaced": "600", "withdrawn": "9", "past_limit": "70"},
    }
    assert [(each["account"], each["month"]) for each in data["accounts"]][:2] == [("A", "2025-11"), ("A", "2026-03")]


def test_as_of_an_earlier_day_later_invoices_do_not_count(history):
    parts = reconcile(D("2026-04-15"), D("2026-05-05")).parts
    assert (parts["billed"], parts["unbilled"]) == (60_000_000, 4_200_000)


@pytest.mark.parametrize(
    ("fault", "check"),
    [
        ("DELETE FROM usage_usagerow WHERE milliseconds = 3000000", "files"),
        ("UPDATE usage_usagerow SET invoice_number = 2 WHERE milliseconds = 3000000", "usage"),
        ("UPDATE usage_usagerow SET invoice_number = NULL WHERE milliseconds = 60000000", "usage"),
        ("UPDATE ledger_invoiceline SET minutes = 900 WHERE invoice_id = 1", "minutes"),
        ("UPDATE ledger_invoiceline SET minutes = 900 WHERE invoice_id = 2 AND minutes > 0", "minutes"),
        ("UPDATE ledger_invoiceline SET amount = 1 WHERE invoice_id = 1", "ledger"),
        ("UPDATE ledger_entry SET amount = amount + 1 WHERE invoice_id = 1", "ledger"),
    ],
)
def test_a_planted_fault_is_found_by_its_check_and_no_other(history, fault, check):
    guards.lift(connection)
    with connection.cursor() as cursor:
        cursor.execute(fault)
    result = run("reconcile", "--format", "json")
    assert (result.status, [gap["check"] for gap in json.loads(result.out)["gaps"]]) == (1, [check])
    with pytest.raises(Refusal, match="do not agree"):
        reconcile_and_report(D("2026-05-05"))


def test_explain_names_the_file_its_rows_and_each_step(history):
    text = run("explain", "000001", "1").text
    for words in ("march.csv", "row 2-3", "60,600 seconds", "1,010 minutes", "INVENTED-FCC", "1,010 × $0.004 = $4.04"):
        assert words in text
    assert "Takes back line 1 of invoice 000001" in run("explain", "2").text
    assert [run("explain", *missing).status for missing in (["99"], ["1", "99"], ["one"])] == [1, 1, 2]
