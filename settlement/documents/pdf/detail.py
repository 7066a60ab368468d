"""The table in which every invoice line is printed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from reportlab.platypus import CondPageBreak, Flowable

from settlement.billing.limit import BARRED_REF
from settlement.documents.pdf.layout import HEADING, Band, Column, Note, Row, Total, paragraph, table
from settlement.documents.words import is_percentage, jurisdiction_name, quantity_text, rate_text
from settlement.ledger.models import InvoiceLine
from settlement.ledger.queries.accruals import COUNTED
from tariffs.engine.access.working import Working
from tariffs.engine.lines import LineKind, total
from tariffs.engine.money import dollars, plain
from tariffs.engine.traffic import Unit, unit_name
from tariffs.engine.wording import cite, counted

COLUMNS = (
    Column("Line", 28, right=True),
    Column("Charge", 150),
    Column("Jurisdiction", 68),
    Column("Tariff", 92),
    Column("Quantity", 58, right=True),
    Column("Rate", 64, right=True),
    Column("Amount", 60, right=True),
)


def heading(text: str) -> Iterator[Flowable]:
    yield CondPageBreak(110)
    yield paragraph(text, HEADING)


def detail_table(caption: str, lines: Sequence[InvoiceLine], band: Callable[[InvoiceLine], str]) -> Iterator[Flowable]:
    """Lines in their order, under a band wherever `band` changes."""
    rows: list[Row] = []
    for text, members in groupby(lines, band):
        # With no band of their own, they would seem to be under the one before.
        rows += [Band(text or "This period")] if text or rows else []
        for line in members:
            rows += [_row(line), *map(Note, _working(line))]
    rows.append(Total(("", "Total", "", "", "", "", dollars(total(lines)))))
    yield CondPageBreak(75)
    yield table(COLUMNS, rows, caption, size=8)


def grouped(lines: Iterable[InvoiceLine], key: Callable[[InvoiceLine], str]) -> Iterator[tuple[str, list[InvoiceLine]]]:
    return ((name, list(members)) for name, members in groupby(sorted(lines, key=key), key))


def _row(line: InvoiceLine) -> Row:
    # An access line's row says nothing of how its group was divided.
    working = Working.of(line, divided=not line.end_office)
    description = ", ".join(filter(None, [line.description, _basis(line, working)]))
    return (
        str(line.position),
        f"{description} ({working.place})" if working.place else description,
        jurisdiction_name(line.jurisdiction),
        cite(line.tariff, line.section),
        _quantity(line),
        rate_text(line),
        dollars(line.amount),
    )


def _working(line: InvoiceLine) -> list[str]:
    """The steps of a charge that its quantity and rate do not explain."""
    is_lump = line.kind in (LineKind.LATE_CHARGE, LineKind.INTEREST_CREDIT) or line.ref.startswith(
        (COUNTED, BARRED_REF)
    )
    is_tax_difference = (
        line.kind == LineKind.TAX and "percent" in line.trace.get("rule", {}) and not is_percentage(line)
    )
    return line.trace.get("steps", []) if is_lump or is_tax_difference or line.ref.endswith("termination") else []


def _basis(line: InvoiceLine, working: Working) -> str:
    """What a reader needs to check the quantity or rate of an access line, or of a charge that the PIU splits."""
    if not line.end_office:
        return f"PIU {plain(working.division.piu.percent)}%" if working.division.piu else ""
    if discount := working.discount:
        return "to the ILEC rate" if discount.billed_rate == discount.floor else f"{plain(discount.percent)}%"
    if (route := working.route) and route.terminations is not None:
        return counted(route.terminations, "termination")
    if route:
        return f"{route.miles} mi × {plain(route.billing_percent)}%"
    return f"per {unit_name(line.unit)}" if line.unit in (Unit.HUNDRED_MINUTES, Unit.CALL) else ""


def _quantity(line: InvoiceLine) -> str:
    """A monthly charge is counted in months or in days, so it says which."""
    if line.kind != LineKind.RECURRING or not line.unit:
        return quantity_text(line)
    return counted(line.quantity, line.unit)
