"""How an invoice's codes read to people."""

from datetime import date

from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.lines import Line
from tariffs.engine.traffic import INTRASTATE_VOIP, Traffic


def title_of(invoice: Invoice) -> str:
    return f"{Invoice.Kind(invoice.kind).label.capitalize()} {invoice}" if invoice.number else "Preview, not a bill"


def jurisdiction_name(code: str) -> str:
    return "Intrastate VoIP" if code == INTRASTATE_VOIP else code.capitalize()


def traffic_name(line: InvoiceLine | Line) -> str:
    """Originating direct 8YY, trunk group 12."""
    name = f"{line.direction.capitalize()} {line.routing}{' 8YY' if line.traffic == Traffic.TOLL_FREE else ''}"
    return f"{name}, trunk group {line.trunk_group}" if line.trunk_group else name


def long_date(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def span(first: date | None, last: date | None) -> str:
    """Mar 1–31, 2026."""
    first, last = first or last, last or first
    if first is None or last is None:
        return ""
    end = f"{last:%b} {last.day}, {last.year}"
    if first == last:
        return end
    if (first.year, first.month) == (last.year, last.month):
        return f"{first:%b} {first.day}–{last.day}, {last.year}"
    return f"{first:%b} {first.day}{'' if first.year == last.year else f', {first.year}'} – {end}"
