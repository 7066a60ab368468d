"""Voids, rebills and credit notes go to the carrier as invoices do."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from settlement.billing import credits, voids
from settlement.jobs.mail.invoices import mail_invoice
from settlement.ledger.models import Invoice, InvoiceLine


@transaction.atomic
def void(invoice: Invoice, today: date, reason: str, forfeit: bool = False) -> Invoice:
    return _mailed(voids.void_invoice(invoice, today, reason, forfeit=forfeit))


@transaction.atomic
def rebill(invoice: Invoice, today: date, reason: str, expected_total: Decimal | None = None) -> Invoice:
    """The rebill says that its original is void, so that needs no mail of its own."""
    return _mailed(voids.rebill(invoice, today, reason, expected_total))


@transaction.atomic
def credit(invoice: Invoice, today: date, amount: Decimal, reason: str) -> Invoice:
    return _mailed(credits.issue_credit_note(invoice, today, amount, reason))


@transaction.atomic
def waive(line: InvoiceLine, today: date, reason: str) -> Invoice:
    return _mailed(credits.waive_late_charge(line, today, reason))


def _mailed(document: Invoice) -> Invoice:
    mail_invoice(document)
    return document
