"""Checks on file, and the invoices that a carrier's next one could pay."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Prefetch, QuerySet

from accounts.models import Carrier
from settlement.ledger.models import Entry, Invoice, Remittance
from settlement.ledger.queries.collections import open_positions
from tariffs.engine.receivables.standing import Standing, standing_of


class OpenInvoice(NamedTuple):
    invoice: Invoice
    standing: Standing
    undisputed: Decimal


def open_invoices(carrier: Carrier, today: date) -> list[OpenInvoice]:
    """Whatever is unpaid on any of its accounts, oldest first."""
    positions = open_positions(carrier.accounts.all(), date.max)
    items = {item.debt.number: item for _, position in positions for item in position.items if item.unpaid}
    invoices = Invoice.with_brought.filter(number__among=[number for number in items if number])
    return [
        OpenInvoice(each, standing_of(items[each.number], today), items[each.number].undisputed)
        for each in invoices.select_related("account").order_by("bill_date", "ban", "number")
    ]


def with_parts(checks: QuerySet[Remittance]) -> QuerySet[Remittance]:
    parts = Entry.objects.select_related("account", "invoice", "undone_by__undone_by").defer("invoice__details")
    return checks.select_related("carrier").prefetch_related(Prefetch("entries", parts))


def same_reference(one: str, other: str) -> bool:
    """A spreadsheet drops a check number's leading zeros."""
    return one.lstrip("0").casefold() == other.lstrip("0").casefold()


def checks_numbered(carrier_id: int, reference: str) -> list[Remittance]:
    """The latest first."""
    alike = Remittance.objects.filter(carrier_id=carrier_id, reference__iendswith=reference.lstrip("0"))
    return [each for each in with_parts(alike).order_by("-id") if same_reference(each.reference, reference)]


def check_of(entry: Entry) -> Remittance | None:
    """The check that a payment, or the return of one, is part of."""
    return with_parts(Remittance.objects.filter(entries=entry.undoes_id or entry.pk)).first()
