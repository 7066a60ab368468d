"""From a clean March, each test plants one thing in April."""

import pytest

from settlement.billing.bill import Bill
from settlement.billing.plan import plan_bill
from settlement.billing.review import dismiss
from tariffs.models import Rate
from tests import sample
from tests.sample import D

pytestmark = pytest.mark.django_db

TULSA = "TULSOKTBDS0"


@pytest.fixture
def account():
    made = sample.account()
    Rate.objects.filter(tariff__code="INVENTED-ILEC", rate="0.003").update(rate="0.005")
    sample.factor("PVU-DEFAULT", 0)
    month(made, "03", 31)
    assert [outcome.warnings for outcome in sample.bill("2026-04-01")] == [(), ()]
    return made


def month(account, number="04", days=30, minutes=1000, skip=(), offices=(sample.OFFICE, TULSA), **fields):
    upload = sample.upload()
    for day in set(range(1, days + 1)) - set(skip):
        for office in offices:
            sample.usage(account, minutes, f"2026-{number}-{day:02}", end_office=office, upload=upload, **fields)


def warnings(account, run_date="2026-05-01"):
    return plan_bill(Bill(account, D("2026-05-01"), D(run_date))).charges.warnings


def only(account, code):
    [warning] = warnings(account)
    assert warning.key.split(":")[0] == code
    return warning.message


def test_a_month_like_the_last_gets_no_warning_even_half_way_through(account):
    month(account, days=14)
    assert warnings(account, "2026-04-16") == []
    month(account, skip=range(15))
    assert warnings(account) == []


def test_a_missing_day(account):
    month(account, skip=[17])
    assert "2026-04-17" in only(account, "missing-days")


def test_a_silent_end_office(account):
    month(account, minutes=2000, offices=[sample.OFFICE])
    assert TULSA in only(account, "silent-offices")


def test_no_usage_at_all(account):
    assert TULSA in only(account, "silent-offices")


def test_a_sharp_change(account):
    month(account, minutes=400)
    assert "60% below" in only(account, "sharp-change")


def test_a_reported_piu_far_from_the_measured_one(account):
    sample.factor("PIU", 40, "2026-04-10", account)
    month(account)
    assert "40%, and 100% was measured" in only(account, "piu-gap")


def test_a_high_share_of_unknown_jurisdiction(account):
    month(account, minutes=200)
    month(account, minutes=800, jurisdiction="")
    assert "80%" in only(account, "unknown-jurisdiction")


def test_a_factor_that_was_not_renewed(account):
    sample.factor("PIU", 40, "2026-01-10", account)
    month(account, jurisdiction="")
    assert "due on 2026-04-15" in only(account, "stale-factor")


def test_a_query_rate_above_the_fcc_cap(account):
    scope = {"jurisdiction": "interstate", "effective": "2026-04-01"}
    sample.rate("8YY query", "0.0003", tariff="INVENTED-FCC", unit="query", **scope)
    month(account, traffic="8yy", queries=10)
    assert "$0.0003 a query" in only(account, "8yy-cap")


def test_an_interstate_rate_above_the_ilecs(account):
    sample.rate("Port", "0.0011", tariff="INVENTED-FCC", effective="2026-04-01")
    month(account)
    assert "$0.0051 a minute" in only(account, "ilec-benchmark")


@pytest.mark.parametrize(("terminating", "ratio"), [(1200, 6), (600, 3)])
def test_an_access_stimulation_ratio(account, terminating, ratio):
    month(account, minutes=200)
    month(account, minutes=terminating, direction="terminating")
    assert f"{ratio} or more times" in only(account, "stimulation")


def test_a_dismissed_warning_is_not_raised_again(account):
    month(account, skip=[17])
    dismiss(account, warnings(account)[0], "The switch was down.")
    assert warnings(account) == []
