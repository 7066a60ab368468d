"""Finding an invoice, and what has been done to it since."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.models.invoices import Invoices
from tariffs.engine.money import ZERO

LARGEST_NUMBER = 2**31 - 1


def find_invoice(account: Account, key: int | date) -> Invoice:
    """By its number, or by its bill date, which means the latest rebill if there is one."""
    bills = account.invoices.bills()
    if isinstance(key, date):
        found, named = bills.filter(bill_date=key).last(), f"dated {key}"
    else:
        found = bills.filter(number=key).first() if 0 < key <= LARGEST_NUMBER else None
        named = f"{key:06}"
    if found is None:
        raise Refusal(f"Account {account} has no invoice {named}.")
    return found


def invoice_numbered(number: int) -> Invoice:
    """A document of any kind."""
    if found := 0 < number <= LARGEST_NUMBER and Invoice.objects.filter(number=number).first():
        return found
    raise Refusal(f"There is no invoice {number:06}. `settlement invoices` lists them.")


def lines_numbered(invoice: Invoice, positions: Collection[int]) -> list[InvoiceLine]:
    if missing := [position for position in positions if not 0 < position <= invoice.line_count]:
        raise Refusal(f"Invoice {invoice} has no line {missing[0]}.")
    return list(invoice.lines.filter(position__among=positions))


def correction_of(invoice: Invoice, kind: Invoice.Kind) -> Invoice | None:
    return invoice.corrections.filter(kind=kind).first()


def credit_notes(invoice: Invoice) -> Invoices:
    return invoice.corrections.standing().filter(kind=Invoice.Kind.CREDIT_NOTE)


def uncontested(invoice: Invoice) -> Decimal:
    """What is left to dispute or credit: the total, less credits and open disputes."""
    noted = credit_notes(invoice).aggregate(total=Sum("total"))["total"] or ZERO
    claims = invoice.disputes.values_list("amount", "credited")
    return max(ZERO, invoice.total + noted - sum(amount if given is None else given for amount, given in claims))


def is_standing_bill(invoice: Invoice) -> bool:
    return invoice.kind in Invoice.BILLS and not correction_of(invoice, Invoice.Kind.VOID)


def require_standing_bill(invoice: Invoice) -> None:
    if invoice.kind not in Invoice.BILLS:
        raise Refusal(f"{invoice} is a {invoice.get_kind_display().lower()}, not an invoice.")
    if void := correction_of(invoice, Invoice.Kind.VOID):
        rebill = correction_of(invoice, Invoice.Kind.REBILL)
        raise Refusal(f"Invoice {invoice} was voided by {void}" + (f" and rebilled as {rebill}." if rebill else "."))
