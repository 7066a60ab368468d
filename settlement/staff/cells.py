"""Values for the cells of lists and panels. Text is escaped, and figures export as numbers."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal
from urllib.parse import urlencode

from django.db.models import Model
from django.urls import reverse
from django.utils.formats import localize
from django.utils.html import format_html
from django.utils.safestring import SafeString

from settlement.documents.words import quantity_text, rate_text
from settlement.ledger.models import InvoiceLine
from settlement.ledger.models.invoices import FIRST_BROUGHT_KEY, Invoice
from tariffs.engine.durations import MINUTE
from tariffs.engine.money import dollars, figure, to_places
from tariffs.engine.receivables.standing import Standing, Status

Tone = Literal["plain", "good", "info", "warning", "danger"]
STATUS_TONES: dict[Status, Tone] = {
    Status.OPEN: "info",
    Status.PART_PAID: "info",
    Status.PAID: "good",
    Status.OVERDUE: "danger",
    Status.DISPUTED: "warning",
    Status.VOID: "plain",
}


class Figure(SafeString):
    """Set to the right in a table, and exported as its `value`."""

    value: Decimal | int | str


def money(value: Decimal | int | None) -> Figure | None:
    return None if value is None else _figure(dollars(value), value)


def number(value: Decimal | int | None, unit: str = "") -> Figure | None:
    return None if value is None else _figure(figure(value) + unit, value)


def quantity_of(line: InvoiceLine) -> Figure:
    return _figure(quantity_text(line), line.quantity)


def rate_of(line: InvoiceLine) -> Figure:
    return _figure(rate_text(line), line.rate)


def minutes(milliseconds: int | None) -> Figure | None:
    return None if milliseconds is None else number(to_places(Fraction(milliseconds, MINUTE), 2))


def in_place_of_figure(text: str) -> Figure:
    return _figure(text, text)


def badge(text: object, tone: Tone = "plain") -> SafeString:
    return format_html('<span class="badge {}">{}</span>', tone, text)


def status(standing: Standing, total: Decimal | None = None) -> SafeString:
    """How an invoice stands. With a `total` below zero it is a credit, which no one pays."""
    is_credit = standing.status == Status.PAID and total is not None and total < 0
    return badge("Applied" if is_credit else standing.status.label, STATUS_TONES[standing.status])


def link(text: object, url: str) -> SafeString:
    return format_html('<a class="link" href="{}">{}</a>', url, localize(text) if isinstance(text, date) else text)


def record_link(record: Model | None, text: object = None) -> SafeString | None:
    return None if record is None else link(text or record, record_url(record))


def record_url(record: Model) -> str:
    if isinstance(record, Invoice) and record.number >= FIRST_BROUGHT_KEY:
        return reverse("admin:ledger_broughtbalance_change", args=[record.pk])
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_change", args=[record.pk])


def list_url(model: type[Model], **filters: Any) -> str:
    return _url(model, "changelist", filters)


def add_url(model: type[Model], **initial: Any) -> str:
    return _url(model, "add", initial)


def _url(model: type[Model], page: str, query: dict[str, Any]) -> str:
    path = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}")
    return f"{path}?{urlencode(query)}" if query else path


def _figure(text: str, value: Decimal | int | str) -> Figure:
    cell = Figure(format_html('<span class="figure">{}</span>', text))
    cell.value = value
    return cell
