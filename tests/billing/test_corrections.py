"""Late usage, replaced usage and the time limit. An interstate originating minute costs $0.004."""

from decimal import Decimal

import pytest
from django.db.models import Sum

from settlement.billing.models import BilledUsage
from settlement.billing.records import rows_behind
from tests import sample
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db

TULSA = "TULSOKTBDS0"


def replace(row, minutes, **fields):
    row.retired_by = sample.upload("corrected.csv")
    row.save(update_fields=["retired_by"])
    return sample.usage(row.account, minutes, str(row.from_date), upload=row.retired_by, **fields)


def figures(invoice):
    return [(line.quantity, line.amount) for line in invoice.lines.all()]


def test_a_replaced_row_reverses_its_group_and_leaves_other_offices_alone():
    account = sample.account()
    wrong = sample.usage(account, 50_000)
    kept = sample.usage(account, 10_000, "2026-03-11")
    sample.usage(account, 70_000, end_office=TULSA)
    sample.bill("2026-04-01")
    right = replace(wrong, 20_000)
    [may] = sample.invoices("2026-05-01")
    assert figures(may) == [(-60_000, -240), (30_000, 120)]
    assert [set(rows_behind(line)) for line in may.lines.all()] == [{wrong, kept}, {kept, right}]
    assert BilledUsage.objects.aggregate(net=Sum("milliseconds"))["net"] == 100_000 * 60_000


def test_a_second_correction_takes_back_only_what_stands():
    row = sample.usage(sample.account(), 50_000)
    sample.bill("2026-04-01")
    row = replace(row, 20_000)
    sample.bill("2026-05-01")
    replace(row, 30_000)
    [june] = sample.invoices("2026-06-01")
    assert figures(june)[:2] == [(-20_000, -80), (30_000, 120)]


def test_a_correction_that_moves_the_measured_piu_reprices_the_unknown_minutes():
    account = sample.account()
    sample.factor("PVU-DEFAULT", 0)
    measured = sample.usage(account, 1000)
    sample.usage(account, 1000, jurisdiction="intrastate")
    sample.usage(account, 10_000, end_office=TULSA, direction="terminating", routing="tandem", jurisdiction="")
    sample.bill("2026-04-01")
    replace(measured, 3000)
    [may] = sample.invoices("2026-05-01")
    tulsa = may.lines.filter(end_office=TULSA, description="Tandem transport", jurisdiction="interstate")
    assert [line.quantity for line in tulsa] == [-5000, 7500]


@pytest.mark.parametrize(("minutes", "billed"), [(20_000, -120), (90_000, 0)])
def test_past_the_limit_only_a_decrease_is_billed(minutes, billed):
    row = sample.usage(sample.account(), 50_000)
    sample.bill("2026-04-01")
    sample.bill("2026-08-01")
    replace(row, minutes)
    outcomes = sample.bill("2026-09-01")
    lines = [line for each in outcomes if each.invoice for line in each.invoice.lines.filter(kind="usage")]
    assert sum(line.amount for line in lines) == billed
    assert any("120-day" in warning.message for each in outcomes for warning in each.warnings) == (billed == 0)


@pytest.mark.parametrize(("run_date", "invoices"), [("2026-07-30", 1), ("2026-07-31", 0)])
def test_the_limit_runs_120_days_from_the_usages_own_bill_date(run_date, invoices):
    sample.usage(sample.account(), 1000)
    assert len(sample.invoices(run_date)) == invoices


def test_an_agreed_pvu_adjusts_earlier_bills_once():
    account = sample.account()
    sample.factor("PVU-DEFAULT", 10)
    sample.usage(account, 100_000, jurisdiction="intrastate")
    [april] = sample.invoices("2026-04-01")
    assert april.total == Decimal("2122.38") + 40
    sample.factor("PVU", 30, "2026-04-20", account, adjusts_from_date=D("2026-04-01"))
    [may] = sample.invoices("2026-05-01")
    assert may.total == Decimal("1650.74") + 120 - april.total
    assert not any(each.lines.filter(kind="usage") for each in sample.invoices("2026-06-01"))


def test_usage_in_suspense_is_billed_once_its_account_exists():
    sample.usage(None, 1000, ban="NEW")
    assert sample.invoices("2026-04-01") == []
    sample.account("NEW")
    assert [invoice.total for invoice in sample.invoices("2026-04-02")] == [4]


def test_a_run_between_bill_dates_warns_once_of_usage_past_the_limit():
    account = sample.account(start="2025-01-01")
    sample.usage(account, 1000)
    sample.bill("2026-04-01")
    sample.usage(account, 700, "2025-03-10")
    assert ["120-day" in run("bill", "--date", day).err for day in ("2026-04-02", "2026-04-03")] == [True, False]
