from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.prepaid import Attempt, Purse, authorize, finish, pay_in
from settlement.billing.refunds import refund, refundable
from settlement.ledger.operations.payments import record_payment
from settlement.usage.models import TollCall
from tests.people import carrier_api, staff_api
from tests.sample import invoices
from tests.tariffs.engine.toll.helpers import CENTRAL

NOW = datetime(2026, 3, 10, 9, tzinfo=CENTRAL)
HOME = Attempt(called="(405) 555-0100")


@pytest.fixture
def account(subscribe):
    """$20 at $0.16 a minute."""
    subscribe("prepaid-collect-jail", "PRODIGY-OK-1", adp=400)
    made = Account.objects.get()
    record_payment(made, date(2026, 3, 2), Decimal(20), "1001")
    return made


def test_a_call_is_allowed_what_the_balance_pays_for_and_is_charged_what_it_used(account):
    leave = authorize(account, HOME, NOW)
    assert (leave.minutes, leave.service, Purse(account, NOW).available) == (125, "collect", 0)

    finish(leave, 61, NOW)

    assert Purse(account, NOW).available == Decimal("19.68")
    (statement,) = invoices("2026-04-01")
    assert statement.amount_due == Decimal("-19.68")
    assert Purse(account, NOW + timedelta(days=30)).available == Decimal("19.68")


def test_a_second_call_gets_only_what_the_first_has_not_set_aside(account):
    authorize(account, Attempt(called=HOME.called, minutes=100), NOW)

    assert authorize(account, HOME, NOW).minutes == 25
    with pytest.raises(Refusal, match="for calls under way"):
        authorize(account, HOME, NOW)


@pytest.mark.django_db(transaction=True)
def test_calls_at_the_same_moment_cannot_spend_the_same_money(account):
    together = Barrier(4)

    def attempt(_):
        together.wait()
        try:
            return authorize(account, Attempt(called=HOME.called, minutes=50), NOW).minutes
        except Refusal:
            return 0
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(attempt, range(4))) == [0, 25, 50, 50]


def test_posting_a_call_twice_charges_it_once(account):
    leave = authorize(account, HOME, NOW)
    finish(leave, 61, NOW)
    finish(leave, 61, NOW)

    assert TollCall.objects.count() == 1
    with pytest.raises(Refusal, match="already posted"):
        finish(leave, 600, NOW)


def test_a_call_that_overran_or_was_posted_late_never_overdraws(account):
    forgotten, later = authorize(account, HOME, NOW), NOW + timedelta(hours=3)
    finish(authorize(account, Attempt(called=HOME.called, minutes=120), later), 9000, later)

    assert finish(forgotten, 600, later).call.milliseconds == 5 * 60_000
    assert Purse(account, later).available == 0


def test_tax_is_kept_back_from_the_minutes(account, load):
    load("tax,percent,effective,applies_to\nOklahoma USF,10,2026-01-01,retail intrastate")

    assert authorize(account, HOME, NOW).minutes == 113  # 18.08 + 1.81


def test_a_payment_fee_comes_out_of_the_balance_at_once(account):
    pay_in(account, Decimal(50), "1002", NOW, fee="payment-agent")

    assert Purse(account, NOW).available == Decimal("64.05")


def test_a_payment_counts_only_from_the_day_it_is_received(account):
    record_payment(account, date(2026, 3, 11), Decimal(50), "1002")

    assert Purse(account, NOW).available == 20


def test_only_a_collect_account_has_its_payments_capped(account, subscribe, load):
    subscribe("prepaid-prison", "PRODIGY-OK-1", ban="B")
    payments = "account,received,amount,reference\n{},2026-03-03,50.01,1002"

    assert "at most $50.00" in load(payments.format("A"), refused=True)
    load(payments.format("B"))


def test_a_refund_leaves_what_unbilled_calls_have_used(account):
    finish(authorize(account, HOME, NOW), 600, NOW)

    assert refundable(account, NOW) == Decimal("18.40")
    with pytest.raises(Refusal, match=r"has \$18.40 of prepaid balance"):
        refund(account, NOW.date(), Decimal(20), "R1", NOW)
    refund(account, NOW.date(), Decimal("18.40"), "R1", NOW)
    assert invoices("2026-04-01")[0].amount_due == 0


def test_a_balance_lapses_six_months_after_the_last_call_and_later_money_does_not(account):
    finish(authorize(account, HOME, NOW), 600, NOW)
    last_day = datetime(2026, 9, 10, 23, tzinfo=CENTRAL)
    record_payment(account, date(2026, 9, 20), Decimal(5), "1002")

    assert Purse(account, last_day).available == Decimal("18.40")
    assert Purse(account, last_day + timedelta(hours=1)).available == 0
    issued = [(str(each.bill_date), str(each.total), str(each.amount_due)) for each in invoices("2027-06-01")]
    assert issued == [("2026-04-01", "1.60", "-18.40"), ("2026-10-01", "18.40", "-5.00")]


def test_a_lapsed_balance_is_not_refunded_but_a_refund_paid_in_time_can_be_entered_late(account):
    finish(authorize(account, HOME, NOW), 600, NOW)
    invoices("2026-09-01")
    too_late = datetime(2026, 9, 11, 9, tzinfo=CENTRAL)

    with pytest.raises(Refusal, match=r"has \$0.00 of prepaid balance"):
        refund(account, too_late.date(), Decimal(1), "R1", too_late)
    refund(account, date(2026, 9, 10), Decimal(1), "R1", too_late)

    (statement,) = invoices("2026-10-01")
    assert (statement.total, statement.amount_due) == (Decimal("17.40"), 0)


def test_a_call_loaded_late_undoes_a_lapse(account, load):
    finish(authorize(account, HOME, NOW), 600, NOW)
    invoices("2026-10-01")

    load("account,start,seconds,service\nA,2026-08-01 09:00,60,collect")

    assert invoices("2026-11-01")[0].amount_due == Decimal("-18.24")


def test_a_switch_asks_for_minutes_and_posts_the_call_through_the_api(account):
    switch = staff_api()

    leave = switch.post("/api/v1/prepaid-calls/", {"account": "A", "called": "14055550100", "minutes": 15}).json()
    posted = switch.post(f"/api/v1/prepaid-calls/{leave['id']}/finish/", {"seconds": 61}).json()

    assert (leave["minutes"], leave["amount"], posted["charged_seconds"]) == (15, "2.40", 61)
    assert switch.get("/api/v1/prepaid-balances/A/").json()["available"] == "19.68"
    assert carrier_api("Birch").get("/api/v1/prepaid-balances/A/").status_code == 404
    assert carrier_api().post(f"/api/v1/prepaid-calls/{leave['id']}/finish/", {"seconds": 0}).status_code == 403


@pytest.mark.parametrize(
    ("number", "reason"),
    [("1-800-555-0100", "toll-free numbers are blocked"), ("411", "directory"), ("0 900 555 0100", "ten digits")],
)
def test_a_blocked_number_is_refused_with_its_kind(account, number, reason):
    with pytest.raises(Refusal, match=reason):
        authorize(account, Attempt(called=number), NOW)


def test_the_api_refunds_no_more_than_is_left_of_a_prepaid_balance(subscribe):
    subscribe("prepaid-prison", "PRODIGY-OK-1")
    switch, today = staff_api(), timezone.localdate()
    switch.post("/api/v1/prepaid-balances/A/top-up/", {"amount": "20", "reference": "1", "fee": "payment-automated"})

    answer = switch.post("/api/v1/balances/A/refund/", {"issued": today, "amount": "20", "reference": "R1"})

    assert answer.status_code == 400
    assert "$17.00 of prepaid balance" in answer.json()["detail"]
