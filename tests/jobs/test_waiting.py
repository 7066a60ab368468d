"""Accounts that wait for their usage, or for approval."""

import pytest

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.models import Approval
from settlement.billing.waiting import approve
from settlement.ledger.models import Invoice
from tests import sample
from tests.commands import run

pytestmark = pytest.mark.django_db


def bill(day):
    return run("bill", "--date", day)


def totals():
    return [str(invoice.total) for invoice in Invoice.objects.all()]


def test_a_bill_waits_for_its_usage_and_goes_out_when_it_comes():
    account = sample.account(usage_wait_days=5, start="2026-02-01")
    sample.usage(account, 500, "2026-02-10")
    bill("2026-03-01")
    sample.usage(account, 250, "2026-02-11")
    waiting = bill("2026-04-01")
    assert waiting.status == 0 and "Waiting, A" in waiting.out and "2026-04-06" in waiting.out
    sample.usage(account, 1000)
    bill("2026-04-03")
    assert [invoice.lines.filter(kind="usage").count() for invoice in Invoice.objects.all()] == [1, 2]


def test_when_the_wait_runs_out_the_bill_goes_without_the_usage_and_warns():
    account = sample.account(start="2026-02-01")
    sample.usage(account, 500, "2026-02-10")
    bill("2026-03-01")
    sample.usage(account, 250, "2026-02-11")
    Account.objects.update(usage_wait_days=5)
    bill("2026-04-05")
    assert totals() == ["2.00"]
    assert "No usage came for 2026-03-01 to 2026-03-31" in bill("2026-04-06").err
    assert totals() == ["2.00", "1.00"]


def test_a_new_account_does_not_wait_for_the_period_before_its_start():
    sample.account(usage_wait_days=5)
    assert "Nothing is due" in bill("2026-03-01").out


def test_a_bill_and_those_after_it_wait_until_its_figure_is_approved():
    account = sample.account(needs_approval=True)
    sample.usage(account, 1000)
    sample.usage(account, 2000, "2026-04-10")
    for _ in range(2):
        assert "$4.00 waits for approval" in bill("2026-05-01").out
    assert "A Alder 2026-04-01 $4.00" in run("approve").text
    assert (totals(), Approval.objects.count()) == ([], 1)
    assert run("approve", "A", "5.00").status == 1
    assert "$8.00 waits for approval" in run("approve", "A", "$4", "--date", "2026-05-01").out
    assert totals() == ["4.00"]
    assert Approval.objects.get(status="approved").approved_by.endswith("(command)")


def test_a_bill_that_has_changed_since_its_approval_asks_again():
    account = sample.account(needs_approval=True)
    sample.usage(account, 1000)
    bill("2026-04-01")
    approve(Approval.objects.get())
    sample.usage(account, 500, "2026-03-11")
    assert "changed since $4.00 was approved. $6.00 waits" in bill("2026-04-01").out
    assert totals() == []


def test_other_lines_with_the_same_total_are_another_figure():
    account = sample.account(needs_approval=True)
    sample.usage(account, 1000)
    bill("2026-04-01")
    first = Approval.objects.get()
    sample.usage(account, 500, direction="terminating")
    bill("2026-04-01")
    assert Approval.objects.waiting().get().total == first.total
    with pytest.raises(Refusal, match="no longer waits"):
        approve(first)


def test_the_accounts_file_sets_both_waits(tmp_path):
    sample.tariffs()
    header = "account,carrier,tariff,bill_day,start,usage_wait_days,needs_approval"
    (path := tmp_path / "accounts.csv").write_text(f"{header}\nA,Alder,COX-OK-2,1,2026-03-01,3,yes\n")
    assert run("load", path).status == 0
    assert Account.objects.values_list("usage_wait_days", "needs_approval").get() == (3, True)
