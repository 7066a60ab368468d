"""The order in which facts arrive never changes what a carrier pays.

For a long run: HISTORIES=100-400 pytest tests/billing/test_any_order_of_facts.py
"""

import os

import pytest

from recordkeeping.transactions import rolled_back
from settlement.billing.models import Difference
from settlement.documents.statistics import usage_statistics
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.reports.gaps import find_gaps
from tariffs.engine.receivables.ageing import Ageing
from tests import sample
from tests.billing.histories import BILL_DATES, History, charged

SEEDS = range(*map(int, os.environ.get("HISTORIES", "0-4").split("-")))
STEPS_A_MONTH = 9


def statistics_and_ageing_add_up():
    """On every invoice, and with nothing set against the statistics of a bill's own period."""
    for invoice in Invoice.objects.prefetch_related("lines"):
        found, lines = usage_statistics(invoice.lines.all()), invoice.lines.all()
        shown = sum(
            each.billed_before.total() + (each.stages[-1].minutes.total() if each.stages else 0) for each in found
        )
        assert shown == sum(line.minutes for line in lines)
        if invoice.kind == Invoice.Kind.INVOICE:
            assert not any(each.billed_before for each in found if each.own_bill_date == invoice.bill_date)
            assert Ageing.read(invoice.details["ageing"]).total == invoice.amount_due


def untidy_and_tidy(history, check):
    sample.tariffs()
    history.set_up()
    with rolled_back():
        try:
            history.live(STEPS_A_MONTH)
        finally:
            print(*history.log, sep="\n")
        assert find_gaps() == []
        assert not Difference.objects.open().exists()
        assert sum(line.amount for line in InvoiceLine.objects.standing().filter(kind="late_charge")) == 0
        statistics_and_ageing_add_up()
        check()
        untidy = charged()
    history.tidily()
    return untidy, charged()


@pytest.mark.django_db
@pytest.mark.parametrize("seed", SEEDS)
def test_each_account_ends_up_charged_what_a_fresh_site_charges_from_the_final_facts(seed):
    def nothing_is_left_to_bill():
        assert not Difference.objects.accepted().exclude(amount=0).exists()
        assert sample.invoices(str(BILL_DATES[-1].replace(month=9))) == []

    untidy, tidy = untidy_and_tidy(History(seed), nothing_is_left_to_bill)
    assert untidy == tidy


@pytest.mark.django_db
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_time_limit_only_ever_lowers_what_is_charged(seed):
    untidy, tidy = untidy_and_tidy(History(-1 - seed, limit_days=45), lambda: None)
    assert {ban: amount for ban, amount in untidy.items() if amount > tidy[ban]} == {}
