"""Tables as CSV and XLSX. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils import timezone

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv; charset=utf-8"
SHEET_ROWS = 1_048_576

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte order mark, without which Excel garbles accents."""
    return csv_text(header, rows).encode("utf-8-sig")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(csv_cell, header))
    writer.writerows(map(csv_cell, row) for row in rows)
    return out.getvalue()


def csv_cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def xlsx_bytes(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    out = io.BytesIO()
    with workbook(out) as book:
        sheet, pages = book.table(title, header), 1
        for row in rows:
            if sheet.next_row == SHEET_ROWS:
                pages += 1
                sheet = book.table(f"{title[:25]} {pages}", header)
            sheet.append(row)
    return out.getvalue()


class Formula:
    """A formula that we wrote, with its value for readers that do not calculate."""

    def __init__(self, text: str, value: Decimal | int) -> None:
        self.text, self.value = text, value


class Sheet:
    def __init__(self, book: "Book", worksheet: Any) -> None:
        self.book, self.worksheet, self.next_row = book, worksheet, 0

    def append(self, values: Sequence[object], **style: object) -> None:
        for column, value in enumerate(values):
            self._write((self.next_row, column), value, style)
        self.next_row += 1

    def _write(self, cell: tuple[int, int], value: object, style: dict[str, object]) -> None:
        sheet, look = self.worksheet, self.book.look
        if isinstance(value, Formula):
            sheet.write_formula(*cell, value.text, look(_number_format(value.value), style), value.value)
        elif isinstance(value, Decimal | int) and not isinstance(value, bool):
            sheet.write_number(*cell, value, look(_number_format(value), style))
        elif isinstance(value, datetime):
            local = timezone.localtime(value).replace(tzinfo=None) if value.tzinfo else value
            sheet.write_datetime(*cell, local, look("yyyy-mm-dd hh:mm:ss", style))
        elif isinstance(value, date):
            sheet.write_datetime(*cell, value, look("yyyy-mm-dd", style))
        elif value is not None and value != "":
            sheet.write_string(*cell, str(value), look("General", style))


class Book:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._looks: dict[object, Any] = {}

    def sheet(self, title: str, widths: Sequence[int]) -> Sheet:
        worksheet = self._book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip() or None)
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        return Sheet(self, worksheet)

    def table(self, title: str, header: Sequence[str], widths: Sequence[int] = (), right: Sequence[int] = ()) -> Sheet:
        """The headings of the `right` columns stand over figures."""
        sheet = self.sheet(title, widths or [max(14, len(name) + 2) for name in header])
        style = {"bold": True, "bg_color": "#E8EDF4", "bottom": 1, "text_wrap": True, "valign": "top"}
        sheet.append(header, **style)
        for column in right:
            sheet.worksheet.write_string(0, column, header[column], self.look("General", {**style, "align": "right"}))
        sheet.worksheet.freeze_panes(1, 0)
        sheet.worksheet.set_landscape()
        sheet.worksheet.fit_to_pages(1, 0)
        sheet.worksheet.repeat_rows(0)
        return sheet

    def look(self, number_format: str, style: dict[str, object]) -> Any:
        key = (number_format, *style.items())
        if key not in self._looks:
            self._looks[key] = self._book.add_format({"num_format": number_format, **style})
        return self._looks[key]


@contextmanager
def workbook(out: io.BytesIO, created_at: datetime | None = None) -> Iterator[Book]:
    """Given `created_at`, the same cells make the same bytes."""
    import xlsxwriter

    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        if created_at:
            book.set_properties({"created": created_at})
        yield Book(book)


def _number_format(value: Decimal | int) -> str:
    """Shows every decimal place that the figure has."""
    places = -int(value.as_tuple().exponent) if isinstance(value, Decimal) else 0
    return "#,##0." + "0" * places if places > 0 else "#,##0"
