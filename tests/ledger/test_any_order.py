"""Whatever happens, in whatever order, the books agree."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import transaction
from django.db.models import Sum
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from recordkeeping.errors import Refusal
from settlement.billing.credits import issue_credit_note, waive_late_charge
from settlement.billing.voids import rebill, void_invoice
from settlement.ledger.models import Dispute, Entry, InvoiceLine, Payment
from settlement.ledger.operations import disputes, payments
from settlement.ledger.queries.agreement import invoices_against_ledger
from settlement.ledger.queries.balances import since_last_bill
from settlement.ledger.queries.history import position_for_bill
from settlement.ledger.queries.statements import statement
from settlement.reports.ageing import ageing_report
from settlement.reports.journal import journal
from settlement.usage.models import UsageRow
from tariffs.engine.money import to_cents
from tests import books, sample
from tests.sample import D

AMOUNTS = st.integers(1, 900_000).map(lambda cents: Decimal(cents) / 100)
PICK, DAYS_AGO = st.integers(0, 50), st.integers(0, 45).map(timedelta)
SHARES = st.sampled_from([Decimal(1), Decimal("0.5"), Decimal("0.13"), Decimal(0)])


def one_of(records, pick):
    found = list(records)
    if not found:
        raise Refusal("There is none.")
    return found[pick % len(found)]


class Books(RuleBasedStateMachine):
    """`expected` is kept by hand, from what each step was asked to do."""

    def __init__(self):
        super().__init__()
        self.start = transaction.savepoint()

    def teardown(self):
        transaction.savepoint_rollback(self.start)

    @initialize(tariff=st.sampled_from(["COX-OK-2", "COX-OK-2", "CBTS-OK-4"]))
    def open_account(self, tariff):
        self.account = books.owing(tariff=tariff).account
        self.today, self.expected = D("2026-04-01"), Decimal(10_000)

    @rule(days=st.integers(8, 45), used=st.integers(0, 5000))
    def time_passes_and_bills_go_out(self, days, used):
        books.use(self.account, used, str(self.today))
        self.today += timedelta(days)
        issued = sample.invoices(str(self.today))
        self.expected += sum(invoice.total for invoice in issued)
        if issued and self.account.tariff.code == "COX-OK-2":
            self.each_late_day_is_charged_once(issued[-1].bill_date)

    @rule(amount=AMOUNTS, ago=DAYS_AGO, pick=st.none() | PICK)
    def pay(self, amount, ago, pick):
        invoice = None if pick is None else one_of(self.account.invoices.bills(), pick)
        books.pay(self.account, amount, str(self.today - ago), invoice)
        self.expected -= amount

    @rule(pick=PICK)
    def bounce(self, pick):
        with suppress(Refusal):
            payment = one_of(Payment.objects.all(), pick)
            payments.return_payment(payment, self.today)
            self.expected += payment.size

    @rule(pick=PICK)
    def reverse(self, pick):
        with suppress(Refusal):
            entry = one_of(Entry.objects.filter(kind__in=payments.REVERSIBLE), pick)
            payments.reverse_entry(entry, "Mistake")
            self.expected -= entry.amount

    @rule(share=SHARES)
    def refund(self, share):
        with suppress(Refusal):
            amount = to_cents(payments.unused_credit(self.account, self.today) * share)
            payments.post_refund(self.account, self.today, amount, f"R{Entry.objects.count()}")
            self.expected += amount

    @rule(pick=PICK, share=SHARES, ago=DAYS_AGO)
    def dispute(self, pick, share, ago):
        with suppress(Refusal):
            invoice = one_of(self.account.invoices.bills(), pick)
            books.dispute(invoice, to_cents(invoice.total * share), str(max(invoice.posted_date, self.today - ago)))

    @rule(pick=PICK, share=SHARES)
    def resolve_or_reopen(self, pick, share):
        with suppress(Refusal):
            claim = one_of(Dispute.objects.all(), pick)
            before = claim.credited or 0
            if claim.resolved_date:
                disputes.reopen_dispute(claim, "New evidence")
            else:
                disputes.resolve_dispute(claim, self.today, to_cents(claim.amount * share))
            self.expected += before - (claim.credited or 0)

    @rule(pick=PICK, share=SHARES)
    def credit(self, pick, share):
        with suppress(Refusal):
            invoice = one_of(self.account.invoices.all(), pick)
            issue_credit_note(invoice, self.today, amount := to_cents(invoice.total * share), "Agreed")
            self.expected -= amount

    @rule(pick=PICK)
    def waive(self, pick):
        with suppress(Refusal):
            line = one_of(InvoiceLine.objects.filter(kind="late_charge"), pick)
            self.expected += waive_late_charge(line, self.today, "Goodwill").total

    @rule(pick=PICK, again=st.booleans())
    def void(self, pick, again):
        with suppress(Refusal):
            invoice = one_of(self.account.invoices.standing(), pick)
            document = (rebill if again else void_invoice)(invoice, self.today, "Wrong")
            self.expected += (document.total if again else 0) - invoice.total

    @invariant()
    def every_view_gives_the_same_balance(self):
        amount_due, later = since_last_bill(self.account)
        made = statement(self.account, self.today, self.today - timedelta(40))
        assert self.expected == self.account.entries.balance() == amount_due + later.balance()
        assert self.expected == made.closing == made.ageing.total == ageing_report(self.today).ageing.total
        earlier = statement(self.account, self.today - timedelta(20))
        assert earlier.closing == earlier.ageing.total
        assert invoices_against_ledger() == []
        rows = journal(self.today)
        assert sum(row.debit for row in rows) == sum(row.credit for row in rows)

    @invariant()
    def usage_stands_billed_once_or_not_at_all(self):
        lines = InvoiceLine.objects.standing().filter(kind="usage")
        billed = UsageRow.objects.exclude(invoice_number=None).aggregate(time=Sum("milliseconds"))["time"] or 0
        assert sum(line.quantity for line in lines) * 60_000 == billed

    def each_late_day_is_charged_once(self, bill_date):
        """All that stands charged on an invoice is what a count of its days gives, or what was waived if more."""
        items = {item.debt.number: item for item in position_for_bill(self.account, bill_date).items}
        for invoice in self.account.invoices.bills():
            owed, item = Fraction(), items.get(invoice.number)
            for days in range((bill_date - invoice.due_date).days if item else 0):
                paid = sum(each.amount for each in item.paid if each.day <= invoice.due_date + timedelta(days))
                owed += Fraction(max(0, invoice.total - item.credited - item.claimed - paid)) * Fraction("0.000329")
            lines = InvoiceLine.objects.standing().filter(ref__startswith=f"late:{invoice}")
            waived = -sum(line.amount for line in lines if line.kind == "credit")
            assert sum(line.amount for line in lines) == max(0, to_cents(owed) - waived)


@pytest.mark.django_db
def test_ledger_ageing_statement_and_latest_invoice_always_agree():
    sample.tariffs()
    run_state_machine_as_test(Books, settings=settings(max_examples=12, stateful_step_count=30))
