"""Voids, rebills and credit notes go to the carrier as invoices do."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from accounts.operations.locks import lock_accounts
from settlement.billing import credits, voids
from settlement.billing.models import Difference
from settlement.jobs.mail.invoices import mail_invoice
from settlement.ledger.models import Invoice, InvoiceLine


@transaction.atomic
def void(invoice: Invoice, today: date, reason: str, forfeit: bool = False) -> Invoice:
    return _mailed(voids.void_invoice(invoice, today, reason, forfeit=forfeit))


@transaction.atomic
def rebill(
    invoice: Invoice, today: date, reason: str, expected_total: Decimal | None = None, *, new_tariffs: bool = True
) -> Invoice:
    """The rebill says that its original is void, so that needs no mail of its own."""
    return _mailed(voids.rebill(invoice, today, reason, expected_total, new_tariffs=new_tariffs))


@transaction.atomic
def rebill_out_of_date(differences: QuerySet[Difference], today: date, reason: str) -> list[Invoice]:
    """Each invoice that they name, under its own period's tariffs. If one is refused, none is rebilled."""
    lock_accounts(differences.values_list("account_id", flat=True))
    invoices = Invoice.objects.filter(pk__in=differences.filter(status=Difference.Status.OPEN).values("invoice"))
    return [rebill(each, today, reason, new_tariffs=False) for each in list(invoices)]


@transaction.atomic
def credit(
    invoice: Invoice,
    today: date,
    amount: Decimal,
    reason: str,
    *,
    goodwill: bool = False,
    lines: Sequence[InvoiceLine] = (),
) -> Invoice:
    return _mailed(credits.issue_credit_note(invoice, today, amount, reason, goodwill=goodwill, lines=lines))


@transaction.atomic
def waive(line: InvoiceLine, today: date, reason: str) -> Invoice:
    return _mailed(credits.waive_late_charge(line, today, reason))


def _mailed(document: Invoice) -> Invoice:
    mail_invoice(document)
    return document
