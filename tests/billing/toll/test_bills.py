import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from accounts.models import Account, Subscription, Upload
from settlement.billing.voids import rebill, void_invoice
from settlement.ledger.models import Invoice, Payment
from settlement.ledger.operations.payments import return_payment
from settlement.reports.billed_usage import billed_by_month
from settlement.usage.models import TollCall
from tariffs.models import Provision
from tariffs.operations.filings import install_library
from tests.commands import run
from tests.sample import bill, invoices

CALLS = "account,start,seconds,service\n"
MY_TARIFF = """
    code: MINE
    extends: OCC-RESELLER
    plans:
      effective: 2026-01-01
      offered:
        nights:
          name: Cheap Nights
          monthly: {amount: 3.00}
          installation: {amount: 10.00}
          services:
            outbound: {name: calls, timing: 18/6, per_minute: {day: 0.11, evening: 0.07, night: 0.05}}
"""


def totals(run_date):
    return [str(invoice.total) for invoice in invoices(run_date)]


def test_new_wats_lines_pay_installation_and_their_first_days(subscribe):
    subscribe("outward-wats", "ATT-OK-WATS", start="2026-03-17", lines=2)

    assert totals("2026-04-01") == ["723.80"]  # 2 x (307.00 + 15/30 x 36.60 + 36.60)


def test_a_plan_that_stops_is_credited_its_unused_days(subscribe):
    subscribe("business-anytime-750", stop="2026-03-22")

    assert totals("2026-05-01") == ["30.00", "-10.00"]


def test_a_late_call_finds_its_own_months_allowance_used_up(subscribe, load):
    subscribe("residential-anytime-100")
    load(CALLS + "A,2026-03-02 09:00,5400,outbound")
    assert totals("2026-04-01") == ["10.00", "10.00"]

    load(CALLS + "A,2026-03-20 09:00,1200,outbound\nA,2026-04-02 09:00,1200,outbound")
    (invoice,) = invoices("2026-05-01")

    assert invoice.total == Decimal("10.70")  # 10 of March's 110 minutes at 0.07; April's are included
    assert sorted(str(item.amount) for item in invoice.calls.all()) == ["0.00", "0.70"]
    assert not TollCall.objects.unbilled().exists()


def test_a_late_call_within_a_minimum_that_was_billed_costs_nothing_more(subscribe, load):
    subscribe("residential-basic-2", stop="2026-04-01")
    assert totals("2026-04-01") == ["6.95"]

    load(CALLS + "A,2026-03-20 09:00,600,outbound")

    assert totals("2026-05-01") == ["0.00"]


def test_a_withdrawn_file_is_taken_back_once(subscribe, load):
    subscribe("obsolete-standard")
    load(CALLS + "A,2026-03-02 09:00,600,outbound")
    assert totals("2026-04-01") == ["1.90"]

    assert run("withdraw", Upload.objects.get(kind="toll").pk).status == 0

    assert totals("2026-07-01") == ["-1.90"]


def test_a_subscription_entered_late_is_billed_for_the_months_it_missed(subscribe, load):
    subscribe("toll-free")
    assert totals("2026-05-01") == ["7.50"] * 3

    load("account,plan,start\nA,business-basic-2,2026-03-10")

    # 7.50 and three minimums. Then 7.50, one minimum, and 1.5% of the 22.50 that is overdue.
    assert totals("2026-07-01") == ["28.35", "14.79"]


def test_a_corrected_term_changes_the_discount_of_earlier_months(subscribe, load):
    subscribe("network-plus")
    load(CALLS + "A,2026-03-02 09:00,60000,outbound")
    assert totals("2026-04-01") == ["187.00"]
    corrected = "account,plan,start,term_months\nA,network-plus,2026-01-01,24"

    assert "--replace" in load(corrected, refused=True)
    assert Upload.objects.latest("pk").remedy == "replace"
    load(corrected, "--replace")

    assert totals("2026-05-01") == ["-11.00"]  # 5% of 220.00


def test_a_plans_discount_is_not_charted_as_access_usage(subscribe, load):
    subscribe("network-plus")
    load(CALLS + "A,2026-03-02 09:00,60000,outbound")
    [invoice] = invoices("2026-04-01")

    assert invoice.lines.filter(kind="discount").exists()
    assert billed_by_month(Account.objects.all(), 12) == {}


def test_leaving_network_plus_early_costs_the_years_average_for_each_month_left(subscribe, load):
    subscribe("network-plus", term_months=24, stop="2026-05-01")
    load(CALLS + "A,2026-03-02 09:00,60000,outbound\nA,2026-04-02 09:00,30000,outbound")

    # Less 20%: 176.00 and 88.00, which average 132.00. Twenty months are left.
    assert totals("2026-07-01") == ["176.00", "2728.00"]


def test_a_term_that_ran_its_course_costs_nothing_to_leave(subscribe, load):
    subscribe("network-plus", start="2024-04-01", term_months=24, stop="2026-04-01")
    load(CALLS + "A,2026-03-02 09:00,60000,outbound")

    assert totals("2026-05-01") == ["176.00"]


def test_calls_on_either_side_of_local_midnight_go_on_different_bills(subscribe, load):
    subscribe("obsolete-standard")
    load(CALLS + "A,2026-04-01T04:59:59Z,60,outbound\nA,2026-04-01 00:00:00,120,outbound")

    assert totals("2026-05-01") == ["0.19", "0.38"]


def test_a_call_without_its_miles_holds_the_bill_until_it_is_replaced(subscribe, load):
    subscribe("obsolete-operator")
    load(CALLS + "A,2026-03-02 09:00,60,collect")
    assert "depends on distance" in bill("2026-04-01")[-1].reason
    with_miles = "account,start,seconds,service,miles\nA,2026-03-02 09:00,60,collect,8.2"

    assert "--replace" in load(with_miles, refused=True)
    load(with_miles, "--replace")

    assert totals("2026-04-01") == ["1.80"]  # 9 miles: 0.15 + 1.65


def test_a_tariff_that_extends_the_reseller_terms_takes_their_periods_rounding_and_due_date(subscribe, load):
    load(MY_TARIFF, name="mine.yaml")
    subscribe("nights", "MINE")
    load(CALLS + "A,2026-03-02 16:59:00,87,outbound")

    _, april = invoices("2026-04-01")

    assert april.total == Decimal("3.14")  # 0.11 + 0.5 x 0.07, rounded down
    assert str(april.due_date) == "2026-04-16"


def promotions(*runs):
    entries = (
        f"      run-{n}: {{name: Spring, first_day: {first}, last_day: {last}, installation_waived: 100%,"
        " monthly_waived: 50%, months: 1}\n"
        for n, (first, last) in enumerate(runs)
    )
    return f"{MY_TARIFF}    promotions:\n      effective: 2025-01-01\n{''.join(entries)}"


def test_a_promotion_waives_part_of_a_new_subscriptions_fees(subscribe, load):
    load(promotions(("2026-03-01", "2026-03-31")), name="mine.yaml")
    subscribe("nights", "MINE", start="2026-03-01")

    assert totals("2026-05-01") == ["1.50", "3.00", "3.00"]


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        ([("2025-01-01", "2025-06-30"), ("2025-07-01", "2026-01-01")], "would run 366 days"),
        ([("2025-01-01", "2025-12-31"), ("2026-06-29", "2026-07-31")], "again for 180 days"),
        ([("2025-01-01", "2025-12-31"), ("2026-06-30", "2026-07-31")], ""),
    ],
)
def test_the_reseller_terms_limit_how_long_a_promotion_runs(load, runs, reason):
    assert reason in load(promotions(*runs), name="mine.yaml", refused=bool(reason))


def test_a_new_version_of_a_plan_prices_calls_from_its_own_day(subscribe, load):
    subscribe("obsolete-standard")
    load(
        """
        code: CBTS-OK-4
        plans:
          effective: 2026-03-15
          offered:
            obsolete-standard: {name: Standard, services: {outbound: {name: calls, per_minute: 0.255}}}
        """,
        name="new.yaml",
    )
    load(CALLS + "A,2026-03-14 09:00,60,outbound\nA,2026-03-15 09:00,60,outbound")

    assert totals("2026-04-01") == ["0.44"]


def test_calls_wait_in_suspense_until_their_account_exists(subscribe, load):
    assert "suspense" in load(CALLS + "A,2026-03-02 09:00,600,outbound\nA,2026-02-27 09:00,600,outbound")
    subscribe("obsolete-standard")

    assert totals("2026-04-01") == ["1.90"]
    assert TollCall.objects.suspended().count() == 1


def test_files_that_overlap_bill_each_call_once(subscribe, load):
    subscribe("obsolete-standard")
    first, second = "A,2026-03-02 09:00,600,outbound\n", "A,2026-03-03 09:00,600,1+\n"
    load(CALLS + first + first)

    assert "already on file: 2" in load(CALLS + first + first + second)
    assert totals("2026-04-01") == ["5.70"]


def test_a_row_repeated_with_both_its_numbers_is_one_call(subscribe, load):
    subscribe("obsolete-standard")
    rows = "A,2026-03-02 09:00,600,outbound,4055550100,9185550100\n"
    rows += 'A,2026-03-02 09:00,600,outbound,(405) 555-0100,"19,185,550,100"'

    assert "repeat another row: 1" in load("account,start,seconds,service,calling,called\n" + rows)


def test_a_wrong_service_refuses_the_file_with_a_suggestion(subscribe, load):
    subscribe("business-basic-2")

    assert "Did you mean outbound" in load(CALLS + "A,2026-03-02 09:00,60,outbund", refused=True)
    assert not TollCall.objects.exists()


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("A,busness-anytime-500,2026-03-01", "Did you mean business-anytime-500"),
        ("A,Business Basic II,2026-03-01", "Give that one a stop first"),
        ("A,prepaid-card,2026-03-01", "Prepaid and billed plans cannot share"),
    ],
)
def test_a_subscription_that_cannot_be_billed_is_refused(subscribe, load, row, reason):
    subscribe("business-basic-2")

    assert reason in load(f"account,plan,start\n{row}", refused=True)
    assert (Subscription.objects.count(), Invoice.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    ("plan", "tariff", "charge", "april"),
    [
        ("business-anytime-4000", "CBTS-OK-4", "outage,10.6", "147.71"),  # 150.00 less 11/720 of it
        ("business-anytime-4000", "CBTS-OK-4", "outage,1.9", "150.00"),
        ("800-service", "ATT-OK-WATS", "outage,37", "34.81"),  # 37.30 less 2/30 of it
        ("800-service", "ATT-OK-WATS", "number-change,1", "55.80"),
        ("toll-free", "CBTS-OK-4", "time-of-day-routing,1", "107.50"),
    ],
)
def test_a_plans_outages_and_orders_follow_its_tariff(subscribe, load, plan, tariff, charge, april):
    subscribe(plan, tariff)
    load(f"account,date,charge,quantity\nA,2026-03-10,{charge}")

    assert totals("2026-04-01")[-1] == april


def test_a_returned_check_costs_its_fee_and_leaves_the_bill_overdue(subscribe, load):
    subscribe("business-anytime-4000")
    invoices("2026-03-01")
    load("account,received,amount,reference\nA,2026-03-20,150,1001")
    return_payment(Payment.objects.get(), date(2026, 3, 25))

    # March's bill is due on April 1, so it is first overdue on May's: 1.5% of 150.00.
    assert totals("2026-04-01") + totals("2026-05-01") == ["170.00", "152.25"]


def test_a_voided_invoices_calls_fees_and_minimum_go_on_the_next_bill(subscribe, load):
    subscribe("business-basic-2")
    subscribe("toll-free")
    load(CALLS + "A,2026-03-02 09:00,600,outbound")
    void_invoice(invoices("2026-04-01")[-1], date(2026, 4, 2), "Sent in error")

    (may,) = invoices("2026-05-01")

    assert may.total == Decimal("28.90")  # two minimums and two fees
    assert may.calls.count() == 1


def test_a_rebill_takes_in_a_late_call_and_the_next_bill_does_not_repeat_it(subscribe, load):
    subscribe("obsolete-standard")
    load(CALLS + "A,2026-03-02 09:00,600,outbound")
    (april,) = invoices("2026-04-01")
    load(CALLS + "A,2026-03-03 09:00,600,outbound")

    again = rebill(april, date(2026, 4, 2), "A call was missing")

    assert (again.total, again.calls.count()) == (Decimal("3.80"), 2)
    assert totals("2026-05-01") == []


def test_the_plan_in_the_manual_loads_and_bills(subscribe, load):
    manual = (Path(__file__).parents[3] / "docs" / "toll-plans.md").read_text()
    load(re.search(r"```yaml\n(.*?)```", manual, re.S)[1], name="prairie.yaml")
    subscribe("evenings", "PRAIRIE-LD")
    load(CALLS + "A,2026-03-02 16:00,4200,outbound")

    assert totals("2026-04-01") == ["4.95", "5.65"]  # the day hour is included; ten evening minutes at 0.07


def test_the_manuals_multijurisdictional_plan_bills_the_months_minutes_in_bulk(subscribe, load):
    manual = (Path(__file__).parents[3] / "docs" / "toll-plans.md").read_text()
    load(re.findall(r"```yaml\n(.*?)```", manual, re.S)[-1], name="section-f.yaml")
    subscribe("multijurisdictional-800", "ATT-OK-WATS")
    load(CALLS + "A,2026-03-02 09:00,5965,inbound\nA,2026-03-03 09:00,5,inbound\nA,2026-03-04 09:00,5,inbound")

    assert totals("2026-04-01") == ["2.00"]  # 100 minutes at 0.02


@pytest.mark.parametrize(
    ("charge", "fund"),
    [
        ("time-of-day-routing,1,,,", "2.40"),  # 2% of 20.00 + 100.00
        ("outage,36,,,", "0.38"),  # 2% of 20.00 less 36/720 of it
        ("other,1,50,Handset,", "0.40"),
        ("credit,1,5,Cut off calls,business-anytime-500", "0.30"),
    ],
)
def test_the_fund_is_recovered_on_a_toll_tariffs_one_time_charges_and_credits(subscribe, load, charge, fund):
    subscribe("business-anytime-500")
    load("tax,effective,percent\nOklahoma USF,2026-01-01,2%")
    load(f"account,date,charge,quantity,amount,description,plan\nA,2026-03-10,{charge}")

    assert invoices("2026-04-01")[-1].lines.get(kind="tax").amount == Decimal(fund)


def test_an_upgrade_has_the_payphone_surcharge_cite_its_own_section(subscribe, load):
    subscribe("business-basic-2")
    earlier = Provision.objects.get(tariff__code="CBTS-OK-4", key="call_rules")
    del earlier.content["payphone_section"]
    earlier.save()
    load("account,start,seconds,service,payphone\nA,2026-03-02 09:00,60,inbound,yes")

    install_library()

    line = invoices("2026-04-01")[-1].lines.get(description__endswith="payphone surcharge")
    assert (line.amount, line.section) == (Decimal("0.60"), "4.4.6")


CORRECTION = """
    code: CBTS-OK-4
    plans:
      effective: 2017-12-01
      offered:
        obsolete-standard: {name: Standard, services: {outbound: {name: calls, per_minute: 0.18}}}
"""


@pytest.mark.parametrize("others_lost", [False, True])
def test_a_correction_of_one_plan_leaves_the_others_and_outlasts_an_upgrade(subscribe, load, others_lost):
    load(CORRECTION, name="correction.yaml")
    if others_lost:
        plans = Provision.objects.get(tariff__code="CBTS-OK-4", key="plans")
        plans.content["offered"] = {"obsolete-standard": plans.content["offered"]["obsolete-standard"]}
        del plans.content["shared"]
        plans.save()
        install_library()
    subscribe("obsolete-standard")
    subscribe("business-anytime-500", ban="B", carrier="Birch")
    load(CALLS + "A,2026-03-02 09:00,600,outbound\nB,2026-03-02 09:00,20,directory")

    assert not any(each.changes["changed"] for each in install_library())
    assert totals("2026-04-01") == ["1.80", "20.00", "20.99"]


def test_a_plan_whose_code_is_corrected_takes_its_aliases_along(load):
    with_alias = MY_TARIFF.replace("name: Cheap Nights", "name: Cheap Nights\n          aliases: [owl]")
    load(with_alias, name="mine.yaml")
    load(with_alias.replace("nights:", "late:"), name="mine.yaml")

    assert list(Provision.objects.get(tariff__code="MINE").content["offered"]) == ["late"]
