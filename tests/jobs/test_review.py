"""The review of what is due, and approving many bills at once. Interstate minutes cost $0.004."""

from decimal import Decimal

import pytest

from accounts.models import Company
from recordkeeping.errors import Refusal
from settlement.billing.models import Approval
from settlement.billing.waiting import Shown
from settlement.jobs.models import Run
from settlement.jobs.runs.follow import complete
from settlement.jobs.runs.review import review
from settlement.jobs.runs.start import approve_many, open_run
from settlement.ledger.models import Invoice
from settlement.web import needs
from tests import sample
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db
MAY = D("2026-05-01")


def two_months(ban, march, april, **usage):
    account = sample.account(ban, f"Carrier {ban}", ilec_tariff=None)
    for minutes, day in ((march, "2026-03-01"), (april, "2026-04-01")):
        if minutes:
            sample.usage(account, minutes, day, day[:8] + ("31" if day < "2026-04" else "30"), **usage)
    return account


def due(day=MAY):
    return {each.account.ban: each for each in review(day).bills}


def causes(bill):
    return {cause.value: str(amount) for cause, amount in bill.figures.chief_causes}


def approve(*bills, day=MAY):
    shown = [Shown(each.account, each.bill_date, each.figures.total, each.digest) for each in bills]
    return complete(approve_many(shown, day))


def totals(day=MAY):
    return {each.ban: str(each.total) for each in Invoice.objects.filter(bill_date=day)}


def test_the_most_unusual_come_first_and_a_bill_that_has_vanished_is_among_them():
    for each in (("STEADY", 10_000, 10_500), ("SHORT", 10_000, 700), ("GONE", 10_000, 0), ("UP", 10_000, 13_000)):
        two_months(*each)
    sample.invoices("2026-04-01")
    found = due()
    assert [(ban, str(each.figures.percent), each.is_unusual) for ban, each in found.items()] == [
        *(("GONE", "-100.0", True), ("SHORT", "-93.0", True), ("UP", "30.0", True), ("STEADY", "5.0", False))
    ]
    short = found["SHORT"].figures
    assert (short.minutes, short.last_minutes, short.total, short.last_total) == (700, 10_000, Decimal("2.80"), 40)
    assert causes(found["SHORT"]) == {"volume": "-37.20"}
    assert (found["GONE"].state, found["GONE"].digest) == ("nothing", "")
    assert (totals(), Approval.objects.count()) == ({}, 0)


def test_a_change_is_put_down_to_volume_factor_rate_and_prior_period():
    account = sample.account()
    sample.factor("PVU-DEFAULT", 0)
    sample.factor("PIU", 50, account=account)
    sample.usage(account, 10_000, jurisdiction="")
    sample.invoices("2026-04-01")
    sample.factor("PIU", 75, "2026-04-10", account=account)
    scope = {"jurisdiction": "interstate", "direction": "originating", "traffic": "regular"}
    sample.rate("Local switching", "0.005", tariff="INVENTED-FCC", effective="2026-04-01", **scope)
    sample.usage(account, 12_000, "2026-04-10", jurisdiction="")
    sample.usage(account, 500, "2026-03-20", end_office="TULSOKTBDS0")
    # 2,000 more at half $0.004 and half $0.023582; 3,000 move from the one to the other; 9,000 cost $0.001 more.
    expected = {"volume": "27.59", "factor": "-58.75", "rate": "9.00", "prior_period": "2.00"}
    assert causes(due()["A"]) == expected


def test_traffic_that_moves_between_jurisdictions_by_itself_is_volume_and_not_a_factor():
    account = sample.account()
    sample.factor("PVU-DEFAULT", 0)
    for day, interstate in (("2026-03-10", 9000), ("2026-04-10", 8000)):
        sample.usage(account, interstate, day)
        sample.usage(account, 10_000 - interstate, day, jurisdiction="intrastate")
    sample.invoices("2026-04-01")
    assert causes(due()["A"]) == {"volume": "19.58"}


def test_each_of_two_bills_that_are_due_is_shown_as_it_will_be_issued():
    two_months("A", 1000, 3000)
    first, second = sorted(review(MAY).bills, key=lambda each: each.bill_date)
    assert (first.figures.total, first.figures.last_total, first.follows) == (4, None, None)
    assert (second.figures.total, second.figures.last_total, second.follows) == (12, 4, D("2026-04-01"))
    assert not Invoice.objects.exists()
    approve(first)
    assert [each.total for each in Invoice.objects.all()] == [4]
    approve(second)
    assert [each.total for each in Invoice.objects.all()] == [4, 12]


def test_a_held_bill_heads_the_list_with_its_reason():
    two_months("A", 1000, 0)
    sample.usage(sample.account("HELD", interstate_tariff=None), 1000)
    held, _ = review(D("2026-04-01")).bills
    assert (held.account.ban, held.state, held.figures) == ("HELD", "held", None) and "interstate" in held.reason


def test_the_review_can_be_taken_in_parts():
    for ban in "ABC":
        two_months(ban, 1000, 0)
    parts = [review(D("2026-04-01"), seconds=0)]
    while parts[-1].after:
        parts.append(review(D("2026-04-01"), after=parts[-1].after, seconds=0))
    assert [(it.bills[0].account.ban, it.accounts_done, it.accounts) for it in parts] == [
        *(("A", 1, 3), ("B", 2, 3), ("C", 3, 3))
    ]


def test_one_run_issues_what_was_approved_and_a_bill_that_changed_since_waits_though_review_is_not_required():
    changed, *_ = (two_months(ban, 1000, 1000) for ban in "ABC")
    sample.invoices("2026-04-01")
    shown = due()
    sample.usage(changed, 500, "2026-04-02", end_office="TULSOKTBDS0")
    report = approve(shown["A"], shown["B"])
    assert (totals(), Run.objects.count()) == ({"B": "4.00"}, 1)
    assert "changed since $4.00 was approved. $6.00 waits" in report.waiting[0]
    complete(open_run(MAY))
    assert totals() == {"B": "4.00", "C": "4.00"}
    with pytest.raises(Refusal, match=r"issued already.*B of 2026-05-01"):
        approve(due()["A"], shown["B"])
    assert due()["A"].state == "needs_approval"
    approve(due()["A"])
    assert totals()["A"] == "6.00"


@pytest.mark.parametrize(
    ("required", "issued"),
    [("none", ["EDGE", "FIRST", "OVER", "UNDER"]), ("changed", ["EDGE"]), ("all", [])],
)
def test_the_company_requires_review_of_all_bills_or_of_those_that_changed(required, issued):
    for each in (("EDGE", 10_000, 11_000), ("OVER", 10_000, 11_003), ("UNDER", 10_000, 8_997), ("FIRST", 0, 100)):
        two_months(*each)
    sample.invoices("2026-04-01")
    Company.objects.create(name="Prairie Signal", review=required, review_percent=10)
    assert sorted(ban for ban, each in due().items() if each.state == "ready") == issued
    complete(open_run(MAY))
    assert sorted(totals()) == issued
    assert Approval.objects.waiting().count() == 4 - len(issued)


def test_a_dry_run_shows_the_same_figures():
    two_months("A", 10_000, 700)
    sample.invoices("2026-04-01")
    said = run("bill", "--dry-run", "--date", "2026-05-01").text
    assert "A 2026-05-01 700 $2.80 -93.0% Ready, 1 warning" in said
    assert "Carrier A 2026-04-01 10,000 $40.00 -$37.20 volume -$37.20" in said


def test_today_counts_a_due_bill_until_a_run_has_dealt_with_it():
    two_months("A", 1000, 0)
    late = two_months("B", 0, 0)
    sample.account("CLOSED", start="2026-01-01", stop_date=D("2026-03-01"))
    assert [needs.bills_due(D(day)).count for day in ("2026-03-01", "2026-04-01")] == [1, 2]
    complete(open_run(D("2026-04-01")))
    assert needs.bills_due(D("2026-04-02")).count == 0
    sample.usage(late, 100)
    assert needs.bills_due(D("2026-04-02")).count == 1
