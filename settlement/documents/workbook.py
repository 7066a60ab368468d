"""The invoice as a workbook whose formulas a carrier's auditor can follow from seconds to cents."""

import io
from collections.abc import Sequence
from decimal import Decimal
from math import ceil

from settlement.documents.calls import ListedCall, items_of, sheet_rows
from settlement.documents.sheets import Book, Formula, Sheet, workbook
from settlement.documents.words import title_of
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.money import extend, share, to_whole
from tariffs.engine.traffic import INTRASTATE_VOIP, Jurisdiction

GIVEN = ("interstate", "intrastate", "unknown")
LINE_COLUMNS = {
    **{"Line": 6, "Kind": 11, "Description": 32, "Quantity": 14, "Rate": 14, "Amount": 14, "Unit": 11},
    **{"End office": 15, "Jurisdiction": 15, "Direction": 12, "Routing": 9, "Traffic": 9, "Trunk group": 10},
    **{"Circuit": 12, "Plan": 12, "From": 11, "Through": 11, "Tariff": 15, "Section": 9, "How it came about": 120},
}
WORKING_COLUMNS = {
    **{"End office": 15, "Direction": 12, "Routing": 9, "Traffic": 9, "Trunk group": 10},
    **{"From": 11, "Through": 11, "Counted in": 9},
    **{f"Seconds, {name}": 16 for name in GIVEN},
    **{f"Whole, {name}": 12 for name in GIVEN},
    **{"PIU %": 8, "PVU %": 8, "Billed interstate": 12, "Billed VoIP": 12, "Billed intrastate": 12},
}
MOST_CALLS = 50_000
BILLED_COLUMN = {Jurisdiction.INTERSTATE: "Q", INTRASTATE_VOIP: "R", Jurisdiction.INTRASTATE: "S"}


def invoice_xlsx(invoice: Invoice, lines: Sequence[InvoiceLine]) -> bytes:
    out = io.BytesIO()
    with workbook(out) as book:
        _face(book, invoice, len(lines))
        sheet = book.table("Lines", list(LINE_COLUMNS), list(LINE_COLUMNS.values()))
        working = _Working(book)
        for line in lines:
            _line(sheet, line, working.quantity(line))
        _calls(book, invoice)
    return out.getvalue()


def _face(book: Book, invoice: Invoice, line_count: int) -> None:
    sheet = book.sheet("Invoice", [22, 36])
    sheet.append([title_of(invoice)], bold=True, font_size=14)
    facts = {
        "From": invoice.details.get("company", {}).get("name"),
        "To": invoice.carrier_name,
        "BAN": invoice.ban,
        "Bill date": invoice.bill_date,
        "Issued": invoice.issued_date,
        "Due": invoice.due_date,
        "Previous balance": invoice.previous_balance,
        "Payments": invoice.payments,
        "Adjustments": invoice.adjustments,
        "Total": Formula(f"=SUM(Lines!F2:F{max(2, line_count + 1)})", invoice.total),
    }
    for fact in facts.items():
        sheet.append(fact, align="left")
    sheet.append(["Amount due", Formula("=B8-B9+B10+B11", invoice.amount_due)], bold=True, top=1, align="left")


def _calls(book: Book, invoice: Invoice) -> None:
    items = items_of(invoice)
    if count := items.count():
        titles = [name.replace("_", " ").capitalize() for name in ListedCall._fields]
        sheet = book.table("Calls", titles, [19, 16, 13, 13, 7, 10, 9, 24, 14, 16, 10, 8])
        for row in sheet_rows(items[:MOST_CALLS]):
            sheet.append(row)
        if count > MOST_CALLS:
            sheet.append(
                [f"These are the first {MOST_CALLS:,} of {count:,} calls. The portal has them all."], bold=True
            )


def _line(sheet: Sheet, line: InvoiceLine, quantity: Formula | Decimal) -> None:
    row = sheet.next_row + 1
    amount: Formula | Decimal = line.amount
    if extend(line.quantity, line.rate) == line.amount:
        # The inner rounding clears the spreadsheet's binary noise, which could tip an exact half cent.
        amount = Formula(f"=ROUND(ROUND(D{row}*E{row},9),2)", line.amount)
    sheet.append(
        [
            *(line.position, line.kind, line.description, quantity, line.rate, amount, line.unit),
            *(line.end_office, line.jurisdiction, line.direction, line.routing, line.traffic, line.trunk_group),
            *(line.circuit, line.plan, line.from_date, line.through_date, line.tariff, line.section),
            " ".join(line.trace.get("steps", ())),
        ]
    )


class _Working:
    """The sheet that turns each group's seconds into billed minutes. Made when the first access line needs it."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._sheet: Sheet | None = None
        self._rows: dict[tuple[object, ...], int] = {}

    def quantity(self, line: InvoiceLine) -> Formula | Decimal:
        counted = next((noun for noun in ("minutes", "queries") if noun in line.trace), None)
        if counted is None or not line.end_office:
            return line.quantity
        group = (line.end_office, line.direction, line.routing, line.traffic, line.trunk_group)
        key = (*group, line.from_date, line.through_date, counted)
        if (line.ref, key) not in self._rows:
            self._rows[line.ref, key] = self._add(key, line.trace, counted)
        cell = f"=Working!{BILLED_COLUMN[line.jurisdiction]}{self._rows[line.ref, key]}"
        route = line.trace.get("route")
        return Formula(f"{cell}*{route['miles']}*{route['billing_percent']}/100" if route else cell, line.quantity)

    def _add(self, key: Sequence[object], trace: dict, counted: str) -> int:
        self._sheet = self._sheet or self._book.table("Working", list(WORKING_COLUMNS), list(WORKING_COLUMNS.values()))
        row = self._sheet.next_row + 1
        whole = [trace[counted][name] for name in GIVEN]
        seconds = [Decimal(trace["seconds"][name]) if counted == "minutes" else None for name in GIVEN]
        # A share of a row's days can have more decimals than the trace shows; then the minutes stand as a figure.
        rounded = [
            Formula(f"=ROUNDUP({column}{row}/60,0)", count) if time is not None and ceil(time / 60) == count else count
            for column, time, count in zip("IJK", seconds, whole, strict=True)
        ]
        piu, pvu = (Decimal(trace[name]["percent"]) if name in trace else None for name in ("piu", "pvu"))
        interstate = whole[0] + to_whole(whole[2] * share(piu or 0))
        voip = to_whole((sum(whole) - interstate) * share(pvu or 0))
        billed = [
            Formula(f"=L{row}+ROUND(ROUND(N{row}*O{row}/100,6),0)", interstate),
            Formula(f"=ROUND(ROUND((SUM(L{row}:N{row})-Q{row})*P{row}/100,6),0)", voip),
            Formula(f"=SUM(L{row}:N{row})-Q{row}-R{row}", sum(whole) - interstate - voip),
        ]
        self._sheet.append([*key, *seconds, *rounded, piu, pvu, *billed])
        return row
