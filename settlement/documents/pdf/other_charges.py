"""An invoice's pages on everything but switched access."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from reportlab.platypus import Flowable

from settlement.documents.pdf.detail import detail_table, grouped, heading
from settlement.documents.prior_periods import is_prior
from settlement.documents.words import span
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.lines import LineKind


def sections(lines: Sequence[InvoiceLine], invoice: Invoice | None = None) -> Iterator[Flowable]:
    parts: dict[str, list[InvoiceLine]] = {}
    for line in lines:
        parts.setdefault(_section_of(line), []).append(line)
    ends = _ends(lines, invoice.details.get("circuit_ends", {}) if invoice else {})
    for title, members in parts.items():
        yield from heading(title)
        for caption, listed in grouped(members, partial(_caption_of, ends)):
            yield from detail_table(caption, listed, partial(_band, invoice))


def _section_of(line: InvoiceLine) -> str:
    if line.kind == LineKind.TAX:
        return "Taxes and surcharges"
    if line.circuit:
        return "Detail by circuit"
    return "Detail by calling plan" if line.plan else "Other charges and credits"


def _ends(lines: Sequence[InvoiceLine], kept: Mapping[str, list[str]]) -> dict[int, str]:
    """By position. Work on a circuit has a ref of its own, and is listed with the last circuit of its ID."""
    own = {line.position: kept.get(":".join(line.ref.split(":")[:2])) for line in lines}
    by_code = {line.circuit: own[line.position] for line in lines if own[line.position]}
    found = {line.position: own[line.position] or by_code.get(line.circuit) or [] for line in lines}
    return {
        position: "".join(f" · {name} end {end}" for name, end in zip("AZ", ends, strict=False) if end)
        for position, ends in found.items()
    }


def _band(invoice: Invoice | None, line: InvoiceLine) -> str:
    days = span(line.from_date, line.through_date)
    if invoice and invoice.kind in Invoice.BILLS and is_prior(invoice, line):
        return f"{days} · prior period" if days else "Prior period"
    return days


def _caption_of(ends: Mapping[int, str], line: InvoiceLine) -> str:
    if line.kind == LineKind.TAX:
        return ""
    return f"Circuit {line.circuit}{ends[line.position]}" if line.circuit else line.plan and f"Plan {line.plan}"
