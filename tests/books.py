"""Short ways to owe and pay. Under Cox's terms, $10,000 a day late costs $3.29."""

from decimal import Decimal
from itertools import count

from settlement.ledger.operations import disputes, payments
from tests import sample
from tests.sample import D

_references = count(1001)


def use(account, amount, day="2026-03-10"):
    """Usage worth that many dollars, at $0.004 a minute."""
    return sample.usage(account, Decimal(amount) * 250, day)


def owing(amount=10_000, ban="A", carrier="Alder", **fields):
    """The April 1 invoice of a new account. Under Cox's terms it is due on May 1."""
    account = sample.account(ban, carrier, **fields)
    use(account, amount)
    return bill(account, "2026-04-01")


def bill(account, run_date):
    """The last invoice that the run gives the account, if any."""
    return next((each for each in reversed(sample.invoices(run_date)) if each.account == account), None)


def pay(account, amount, day, invoice=None, reference=None):
    return payments.record_payment(account, D(day), Decimal(amount), reference or str(next(_references)), invoice)


def dispute(invoice, amount, filed="2026-04-20", resolved=None, credited=0):
    claim = disputes.file_dispute(invoice, D(filed), Decimal(amount), f"Claim {next(_references)}")
    return disputes.resolve_dispute(claim, D(resolved), Decimal(credited)) if resolved else claim


def amounts(invoice, kind=None):
    return [str(line.amount) for line in invoice.lines.all() if kind in (None, line.kind)]


def summary(invoice):
    names = ("previous_balance", "payments", "adjustments", "total", "amount_due")
    return " ".join(f"{getattr(invoice, name):.2f}" for name in names)
