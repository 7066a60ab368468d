"""The words that go with an invoice."""

from django.conf import settings
from django.template.loader import render_to_string

from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars

TITLES = {Invoice.Kind.REBILL: "Corrected invoice", Invoice.Kind.VOID: "Cancellation"}


def title_of(invoice: Invoice) -> str:
    return f"{TITLES.get(Invoice.Kind(invoice.kind), invoice.get_kind_display().capitalize())} {invoice}"


def body_of(invoice: Invoice, *, as_link: bool = False) -> str:
    context = {
        "invoice": invoice,
        "title": title_of(invoice),
        "company": invoice.details.get("company", {}),
        "total": dollars(invoice.total),
        "amount_due": dollars(invoice.amount_due),
        "link": f"{settings.SITE_URL}/portal/invoices/{invoice.pk}/" if as_link else "",
    }
    return render_to_string("email/invoice.txt", context)
