"""Reading bills that were made elsewhere, in the shape of our own JSON or CSV, for an audit."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.files import File
from django.utils import timezone

from settlement.intake import columns
from settlement.intake.reader.dates import Day
from settlement.intake.reader.files import check_size, unpack
from settlement.intake.reader.limits import STAFF
from settlement.intake.reader.numbers import Money, Number
from settlement.intake.reader.problems import BadFile, Problem, bad_file
from settlement.intake.reader.shapes import Column, Row, Shape
from settlement.intake.reader.values import Choice, Code, Style, Text
from settlement.intake.store import local_copy
from settlement.ledger.models import Invoice
from tariffs.engine.lines import ACCESS_KINDS, Line, LineKind
from tariffs.engine.traffic import INTRASTATE_VOIP

GROUP = ("end_office", "jurisdiction", "direction", "routing")
LARGEST_JSON = 200 * 2**20

# A discount's rate and minute-miles are products, and have more places than any figure that is entered.
FIGURE = Number(places=18, least=-(10**12))
HEADING = [
    Column("number", Code(), ("invoice", "invoice number", "invoice no")).optional(),
    columns.ACCOUNT,
    Column("bill_date", Day(), ("invoice date",)),
    Column("issued", Day(), ("issue date", "date issued")).optional(),
    Column("due", Day(), ("due date",)).optional(),
    Column("invoice_total", Money(signed=True, summed=False), ("total", "bill total")).optional(),
    Column("invoice_kind", Choice([kind.value for kind in Invoice.DOCUMENTS])).optional("invoice"),
    Column("original", Code()).optional(),
]
LINE = [
    Column("line", Code(), ("line number", "line no")).optional(),
    Column("kind", Choice([kind.value for kind in LineKind]), ("line kind", "line type")).optional("usage"),
    Column("description", Text(2000), ("element", "rate element", "charge")).optional(),
    columns.END_OFFICE.optional(),
    replace(
        columns.JURISDICTION, type=Choice({**columns.JURISDICTIONS, INTRASTATE_VOIP: ("voip", "toll voip")})
    ).optional(),
    columns.DIRECTION.optional(),
    columns.ROUTING.optional(),
    columns.TRAFFIC.optional("regular"),
    columns.TRUNK_GROUP.optional(),
    Column("from", Day(), ("from date",)).optional(),
    Column("through", Day(), ("thru", "to", "through date")).optional(),
    Column("quantity", FIGURE, ("qty", "minutes", "MOU")),
    Column("rate", Money(places=18, signed=True, summed=False), ("unit rate", "price")),
    replace(columns.AMOUNT, type=Money(signed=True)),
]
SHAPE = Shape(name="bills", columns=[*HEADING, *LINE])


@dataclass
class ForeignBill:
    number: str
    ban: str
    bill_date: date
    issued_date: date
    total: Decimal | None
    kind: str
    # The number of the invoice that this one voids, rebills or credits.
    original: str | None
    lines: list[Line] = field(default_factory=list)


def read_bills(file: Path | File, today: date) -> list[ForeignBill]:
    """Raises `BadFile` with every problem."""
    with TemporaryDirectory(prefix="settlement-") as scratch:
        folder = Path(scratch)
        path = file if isinstance(file, Path) else local_copy(file, folder)
        check_size(path.stat().st_size, STAFF)
        style = Style(today, timezone.get_default_timezone(), timezone.get_default_timezone())
        with path.open("rb") as stream:
            is_json = stream.read(4096).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"[", b"{")
        bills = _from_json(path, style) if is_json else _from_table(path, folder, style)
    if not bills:
        raise bad_file("The file holds no invoice.")
    return bills


def _from_table(path: Path, folder: Path, style: Style) -> list[ForeignBill]:
    from settlement.intake.reader.sheet import find_sheet
    from settlement.intake.reader.table import read_table

    table = read_table(find_sheet(unpack(path, folder, STAFF), [SHAPE]), style, folder)
    bills: dict[tuple[str, str, date], ForeignBill] = {}
    for row in table.rows():
        table.problems += (Problem(reason, row.number) for reason in _faults(row))
        bills.setdefault((row["number"], row["account"], row["bill_date"]), _bill(row)).lines.append(_line(row))
    table.check()
    return list(bills.values())


def _from_json(path: Path, style: Style) -> list[ForeignBill]:
    bills, problems = [], list[Problem]()
    for position, invoice in enumerate(_json_invoices(path), 1):
        place = f"Invoice {position}"
        if not isinstance(invoice, dict) or not isinstance(invoice.get("lines"), list):
            problems.append(Problem(f'{place} has no list of "lines".'))
            continue
        renamed = {**invoice, "invoice_total": invoice.get("total"), "invoice_kind": invoice.get("kind")}
        heading = _values(renamed, HEADING, style, place, problems)
        bills.append(_bill(heading))
        for number, line in enumerate(invoice["lines"], 1):
            known = len(problems)
            row = _values(line, LINE, style, f"{place}, line {number}", problems)
            if len(problems) == known:
                problems += (Problem(f"{place}, line {number}: {reason}") for reason in _faults(row))
                bills[-1].lines.append(_line(row))
    if problems:
        raise BadFile(problems)
    return bills


def _json_invoices(path: Path) -> list[Any]:
    if path.stat().st_size > LARGEST_JSON:
        raise bad_file(f"A JSON file can be {LARGEST_JSON // 2**20} MB at most. Split it, or send CSV.")
    try:
        content = json.loads(path.read_bytes(), parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise bad_file(f"Line {error.lineno}, character {error.colno}: this is not JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise bad_file("The file cannot be read as JSON.") from None
    # One invoice, a list of them, or a page from the API.
    invoices = content.get("results", [content]) if isinstance(content, dict) else content
    return invoices if isinstance(invoices, list) else [invoices]


def _values(given: object, wanted: list[Column], style: Style, place: str, problems: list[Problem]) -> Row:
    row = Row(0, ((column.name, None) for column in wanted))
    for column in wanted:
        value = given.get(column.name) if isinstance(given, dict) else None
        text = str(value if value is not None else "").strip() or column.default
        try:
            if text:
                row[column.name] = column.type.value(column.type.read(text, style))
            elif column.required:
                raise ValueError("is missing.")
        except ValueError as error:
            problems.append(Problem(str(error), column=f"{place}, {column.name}", value=text or ""))
    return row


def _faults(row: Row) -> Iterator[str]:
    # A toll plan's discount has no end office.
    is_access = row["kind"] in ACCESS_KINDS and (row["kind"] != LineKind.DISCOUNT or row["end_office"])
    if is_access and (missing := [name for name in GROUP if not row[name]]):
        yield f"A {row['kind']} line needs its {', '.join(missing)}."


def _bill(row: Row) -> ForeignBill:
    issued = row["issued"] or row["bill_date"]
    rest = (row[name] for name in ("invoice_total", "invoice_kind", "original"))
    return ForeignBill(row["number"] or "", row["account"], row["bill_date"], issued, *rest)


def _line(row: Row) -> Line:
    figures = {name: row[name] for name in ("quantity", "rate", "amount")}
    words: dict[str, Any] = {name: row[name] or "" for name in ("description", *GROUP, "traffic", "trunk_group")}
    days = {"from_date": row["from"], "through_date": row["through"] or row["from"]}
    return Line(kind=LineKind(row["kind"]), **figures, **words, **days)
