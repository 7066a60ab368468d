from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from accounts.models import Account, Factor
from accounts.queries.factors import first_bill_date, in_force
from accounts.queries.reporting import overdue_quarters, quarters
from tariffs.engine.access.factors import Reporting
from tests import sample
from tests.sample import D

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("kind", "received", "late"),
    [
        ("PVU-C", "2026-04-01", False),
        ("PVU-C", "2026-04-15", False),
        ("PVU-C", "2026-04-16", True),
        ("PVU-C", "2026-06-30", True),
        ("PVU-C", "2026-12-31", True),
        ("PVU-C", "2027-01-01", False),
        ("PIU", "2026-07-16", True),
        ("PSU", "2026-10-16", True),
        ("PVU", "2026-04-16", False),
        # The account started on March 1, after January's deadline.
        ("PVU-C", "2026-03-05", False),
    ],
)
def test_a_report_is_late_after_the_15th_of_its_quarters_first_month(kind, received, late):
    assert sample.factor(kind, 40, received, sample.account()).late is late


@given(st.dates(date(2000, 1, 1), date(2100, 1, 1)), st.integers(1, 28), st.sets(st.integers(1, 12), min_size=1))
def test_every_day_lies_in_one_reporting_quarter(day, due_day, months):
    rule = Reporting(day=due_day, months=tuple(months))
    this, following = rule.deadline(day), rule.next_deadline(day)
    assert this.replace(day=1) <= day < following.replace(day=1)
    assert rule.next_deadline(this) == following


def owed(day):
    return {str(quarter.account): quarter.owed for quarter in quarters(Account.objects.all(), D(day))}


def test_a_pvu_c_is_owed_each_quarter_and_a_piu_only_once_one_was_reported():
    sample.account("A")
    sample.factor("PSU", 60, "2026-03-02", sample.account("B"))
    sample.factor("PVU-C", 40, "2026-04-03", sample.account("C"))
    assert owed("2026-04-10") == {"A": ("PVU-C",), "B": ("PVU-C", "PIU"), "C": ()}
    assert owed("2026-07-01")["C"] == ("PVU-C",)
    assert overdue_quarters(D("2026-04-15")) == []
    assert [str(quarter.account) for quarter in overdue_quarters(D("2026-04-16"))] == ["A", "B"]


def test_toll_accounts_stopped_accounts_and_new_ones_owe_nothing():
    sample.account("TOLL", tariff="CBTS-OK-4")
    sample.account("GONE", stop_date=D("2026-04-02"))
    sample.account("NEW", start="2026-04-16")
    assert owed("2026-04-20") == {"NEW": ()}


def test_a_factor_received_on_a_bill_date_waits_for_the_next_bill():
    account = sample.account(bill_day=16)
    assert first_bill_date(account, D("2026-04-15")) == D("2026-04-16")
    assert first_bill_date(account, D("2026-04-16")) == D("2026-05-16")


def test_a_proposed_pvu_c_takes_the_place_of_one_filed_earlier_that_day():
    account = sample.account()
    sample.factor("PVU-P", 10)
    sample.factor("PVU-C", 20, "2026-04-10", account)
    proposed = Factor(kind="PVU-C", percent=Decimal(40), received_date=D("2026-04-10"))
    assert in_force(account, D("2026-05-01")).pvu.percent == 28
    assert in_force(account, D("2026-05-01"), [proposed]).pvu.percent == 46


def test_the_pius_in_force_name_only_the_traffic_that_differs():
    account = sample.account()
    sample.factor("PIU", 30, account=account)
    sample.factor("PIU", 70, account=account, trunk_group="12", applies_to="terminating")
    found = in_force(account, D("2026-05-01"))
    assert {traffic: piu.percent for traffic, piu in found.pius.items()} == {
        "all traffic": 30,
        "terminating traffic on trunk group 12": 70,
    }
    assert found.pvu is None
    assert "PVU-DEFAULT" in found.pvu_problem
