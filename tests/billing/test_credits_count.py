"""Nothing is credited twice. Each invoice is for $10,000: $6,000 at one office, and $4,000 that is withdrawn later."""

from decimal import Decimal

import pytest
from django.urls import reverse

from settlement.billing import credits, voids
from settlement.intake.loading import withdraw
from settlement.ledger.models import Dispute
from settlement.ledger.operations import disputes
from settlement.ledger.queries.history import position_on
from tests import people, sample
from tests.books import amounts, bill, dispute, pay, use
from tests.sample import D

pytestmark = pytest.mark.django_db


@pytest.fixture
def invoice():
    account = sample.account()
    use(account, 6000)
    stray = sample.usage(account, 1_000_000, end_office="TULSOKTBDS0").upload
    invoice = bill(account, "2026-04-01")
    invoice.correct = lambda: withdraw(stray, D("2026-04-25"))
    return invoice


def balance(invoice, run_date="2026-07-01"):
    sample.bill(run_date)
    assert position_on(invoice.account).balance == invoice.account.entries.balance()
    return invoice.account.entries.balance()


@pytest.mark.parametrize("corrected_first", [False, True])
@pytest.mark.parametrize(("credited", "left"), [(0, 0), (1500, 0), (4000, 0), (5000, -1000)])
def test_a_dispute_and_a_decrease_give_the_larger_of_the_two_in_either_order(invoice, credited, left, corrected_first):
    claim = dispute(invoice, 5000)
    pay(invoice.account, 6000, "2026-05-01")
    if corrected_first:
        invoice.correct()
        sample.bill("2026-05-01")
    disputes.resolve_dispute(claim, D("2026-05-01"), Decimal(credited))
    if not corrected_first:
        invoice.correct()
    assert balance(invoice) == left


@pytest.mark.parametrize(("line", "left"), [(1, -1000), (2, 0)])
def test_a_credit_that_names_lines_counts_only_toward_those(invoice, line, left):
    credits.issue_credit_note(
        invoice, D("2026-04-10"), Decimal(1000), "Agreed", lines=invoice.lines.filter(position=line)
    )
    pay(invoice.account, 6000, "2026-05-01")
    invoice.correct()
    assert balance(invoice) == left


def test_goodwill_never_counts_and_can_be_marked_either_way_afterwards(invoice, clerk, set_today):
    set_today("2026-04-10")
    clerk.post(
        reverse("admin:ledger_invoice_credit", args=[1]), {"amount": "1000", "reason": "Sorry", "goodwill": "on"}
    )
    pay(invoice.account, 6000, "2026-05-01")
    invoice.correct()
    assert balance(invoice, "2026-05-01") == -1000
    clerk.post(reverse("admin:ledger_invoice_goodwill", args=[2]), {})
    assert balance(invoice, "2026-06-01") == 0
    assert people.staff_api().post("/api/v1/invoices/2/goodwill/", {"goodwill": True}).status_code == 200
    assert balance(invoice, "2026-07-01") == -1000


def test_the_page_refuses_a_line_that_the_invoice_does_not_have(invoice, clerk):
    url = reverse("admin:ledger_invoice_credit", args=[1])
    for lines, problem in ("1, 7", "has no line 7"), ("one", "Give line numbers"):
        assert problem in clerk.post(url, {"amount": "10", "reason": "Agreed", "lines": lines}).text


def test_a_credit_that_is_taken_back_lets_the_decrease_through(invoice):
    note = credits.issue_credit_note(invoice, D("2026-04-10"), Decimal(1000), "Agreed")
    dispute(invoice, 3000, resolved="2026-04-21", credited=3000)
    pay(invoice.account, 6000, "2026-05-01")
    invoice.correct()
    assert amounts(bill(invoice.account, "2026-05-01")) == ["-4000.00", "4000.00"]
    voids.void_invoice(note, D("2026-05-05"), "Mistaken")
    disputes.resolve_dispute(disputes.reopen_dispute(Dispute.objects.get(), "Again"), D("2026-05-05"), Decimal(0))
    assert balance(invoice) == 0


def test_a_late_charge_falls_only_on_what_was_really_owed(invoice):
    assert amounts(bill(invoice.account, "2026-06-01")) == ["101.99"]  # 10,000 x 31 days x 0.000329
    pay(invoice.account, "6101.99", "2026-06-01")
    invoice.correct()
    assert amounts(bill(invoice.account, "2026-07-01"), "late_charge") == ["-40.80"]  # 6,000 draws $61.19.


def test_a_denied_dispute_draws_nothing_on_the_part_that_a_decrease_took_off(invoice):
    """Or the payment of the next bill would seem to have paid the rest of this one, a month late."""
    claim = dispute(invoice, 4000)
    use(invoice.account, 10_000, "2026-04-10")
    pay(invoice.account, 6000, "2026-05-01")
    sample.bill("2026-05-01")
    pay(invoice.account, 10_000, "2026-06-01")
    invoice.correct()
    sample.bill("2026-06-01")
    disputes.resolve_dispute(claim, D("2026-06-20"), Decimal(0))
    assert balance(invoice) == 0
