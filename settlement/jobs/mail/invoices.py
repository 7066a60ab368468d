"""Sending an invoice to its carrier."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError

from accounts.validators import validate_addresses
from recordkeeping.errors import Refusal
from settlement.jobs.mail.invoice_text import TITLES as TITLES
from settlement.jobs.mail.invoice_text import body_of, title_of
from settlement.jobs.mail.outbox import queue_mail
from settlement.jobs.models import Mail
from settlement.ledger.models import Invoice


def mail_invoice(invoice: Invoice, *, at_once: bool = True) -> Mail | None:
    """Call it in the issuing transaction. Nothing is queued twice, or for an account with no address."""
    return _queue(invoice, invoice.account.recipients, f"invoice:{invoice}", at_once)


def resend_invoice(invoice: Invoice, recipients: Sequence[str] = ()) -> Mail:
    """Send another copy, to the account's addresses as they are now unless others are given."""
    try:
        validate_addresses(", ".join(recipients))
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None
    mail = _queue(invoice, recipients or invoice.account.recipients, key="", at_once=True)
    if mail is None:
        raise Refusal(f"Account {invoice.ban} has no e-mail address. Give one, or add it to the account.")
    return mail


def _queue(invoice: Invoice, recipients: Sequence[str], key: str, at_once: bool) -> Mail | None:
    if not recipients:
        return None
    company = invoice.details.get("company", {})
    sender = f" from {company['name']}" if company.get("name") else ""
    subject, body = f"{title_of(invoice)}{sender} for account {invoice.ban}", body_of(invoice)
    return queue_mail(recipients, subject, body, key=key, account=invoice.account, invoice=invoice, at_once=at_once)
