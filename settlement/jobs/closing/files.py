"""What the accountant is given: the journal to import, and one workbook. A closed month's are always the same."""

import io
from decimal import Decimal
from typing import Any

from django.utils import timezone

from settlement.documents.sheets import CSV, XLSX, Book, Formula, csv_bytes, workbook
from settlement.jobs.closing import tables
from settlement.jobs.closing.tables import Table
from settlement.reports.month_end import MonthEnd, tie_outs

SHEETS = (
    *(tables.journal, tables.receivables, tables.ageing),
    *(tables.by_jurisdiction, tables.by_direction, tables.by_element, tables.by_end_office, tables.detail),
)
HEADING: dict[str, Any] = {"bold": True, "bg_color": "#E8EDF4", "bottom": 1}
TOTAL: dict[str, Any] = {"bold": True, "top": 1}

# A name, a content type and the content.
File = tuple[str, str, bytes]


def journal_file(figures: MonthEnd) -> File:
    table = tables.journal(figures)
    return f"journal-{_label(figures)}.csv", CSV, csv_bytes(table.header, table.rows)


def workbook_file(figures: MonthEnd) -> File:
    out = io.BytesIO()
    with workbook(out, figures.closing.closed_at if figures.closing else None) as book:
        _summary(book, figures)
        for make in (*SHEETS, *([tables.late] if figures.late else [])):
            _sheet(book, make(figures))
    return f"month-end-{_label(figures)}.xlsx", XLSX, out.getvalue()


def _label(figures: MonthEnd) -> str:
    state = "-draft" if figures.closing is None else "-reopened" if figures.closing.reopened_at else ""
    return f"{figures.month:%Y-%m}{state}"


def _summary(book: Book, figures: MonthEnd) -> None:
    sheet, closing = book.sheet("Summary", (58, 18, 18, 12)), figures.closing
    sheet.worksheet.fit_to_pages(1, 0)
    sheet.append([f"Month end, {figures.month:%B %Y}"], bold=True, font_size=14)
    sheet.append([figures.company])
    if closing:
        sheet.append([f"Closed on {timezone.localdate(closing.closed_at)} by {closing.closed_by}."])
    else:
        sheet.append(["A draft. The month is still open, so these figures can change."], bold=True)
    sheet.append([])
    sheet.append(["Receivables", "Amount"], **HEADING)
    for name in tables.movements(figures):
        sheet.append([tables.MOVEMENTS[name], figures.receivable(name)], **(TOTAL if name == "closing" else {}))
    sheet.append([])
    sheet.append(["These must agree", "The first", "The second", "Difference"], **HEADING)
    for what, one, other in tie_outs(figures):
        row = sheet.next_row + 1
        sheet.append([what, one, other, Formula(f"=ROUND(B{row}-C{row},2)", one - other)])
    if closing and closing.warnings:
        sheet.append([])
        sheet.append(["Warnings when it was closed"], **HEADING)
        for warning in closing.warnings:
            sheet.worksheet.set_row(sheet.next_row, 15 * (1 + len(warning) // 55))
            sheet.append([warning], text_wrap=True, valign="top")


def _sheet(book: Book, table: Table) -> None:
    columns = list(zip(table.header, *table.rows, strict=True))
    widths = [min(50, max(14, *(len(str(cell)) + 3 for cell in (name[:16], *cells)))) for name, *cells in columns]
    figures = [n for n, (_, *cells) in enumerate(columns) if any(isinstance(cell, Decimal | int) for cell in cells)]
    sheet = book.table(table.title, table.header, widths, right=figures)
    for row in table.rows:
        sheet.append(row)
    if table.rows and table.summed:
        first, last = len(table.header) - table.summed, sheet.next_row
        letters = (chr(ord("A") + n) for n in range(first, len(table.header)))
        sums = [Formula(f"=SUM({x}2:{x}{last})", total) for x, total in zip(letters, table.totals, strict=True)]
        sheet.append(["Total", *[""] * (first - 1), *sums], **TOTAL)
