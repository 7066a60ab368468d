"""A group's working is stored once, and every line reads as if it had its own."""

import pytest

from settlement.billing.bill import Bill
from settlement.billing.plan import plan_bill
from settlement.ledger.models import InvoiceLine
from settlement.ledger.queries.invoices import lines_of
from tariffs.queries import TariffShelf
from tests import sample
from tests.sample import D

pytestmark = pytest.mark.django_db

READERS = {
    "the invoice's": lambda invoice: invoice.lines.all(),
    "for a document": lines_of,
    "backward": lambda invoice: list(invoice.lines.order_by("-position"))[::-1],
    "one at a time": lambda invoice: [invoice.lines.get(position=n + 1) for n in range(invoice.line_count)],
    "deferred": lambda invoice: invoice.lines.defer("trace"),
    "in chunks": lambda invoice: invoice.lines.iterator(chunk_size=2),
}


@pytest.fixture
def planned():
    account = sample.account()
    sample.factor("PIU", 40, account=account)
    sample.factor("PVU-DEFAULT", 10)
    for routing in "direct", "tandem":
        sample.usage(account, 1000, routing=routing, jurisdiction="")
    return plan_bill(Bill(account, D("2026-04-01"), D("2026-04-01"), TariffShelf())).lines


@pytest.mark.parametrize("reader", READERS)
def test_a_line_is_read_with_the_working_that_it_was_planned_with(planned, reader):
    (invoice,) = sample.invoices("2026-04-01")
    assert [line.trace for line in READERS[reader](invoice)] == [line.trace for line in planned]


def test_each_of_two_groups_stores_its_sources_once(planned):
    sample.bill("2026-04-01")
    assert len([line for line in planned if "sources" in line.trace]) > 2
    assert InvoiceLine.objects.filter(trace__has_key="sources").count() == 2
