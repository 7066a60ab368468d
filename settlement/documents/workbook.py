"""The invoice as a workbook whose formulas a carrier's auditor can follow from seconds to cents."""

import io
from collections.abc import Sequence
from decimal import Decimal
from math import ceil

from settlement.documents.calls import ListedCall, items_of, sheet_rows
from settlement.documents.sheets import Book, Formula, Sheet, workbook
from settlement.documents.words import title_of
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.access.split import INTERSTATE, INTRASTATE, LOCAL
from tariffs.engine.access.working import Division, RouteUsed, Working
from tariffs.engine.money import extend, plain, share, to_whole
from tariffs.engine.traffic import INTRASTATE_VOIP, Unit, key_values

GIVEN = ("interstate", "intrastate", "unknown")
LINE_COLUMNS = {
    **{"Line": 6, "Kind": 11, "Description": 32, "Quantity": 14, "Rate": 14, "Amount": 14, "Unit": 18},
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
# Only for an invoice with local minutes or a floor on unknown ones.
FURTHER_COLUMNS = {"Seconds, local": 16, "Whole, local": 12, "Over the floor": 14, "PLU %": 8, "Billed local": 12}
MOST_CALLS = 50_000
BILLED_COLUMN = {INTERSTATE: "Q", INTRASTATE_VOIP: "R", INTRASTATE: "S", LOCAL: "X"}


def invoice_xlsx(invoice: Invoice, lines: Sequence[InvoiceLine]) -> bytes:
    out = io.BytesIO()
    with workbook(out) as book:
        _face(book, invoice, len(lines))
        sheet = book.table("Lines", list(LINE_COLUMNS), list(LINE_COLUMNS.values()))
        working = _Working(book, lines)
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

    def __init__(self, book: Book, lines: Sequence[InvoiceLine] = ()) -> None:
        self._book = book
        divisions = (Working.of(line).division for line in lines if line.end_office)
        self._further = any(each.floor or each.plu or LOCAL in each.counts for each in divisions)
        self._sheet: Sheet | None = None
        self._rows: dict[tuple[object, ...], tuple[int, dict[str, int]]] = {}

    def quantity(self, line: InvoiceLine) -> Formula | Decimal:
        working = Working.of(line)
        division = working.division
        if not division.counted or not line.end_office:
            return line.quantity
        key = (*key_values(line), line.trunk_group, line.from_date, line.through_date, division.counted)
        known = (line.ref, key, repr(division))
        if known not in self._rows:
            self._rows[known] = self._add(key, division)
        row, billed = self._rows[known]
        times, units_each = _units(line.unit, working.route)
        # What is left of a line after some of its usage was taken back need not follow from its working.
        if billed[line.jurisdiction] * units_each != line.quantity:
            return line.quantity
        return Formula(f"=Working!{BILLED_COLUMN[line.jurisdiction]}{row}{times}", line.quantity)

    def _add(self, key: Sequence[object], division: Division) -> tuple[int, dict[str, int]]:
        """Gives the row, and its billed counts by jurisdiction."""
        columns = WORKING_COLUMNS | (FURTHER_COLUMNS if self._further else {})
        self._sheet = self._sheet or self._book.table("Working", list(columns), list(columns.values()))
        n, names = self._sheet.next_row + 1, (*GIVEN, LOCAL)
        whole = [division.counts.get(name, 0) for name in names]
        seconds = [division.seconds.get(name) for name in names]
        # A share of a row's days can have more decimals than the trace shows; then the minutes stand as a figure.
        rounded = [
            Formula(f"=ROUNDUP({column}{n}/60,0)", count) if time is not None and ceil(time / 60) == count else count
            for column, time, count in zip("IJKT", seconds, whole, strict=True)
        ]
        piu, plu, pvu = (used.percent if used else None for used in (division.piu, division.plu, division.pvu))
        floor = division.floor.minutes if division.floor else None
        unknown = whole[2] - (floor or 0)
        by_piu = to_whole(unknown * share(piu or 0))
        interstate, local = whole[0] + by_piu, whole[3] + to_whole((unknown - by_piu) * share(plu or 0))
        voip = to_whole((sum(whole) - interstate - local) * share(pvu or 0))
        left, for_piu = f"SUM(L{n}:N{n})-Q{n}", f"N{n}"
        if self._further:
            left, for_piu = f"{left}+U{n}-X{n}", f"(N{n}-V{n})"
        billed = {
            INTERSTATE: (f"=L{n}+ROUND(ROUND({for_piu}*O{n}/100,6),0)", interstate),
            INTRASTATE_VOIP: (f"=ROUND(ROUND(({left})*P{n}/100,6),0)", voip),
            INTRASTATE: (f"={left}-R{n}", sum(whole) - interstate - local - voip),
            LOCAL: (f"=U{n}+ROUND(ROUND((N{n}-V{n}-(Q{n}-L{n}))*W{n}/100,6),0)", local),
        }
        *access, billed_local = (Formula(*each) for each in billed.values())
        further = [seconds[3], rounded[3], floor, plu, billed_local] if self._further else []
        self._sheet.append([*key, *seconds[:3], *rounded[:3], piu, pvu, *access, *further])
        return n, {name: count for name, (_, count) in billed.items()}


def _units(unit: str, route: RouteUsed | None) -> tuple[str, Decimal]:
    """How many of a line's units one minute makes: as the end of a formula, and as a figure."""
    if route and route.terminations is not None:
        return f"*{route.terminations}", Decimal(route.terminations)
    if route:
        return f"*{route.miles}*{plain(route.billing_percent)}/100", route.miles * route.billing_percent / 100
    return ("/100", Decimal("0.01")) if unit == Unit.HUNDRED_MINUTES else ("", Decimal(1))
