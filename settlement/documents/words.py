"""How an invoice's codes read to people."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import dollars, figure, plain
from tariffs.engine.traffic import INTRASTATE_VOIP, Traffic

TRAFFIC_NAMES: dict[str, str] = {Traffic.TOLL_FREE: " 8YY", Traffic.TRANSIT: " transit"}


def title_of(invoice: Invoice) -> str:
    return f"{Invoice.Kind(invoice.kind).label.capitalize()} {invoice}" if invoice.number else "Preview, not a bill"


def jurisdiction_name(code: str) -> str:
    return "Intrastate VoIP" if code == INTRASTATE_VOIP else code.capitalize()


def traffic_name(line: InvoiceLine | Line) -> str:
    """Originating direct 8YY, trunk group 12."""
    name = f"{line.direction.capitalize()} {line.routing}{TRAFFIC_NAMES.get(line.traffic, '')}"
    return f"{name}, trunk group {line.trunk_group}" if line.trunk_group else name


def long_date(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


@lru_cache(maxsize=256)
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


def about_line(line: InvoiceLine) -> str:
    """What a line is for: its place, traffic, jurisdiction and days."""
    traffic = traffic_name(line) if line.direction else ""
    days = span(line.from_date, line.through_date)
    parts = (line.end_office, line.circuit, line.plan, traffic, jurisdiction_name(line.jurisdiction), days)
    return " · ".join(filter(None, parts))


def is_percentage(line: InvoiceLine) -> bool:
    """A tax whose rate is a share of its quantity. One that only puts a rounded amount right is not."""
    return line.kind == LineKind.TAX and line.description.endswith(f", {plain(100 * line.rate)}%")


def quantity_text(line: InvoiceLine) -> str:
    return dollars(line.quantity) if is_percentage(line) else figure(line.quantity)


def rate_text(line: InvoiceLine) -> str:
    return f"{plain(100 * line.rate)}%" if is_percentage(line) else dollars(line.rate)


def remit_address(company: Mapping[str, str]) -> str:
    return company.get("remit_to") or f"{company['name']}\n{company.get('address', '')}".strip()


def how_to_remit(references: str, company: Mapping[str, str]) -> str:
    remit_to = remit_address(company)
    where = f", and send it to:\n{remit_to}" if remit_to else "."
    return f"Quote {references} with your payment{where}"
