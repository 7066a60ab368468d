"""The `bill` command, and the run behind it."""

from decimal import Decimal

import pytest
from django.db import OperationalError

from settlement.billing import issue
from settlement.jobs.models import AccountOutcome, Mail, Run, RunTask
from settlement.jobs.runs import faults, work
from settlement.jobs.runs.follow import complete
from settlement.jobs.runs.start import open_run
from settlement.ledger.models import Invoice
from settlement.usage.models import UsageRow
from tests import sample
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db


def bill(*arguments, on="2026-04-01"):
    return run("bill", "--date", on, *arguments)


def three_carriers():
    for ban, carrier in ("A", "Alder"), ("B", "Birch"), ("C", "Cedar"):
        sample.usage(sample.account(ban, carrier, email=f"{ban}@carrier.example", ilec_tariff=None), 1000)


def break_issuing(monkeypatch, ban, faults):
    """Raises each fault in turn, after the account's invoice has been numbered and stored."""
    real, faults = issue.issue, iter(faults)

    def issue_then_fail(plan, invoice):
        real(plan, invoice)
        if invoice.ban == ban and (fault := next(faults, None)):
            raise fault
        return invoice

    monkeypatch.setattr(issue, "issue", issue_then_fail)


def numbers():
    return list(Invoice.objects.values_list("number", "ban"))


def test_a_run_lists_and_mails_its_invoices_and_a_second_run_does_nothing(mailoutbox, set_today):
    set_today("2026-04-01")
    three_carriers()
    first = bill()
    assert (first.status, first.err) == (0, "")
    assert "000002 B Birch 2026-04-01 2026-05-01 $4.00" in first.text
    assert "3 invoices for $12.00" in first.text
    assert "Nothing is due" in bill().out
    assert [message.to for message in mailoutbox] == [[f"{ban}@carrier.example"] for ban in "ABC"]
    assert mailoutbox[0].attachments[0].content.startswith(b"%PDF")
    assert [each.total for each in AccountOutcome.objects.all()] == [Decimal(4)] * 3


def test_a_run_can_be_kept_to_one_account_and_from_mailing():
    three_carriers()
    assert bill("--account", "B", "--no-mail").status == 0
    assert numbers() == [(1, "B")]
    assert not Mail.objects.exists()


@pytest.mark.parametrize("flags", [(), ("--dry-run",)])
def test_an_unknown_account_is_refused_and_nothing_is_billed(flags):
    three_carriers()
    result = bill("--account", "A", "--account", "Z", *flags)
    assert result.status == 1 and "There is no account Z" in result.err
    assert not Invoice.objects.exists() and not Run.objects.exists()


def test_a_dry_run_counts_usage_that_would_leave_suspense_and_stores_nothing(mailoutbox):
    sample.usage(None, 1000, ban="A")
    sample.account(email="a@carrier.example")
    result = bill("--dry-run")
    assert result.status == 0 and "1 invoice for $4.00. Nothing was stored" in result.text
    assert UsageRow.objects.suspended().count() == 1
    assert (numbers(), mailoutbox, Run.objects.count()) == ([], [], 0)


def test_a_hold_goes_to_standard_error_and_stays_outstanding_until_the_bill_is_issued():
    three_carriers()
    held = sample.account("HELD", "Hazel", interstate_tariff=None)
    sample.usage(held, 1000)
    bill()
    result = bill()
    assert result.status == 1 and "Held, HELD (Hazel), bill of 2026-04-01" in result.err
    assert [each.account for each in AccountOutcome.objects.outstanding()] == [held]
    held.interstate_tariff = sample.account("D").interstate_tariff
    held.save()
    assert bill().status == 0
    assert not AccountOutcome.objects.outstanding().exists()


def test_a_warning_about_several_bills_and_accounts_is_printed_once():
    sample.factor("PVU-DEFAULT", 0)
    for ban in "AB":
        account = sample.account(ban, contract="2026-01-01")
        sample.usage(account, 1000, jurisdiction="intrastate")
        sample.usage(account, 1000, "2026-04-10", jurisdiction="intrastate")
    result = bill(on="2026-05-01")
    assert result.status == 0
    assert result.err.count("no purchases on file for January 2026") == 1
    assert "Warning, A, B: Alder" in result.err


def test_one_accounts_error_stops_no_other_and_leaves_no_gap_in_the_numbers(monkeypatch, mailoutbox):
    three_carriers()
    sample.usage(sample.account("B2", "Birch"), 1000)
    break_issuing(monkeypatch, "B", [ZeroDivisionError("a bug")])
    result = bill()
    assert result.status == 1 and "Failed, B (Birch)" in result.err and "a bug" in result.err
    assert "Traceback" not in result.err
    assert numbers() == [(1, "A"), (2, "B2"), (3, "C")]
    assert len(mailoutbox) == 2
    assert bill().status == 0
    assert numbers()[-1] == (4, "B")


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("failures", "issued"), [(2, "ABC"), (99, "AC")])
def test_a_passing_fault_is_retried_up_to_a_limit(monkeypatch, failures, issued):
    three_carriers()
    monkeypatch.setattr(faults, "PAUSE_SECONDS", [0] * 7)
    break_issuing(monkeypatch, "B", [OperationalError("deadlock detected")] * failures)
    assert bill().status == (0 if "B" in issued else 1)
    assert numbers() == list(enumerate(issued, 1))
    assert RunTask.objects.get(subject="Birch").attempts == 3


def test_a_task_that_keeps_killing_its_worker_is_given_up():
    three_carriers()
    started = open_run(D("2026-04-01"))
    work.perform(started.tasks.first().pk)
    started.tasks.filter(subject="Birch").update(status=RunTask.Status.RUNNING, attempts=work.MAX_ATTEMPTS)
    report = complete(started)
    assert [ban for _, ban in numbers()] == ["A", "C"]
    assert report.problems == ["Failed, Birch: Given up after being cut short 5 times. See the log."]


def test_a_run_that_was_killed_is_closed_by_the_next_and_not_resumed():
    three_carriers()
    mistake = open_run(D("2026-04-01"))
    work.perform(mistake.tasks.first().pk)
    bill("--account", "A")
    mistake.refresh_from_db()
    assert "cut short" in mistake.stop_reason
    work.perform(mistake.tasks.get(subject="Birch").pk)
    assert numbers() == [(1, "A")]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_the_order_in_which_carriers_are_taken_changes_only_the_numbers(order):
    for number, carrier in enumerate(("Alder", "Birch", "Cedar"), 1):
        sample.usage(sample.account(carrier[0], carrier), 1000 * number)
    started = open_run(D("2026-04-01"))
    work.perform(started.tasks.first().pk)
    tasks = list(started.tasks.filter(kind=RunTask.Kind.BILL))
    for place in order:
        work.perform(tasks[place].pk)
    assert dict(Invoice.objects.values_list("ban", "total")) == {"A": 4, "B": 8, "C": 12}


def test_the_log_names_run_account_and_invoice(settings):
    sample.usage(sample.account("405-0001"), 1000)
    bill()
    expected = f"run={Run.objects.get().pk} account=405-0001 invoice=000001: Bill of 2026-04-01 issued: $4.00"
    assert expected in settings.LOG_FILE.read_text()
