"""An invoice's pages on everything but switched access."""

from collections.abc import Iterator, Sequence

from reportlab.platypus import Flowable

from settlement.documents.pdf.detail import detail_table, grouped, heading
from settlement.documents.words import span
from settlement.ledger.models import InvoiceLine
from tariffs.engine.lines import LineKind


def sections(lines: Sequence[InvoiceLine]) -> Iterator[Flowable]:
    parts: dict[str, list[InvoiceLine]] = {}
    for line in lines:
        parts.setdefault(_section_of(line), []).append(line)
    for title, members in parts.items():
        yield from heading(title)
        for caption, listed in grouped(members, _caption_of):
            yield from detail_table(caption, listed, lambda line: span(line.from_date, line.through_date))


def _section_of(line: InvoiceLine) -> str:
    if line.kind == LineKind.TAX:
        return "Taxes and surcharges"
    if line.circuit:
        return "Detail by circuit"
    return "Detail by calling plan" if line.plan else "Other charges and credits"


def _caption_of(line: InvoiceLine) -> str:
    if line.kind == LineKind.TAX:
        return ""
    return f"Circuit {line.circuit}" if line.circuit else line.plan and f"Plan {line.plan}"
