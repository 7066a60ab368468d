"""Finding an invoice, and what has been done to it since."""

import re
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum

from accounts.models import Account, Company
from recordkeeping.errors import Refusal
from recordkeeping.prepared import prepared
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.models.invoices import FIRST_BROUGHT_KEY, Invoices
from settlement.ledger.models.traces import with_groups_read
from tariffs.engine.money import ZERO

LARGEST_NUMBER = 2**31 - 1


def next_number() -> int:
    issued = _highest_number()
    return issued[0] + 1 if issued else Company.current().first_invoice_number or 1


@prepared
def _highest_number() -> QuerySet[Invoice, int]:
    return Invoice.objects.filter(number__lt=FIRST_BROUGHT_KEY).order_by("-number").values_list("number", flat=True)[:1]


def lines_of(invoice: Invoice) -> list[InvoiceLine]:
    lines = _lines(invoice.number)
    for line in lines:
        line.invoice = invoice
    return with_groups_read(lines)


@prepared
def _lines(number: int) -> QuerySet[InvoiceLine]:
    return InvoiceLine.objects.filter(invoice=number)


def find_invoice(account: Account, key: int | date | str) -> Invoice:
    """By its number, its old system's number, or its bill date, which means the latest rebill if there is one."""
    return payable_named(key, account)


def payable_named(key: int | date | str, account: Account | None = None, carrier_id: int | None = None) -> Invoice:
    """A bill, void or not, or an open item from another system. A bill date needs the account."""
    among = Invoice.with_brought.select_related("account")
    among = among.filter(account=account) if account else among
    among = among.filter(account__carrier_id=carrier_id) if carrier_id else among
    if isinstance(key, date) and account and (latest := among.bills().filter(bill_date=key).last()):
        return latest
    # Eight digits may have been read as a date.
    found = _numbered(among, f"{key:%Y%m%d}" if isinstance(key, date) else str(key))
    if isinstance(key, date) and not found:
        if account is None:
            raise Refusal("Give the account as well, or the invoice's number.")
        found = list(among.brought().filter(bill_date=key))
    if len(found) == 1:
        return found[0]
    named = f"dated {key}" if isinstance(key, date) else f"{key:06}" if isinstance(key, int) else key
    if found:
        listed = " or ".join(f"{each} of {each.bill_date} on account {each.ban}" for each in found[:3])
        advice = "its number" if isinstance(key, date) else "its bill date" if account else "the account as well"
        raise Refusal(f"Invoice {named} could be {listed}. Give {advice}.")
    raise Refusal(f"Account {account} has no invoice {named}." if account else f"There is no invoice {named}.")


def _numbered(among: Invoices, text: str) -> list[Invoice]:
    """A spreadsheet drops leading zeros, and a file's reader drops a leading INV."""
    if not re.fullmatch(r"[0-9]{1,40}", text):
        return list(among.brought().filter(old_number__iexact=text))
    old = Q(old_number__endswith=int(text), old_number__iregex=rf"^(inv(oice)?)?[ #-]*0*{int(text)}$")
    ours = among.bills().filter(number=int(text)) if int(text) < FIRST_BROUGHT_KEY else ()
    return [*ours, *among.brought().filter(old)]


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


def is_payable(invoice: Invoice) -> bool:
    return Invoice.with_brought.payable().filter(pk=invoice.pk).exists()


def require_payable(invoice: Invoice) -> None:
    """A standing bill, or an open item from another system."""
    if not invoice.is_brought:
        require_standing_bill(invoice)
    elif not is_payable(invoice):
        raise Refusal(f"Invoice {invoice} was brought in by a file that no longer stands.")


def require_standing_bill(invoice: Invoice) -> None:
    if invoice.kind not in Invoice.BILLS:
        raise Refusal(f"{invoice} is a {invoice.get_kind_display().lower()}, not an invoice.")
    if void := correction_of(invoice, Invoice.Kind.VOID):
        rebill = correction_of(invoice, Invoice.Kind.REBILL)
        raise Refusal(f"Invoice {invoice} was voided by {void}" + (f" and rebilled as {rebill}." if rebill else "."))
