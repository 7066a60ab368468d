"""Toll calls follow the files that stand and their account's life. The plan charges 19 cents a minute."""

from decimal import Decimal

import pytest

from settlement.ledger.models import InvoiceLine
from settlement.reports.gaps import find_gaps
from tests.commands import run
from tests.sample import bill

CALLS = "account,start,seconds,service\n"
LIMITED = """
    code: LIMITED
    extends: OCC-RESELLER
    terms:
      effective: 2026-01-01
      billing_limit: {days: 45}
    plans:
      effective: 2026-01-01
      offered:
        flat:
          name: Flat
          services:
            outbound: {name: calls, timing: 60/60, per_minute: 0.19}
"""


@pytest.fixture(autouse=True)
def _march_is_billed(subscribe, load):
    load(LIMITED, name="limited.yaml")
    subscribe("flat", "LIMITED")
    load(CALLS + "A,2026-03-02 09:00,600,outbound\nA,2026-03-20 09:00,1200,outbound", name="march.csv")
    assert charged_by("2026-04-01") == Decimal("5.70")


def charged_by(run_date):
    bill(run_date)
    assert find_gaps() == []
    return sum(line.amount for line in InvoiceLine.objects.filter(kind="toll"))


def test_withdrawing_a_replacement_says_what_it_does_and_bills_nothing(load):
    assert "from $5.70 to $3.99" in load(CALLS + "A,2026-03-02 09:00,60,outbound", "--replace", name="wrong.csv")
    assert "from $3.99 to $5.70" in run("withdraw", "wrong.csv").text
    assert charged_by("2026-05-01") == Decimal("5.70")


def test_a_stop_entered_late_takes_back_the_calls_after_it(load):
    load("account,carrier,tariff,bill_day,start,stop\nA,Alder,LIMITED,1,2026-03-01,2026-03-15")
    assert charged_by("2026-05-01") == Decimal("1.90")


@pytest.mark.parametrize(("seconds", "charged"), [(300, "4.75"), (600, "5.70"), (6000, "5.70")])
def test_past_the_time_limit_calls_that_were_credited_are_billed_up_to_what_they_were(load, seconds, charged):
    run("withdraw", "march.csv")
    assert charged_by("2026-05-01") == 0
    # The call of March 25 is new.
    rows = [f"A,2026-03-02 09:00,{seconds}", "A,2026-03-20 09:00,1200", "A,2026-03-25 09:00,60"]
    load(CALLS + "\n".join(f"{row},outbound" for row in rows))
    assert [charged_by(day) for day in ("2026-06-01", "2026-07-01")] == [Decimal(charged)] * 2
