"""A price that changes after it was billed. Interstate minutes cost $0.004 until a test changes that."""

import json
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.models import Account
from accounts.operations.tariff_changes import change_tariffs
from settlement.billing import decisions, differences, issue, out_of_date
from settlement.billing.models import Difference
from settlement.billing.out_of_date import look_again
from settlement.ledger.models import Invoice, TaxRate
from tariffs.models import Rate, Tariff
from tariffs.operations.rates import supersede_rate
from tests import people, sample
from tests.books import amounts, bill, owing, pay, use
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db
USAGE = "account,month,end_office,direction,routing,jurisdiction,minutes\nA,2026-03,{},originating,direct,interstate,{}"


def reprice(figure, effective="2026-03-01"):
    scope = {"jurisdiction": "interstate", "direction": "originating", "traffic": "regular"}
    if old := Rate.objects.filter(tariff__code="INVENTED-FCC", effective_date=effective, superseded_at=None).first():
        supersede_rate(old, Decimal(figure), "Corrected")
    else:
        sample.rate("Local switching", figure, tariff="INVENTED-FCC", effective=effective, **scope)
    return " ".join(look_again().sentences())


def listed():
    return [(each["invoice"], each["difference"]) for each in json.loads(run("adjust", "--format", "json").out)]


def paid(amount=10_000, ban="A"):
    """Paid for good, so that no late charge comes into it."""
    invoice = owing(amount, ban)
    pay(invoice.account, 50_000, "2026-04-02")
    return invoice.account


@pytest.fixture
def load(tmp_path):
    def loading(name, text, *options):
        (tmp_path / name).write_text(text)
        result = run("load", tmp_path / name, *options)
        assert result.status == 0, result.text
        return result.text

    return loading


def test_a_difference_is_named_at_once_repeated_by_every_run_and_billed_only_when_accepted():
    account = paid()
    assert "Invoice 000001 (A) is out of date by -$2,500.00" in reprice("0.003")
    assert "Invoice 000001 (A) is out of date by -$2,500.00" in run("bill", "--date", "2026-05-01").text
    assert Invoice.objects.count() == 1

    assert run("adjust", "--accept").status == 0
    assert amounts(bill(account, "2026-05-01")) == ["-10000.00", "7500.00"]
    assert (listed(), Difference.objects.get().billed_on_id, bill(account, "2026-06-01")) == ([], 2, None)


def test_a_price_that_goes_back_leaves_nothing_to_decide():
    paid()
    reprice("0.003")
    assert reprice("0.004") == "No longer out of date: 000001."
    assert not Difference.objects.exists()


def test_a_decision_is_of_a_figure():
    account = paid()
    reprice("0.003")
    decisions.accept(Difference.objects.all())
    reprice("0.002")
    assert (listed(), bill(account, "2026-05-01")) == ([("000001", "-5000.00")], None)


def test_a_bill_prints_only_the_lines_that_changed():
    account = sample.account()
    sample.usage(account, 100_000, routing="tandem")
    pay(account, 500, "2026-03-20")
    assert amounts(bill(account, "2026-04-01")) == ["400.00", "100.00"]
    reprice("0.003")
    run("adjust", "--accept")
    assert amounts(bill(account, "2026-05-01")) == ["-400.00", "300.00"]


def test_a_difference_that_was_left_stays_left_through_later_changes(load):
    account = paid()
    reprice("0.005")
    assert run("adjust", "--leave", " ").status == 1
    assert "$2,500.00 on 1 invoice is left" in run("adjust", "--leave", "Agreed").text

    load("late.csv", USAGE.format(sample.OFFICE, 1000), "--add")
    assert (bill(account, "2026-05-01").total, listed()) == (5, [])  # The new minutes take the new price.
    reprice("0.006")
    assert listed() == [("000001", "2500.00"), ("000002", "1.00")]
    run("adjust", "--accept")
    assert (bill(account, "2026-06-01").total, listed()) == (2501, [])
    assert run("reconcile").status == 0


def test_usage_is_taken_back_as_it_was_billed_while_its_price_waits_for_a_decision(load):
    account = sample.account()
    load("one.csv", USAGE.format(sample.OFFICE, 600_000))
    load("two.csv", USAGE.format(sample.OFFICE, 400_000), "--add")
    pay(account, 4000, "2026-03-20")
    bill(account, "2026-04-01")
    reprice("0.003")
    run("withdraw", "two.csv")
    assert (bill(account, "2026-05-01").total, listed()) == (-1600, [("000001", "-600.00")])
    assert "one.csv" in (explained := run("explain", 2, 2).text) and "two.csv" not in explained


def test_past_the_limit_a_decrease_is_credited_and_an_increase_is_not_billed():
    low, high = paid(ban="A"), sample.account("B", "Birch")
    sample.usage(high, 100_000, routing="tandem")
    pay(high, 500, "2026-03-20")
    sample.bill("2026-04-01")
    reprice("0.003")
    scope = {"jurisdiction": "interstate", "routing": "tandem", "effective": "2026-03-01"}
    sample.rate("Tandem transport", "0.009", tariff="INVENTED-FCC", **scope)
    assert "does not charge its increase of $700.00" in run("adjust", "--accept").text
    assert "would add $700.00" in run("bill", "--date", "2026-08-01").text
    assert [(each.account, each.total) for each in Invoice.objects.filter(number__gt=2)] == [(low, -2500)]


def test_a_back_dated_tax_is_a_difference_and_what_is_taken_back_bears_the_tax_it_bore(load):
    TaxRate.objects.create(name="Sales", percent=4, applies_to="all", effective_date=D("2026-01-01"))
    account = sample.account()
    load("one.csv", USAGE.format("OKCYOKCEDS0", 250_000))
    load("two.csv", USAGE.format("TULSOKTBDS0", 25_000))
    pay(account, 2000, "2026-03-20")
    bill(account, "2026-04-01")
    raised = "tax,percent,effective\nSales,5%,2026-03-01"
    assert "would be out of date by $11.00" in load("tax.csv", raised, "--dry-run") and listed() == []
    assert "is out of date by $11.00" in load("tax.csv", raised)
    run("withdraw", "two.csv")
    assert (amounts(bill(account, "2026-05-01")), listed()) == (["-100.00", "-4.00"], [("000001", "10.00")])
    run("adjust", "--accept")
    assert amounts(bill(account, "2026-06-01")) == ["-40.00", "50.00"]


def test_a_dated_change_of_tariff_applies_from_its_day():
    account = sample.account()
    sample.usage(account, 31_000, "2026-03-01", "2026-03-31")
    bill(account, "2026-04-01")
    sample.rate("Switching", "0.009", tariff="FCC-2")
    change_tariffs(account, {"interstate_tariff": Tariff.objects.get(code="FCC-2")}, D("2026-03-22"))
    assert listed() == [("000001", "50.00")]  # 10 days of 1,000 minutes, at $0.005 more.


@pytest.mark.parametrize(("flags", "total"), [((), 22_500), (("--keep-tariffs",), 10_000)])
def test_a_change_of_tariff_with_no_date_reaches_back_only_through_a_rebill(flags, total):
    account = Account.objects.get(pk=paid().pk)
    account.interstate_tariff = sample.rate("Switching", "0.009", tariff="FCC-2").tariff
    account.save()
    assert listed() == []
    arguments = ("rebill", 1, "--reason", "Wrong tariff", "--date", "2026-04-10", *flags)
    assert run(*arguments, "--dry-run").status == 0 and Invoice.objects.count() == 1
    assert run(*arguments).status == 0
    assert (Invoice.objects.last().total, listed()) == (total, [])


def test_the_rebill_page_asks_which_tariffs(clerk, set_today):
    set_today("2026-04-10")
    account = Account.objects.get(pk=paid().pk)
    account.interstate_tariff = sample.rate("Switching", "0.009", tariff="FCC-2").tariff
    account.save()
    url = reverse("admin:ledger_invoice_rebill", args=[1])
    assert "The total would be $22,500.00" in clerk.get(url).text
    assert "required" in clerk.post(url, {"reason": "Wrong tariff"}).text
    clerk.post(url, {"reason": "Wrong tariff", "new_tariffs": "new", "expected_total": "10000.00"})
    assert Invoice.objects.last().total == 22_500


def test_pages_name_the_invoices_and_decide_many_at_once(clerk, set_today):
    set_today("2026-04-10")
    for ban in "ABC":
        paid(1000, ban)
    tax = {"name": "Sales", "percent": "5", "applies_to": "all", "effective_date": "2026-01-01"}
    page = clerk.post(reverse("admin:ledger_taxrate_add"), tax, follow=True)
    assert "Invoice 000003 (C) is out of date by $50.00" in page.text
    assert "by $150.00 in all" in clerk.get("/admin/").text

    first, second, third = Difference.objects.values_list("pk", flat=True)
    decide = reverse("admin:billing_difference_decide_many")
    assert "reason" in clerk.post(decide, {"chosen": [first], "decision": "leave"}).context["form"].errors["__all__"][0]
    clerk.post(decide, {"chosen": [first, second], "decision": "rebill", "reason": "The tax was left off"})
    assert "decided since" in clerk.post(decide, {"chosen": [first], "decision": "accept"}).text
    clerk.post(reverse("admin:billing_difference_decide", args=[third]), {"decision": "leave", "reason": "Small"})
    assert ([each.total for each in Invoice.objects.filter(kind="rebill")], listed()) == ([1050, 1050], [])
    clerk.post(reverse("admin:billing_difference_reconsider", args=[third]))
    assert listed() == [("000003", "50.00")]


def test_the_api_names_the_invoices_and_takes_decisions(set_today):
    set_today("2026-04-10")
    account, api = paid(1000), people.staff_api()
    made = api.post("/api/v1/taxes/", {"name": "Sales", "percent": "5", "applies_to": "all", "effective": "2026-01-01"})
    assert [(each["invoice"], each["difference"]) for each in made.json()["out_of_date"]] == [("000001", "50.00")]
    assert people.carrier_api().get("/api/v1/out-of-date/").status_code == 403

    ids = [each["id"] for each in api.get("/api/v1/out-of-date/?status=open").json()["results"]]
    assert [api.post("/api/v1/out-of-date/accept/", {"ids": ids}).status_code for _ in "12"] == [200, 400]
    assert bill(account, "2026-05-01").total == 50
    assert api.delete(f"/api/v1/taxes/{made.json()['id']}/")["Out-Of-Date"] == "000001=-50.00"


def test_a_price_that_changes_while_a_bill_is_worked_out_is_not_missed():
    account = sample.account()
    use(account, 10_000)

    def as_the_price_changes(account, bill_date, run_date, shelf):
        if bill_date == D("2026-04-01"):
            assert shelf[account.interstate_tariff_id].rates
            reprice("0.003")
        return issue.bill_account(account, bill_date, run_date, shelf)

    list(issue.bill_carrier(account.carrier_id, D("2026-04-01"), bill_one=as_the_price_changes))
    assert listed() == [("000001", "-2500.00")]


def test_only_the_periods_that_a_change_touches_are_priced_again(monkeypatch):
    account, counts = sample.account(start="2025-03-01"), []
    pay(account, 5000, "2025-03-02")
    for month in range(2025 * 12 + 2, 2026 * 12 + 2):
        use(account, 100, f"{month // 12}-{month % 12 + 1:02}-10")
        with CaptureQueriesContext(connection) as queries:
            bill(account, f"{(month + 1) // 12}-{(month + 1) % 12 + 1:02}-01")
        counts.append(len(queries))
    assert counts[-1] == counts[2]

    looked_at = []
    monkeypatch.setattr(out_of_date, "find", lambda *given: looked_at.append(given[1]) or differences.find(*given))
    assert "out of date by -$25.00" in reprice(Decimal("0.003"), "2026-02-01")
    assert looked_at == [D("2026-03-01")]
