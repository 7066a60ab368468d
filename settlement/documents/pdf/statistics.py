"""The two summaries that an auditor ties a bill's usage out by: its minutes, and its rate elements."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from reportlab.platypus import Flowable

from settlement.documents.pdf.detail import heading
from settlement.documents.pdf.layout import SMALL, WIDTH, Band, Column, Row, Total, paragraph, table
from settlement.documents.prior_periods import is_prior
from settlement.documents.statistics import BILLED_BEFORE, RECORDED, Statistics, minutes_billed, usage_statistics
from settlement.documents.words import jurisdiction_name, span
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.access.stages import NOT_KNOWN
from tariffs.engine.lines import LineKind, total
from tariffs.engine.money import dollars, figure
from tariffs.engine.traffic import INTRASTATE_VOIP, Jurisdiction, unit_name

LOCAL = Jurisdiction.LOCAL.value
JURISDICTIONS = (NOT_KNOWN, Jurisdiction.INTERSTATE.value, Jurisdiction.INTRASTATE.value, INTRASTATE_VOIP, LOCAL)


def minutes_section(invoice: Invoice, lines: Sequence[InvoiceLine]) -> Iterator[Flowable]:
    if not (found := usage_statistics(lines)):
        return
    has_local = any(line.jurisdiction == LOCAL for line in lines)
    shown = [name for name in JURISDICTIONS if has_local or name != LOCAL]
    has_calls = any(each.calls is not None for each in found)
    titles = ["Calls" if has_calls else "", *map(jurisdiction_name, shown), "All minutes"]
    width = 58 if has_local else 66
    columns = [Column("", WIDTH - width * len(titles)), *(Column(title, width, right=True) for title in titles)]
    rows = [row for each in found for row in _rows(invoice, each, shown)]
    yield from heading("Usage statistics")
    yield table(columns, [*rows, Total(("Minutes billed", "", *_figures(minutes_billed(lines), shown)))], size=8)
    notes = []
    if any(each.stages for each in found):
        notes.append("Seconds are rounded up to minutes, and factors applied, for each group in the detail.")
    if any(each.own_bill_date < invoice.bill_date for each in found):
        notes.append("For a prior period, only the groups that changed are counted.")
    if has_calls and any(each.stages and each.calls is None for each in found):
        notes.append("Calls are left blank where some of the usage was reported without a count.")
    yield paragraph(" ".join(notes), SMALL)


def _rows(invoice: Invoice, found: Statistics, shown: Sequence[str]) -> Iterator[Row]:
    prior = " · prior period" if found.own_bill_date < invoice.bill_date else ""
    yield Band(f"{found.traffic} · {span(found.first, found.last)}{prior}")
    for name, minutes in found.stages:
        calls = figure(found.calls) if name == RECORDED and found.calls is not None else ""
        yield (name, calls, *_figures(minutes, shown))
    if found.billed_before:
        yield (BILLED_BEFORE if found.stages else "Taken back", "", *_figures(found.billed_before, shown))


def _figures(minutes: Counter[str], shown: Sequence[str]) -> list[str]:
    return [*(figure(minutes[name]) for name in shown), figure(minutes.total())]


def elements_section(invoice: Invoice, lines: Sequence[InvoiceLine]) -> Iterator[Flowable]:
    elements = defaultdict(list)
    for line in lines:
        is_element = line.kind in (LineKind.USAGE, LineKind.QUERY)
        elements[not is_element, line.description, line.jurisdiction, line.unit].append(line)
    prior = {line.position for line in lines if invoice.kind in Invoice.BILLS and is_prior(invoice, line)}

    def amounts(members: Sequence[InvoiceLine]) -> list[str]:
        earlier = total(line for line in members if line.position in prior)
        return [dollars(total(members)), *([dollars(earlier)] if prior else [])]

    rows: list[Row] = [
        (
            *(description, jurisdiction_name(jurisdiction), unit_name(unit).capitalize()),
            figure(sum(line.quantity for line in members)) if unit else "",
            *amounts(members),
        )
        for (_, description, jurisdiction, unit), members in sorted(elements.items())
    ]
    figures = [
        Column(title, 68, right=True) for title in ("Quantity", "Amount", *(["Of which prior"] if prior else []))
    ]
    columns = [Column("Element", WIDTH - 154 - 68 * len(figures)), Column("Jurisdiction", 68), Column("Unit", 86)]
    yield from heading("Totals by element")
    yield table([*columns, *figures], [*rows, Total(("Total", "", "", "", *amounts(lines)))], size=8)
