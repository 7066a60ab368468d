"""Workbooks for people to fill in or to mend."""

import io
from collections.abc import Sequence
from typing import Any

from accounts.models import Upload
from settlement.intake.kind import Kind
from settlement.intake.reader.shapes import Column, described
from settlement.intake.reader.values import Choice

TEMPLATE_ROWS = 10_000


def need_of(kind: Kind, column: Column) -> str:
    """Whether a row must fill the column, in words."""
    if column.required:
        return "required"
    choice = next((need for need in kind.needs if any(column.name in option for option in need)), None)
    return described(choice) if choice else "optional"


def template_columns(kind: Kind, *, for_carrier: bool = False) -> list[Column]:
    hidden = (kind.carriers_date_column, *kind.staff_only) if for_carrier else ()
    return [column for column in kind.columns if column.name not in hidden]


def blank_template(kind: Kind, *, for_carrier: bool = False) -> bytes:
    """The headings, with a list to pick from where a column has one, and a second sheet that explains them."""
    columns = template_columns(kind, for_carrier=for_carrier)
    guide = [
        [f"{n}. {each.name}", need_of(kind, each), each.type.expects, each.help] for n, each in enumerate(columns, 1)
    ]
    out = io.BytesIO()
    with _workbook(out) as book:
        sheet = _write(book, kind.title, [[column.name for column in columns]])
        for place, column in enumerate(columns):
            if isinstance(column.type, Choice):
                sheet.data_validation(1, place, TEMPLATE_ROWS, place, {"validate": "list", "source": column.type.words})
        _write(book, "Guide", [["Column", "Needed", "Holds", "Note"], *guide])
    return out.getvalue()


def faulty_rows(upload: Upload) -> bytes:
    """The rows that a refused upload was refused for, with the reasons beside them."""
    out = io.BytesIO()
    with _workbook(out) as book:
        _write(book, "Faulty rows", upload.faulty_rows)
    return out.getvalue()


def _workbook(out: io.BytesIO) -> Any:
    import xlsxwriter

    return xlsxwriter.Workbook(out, {"in_memory": True})


def _write(book: Any, name: str, rows: Sequence[Sequence[str]]) -> Any:
    """Every cell is text, so that =1+1 is not run and a code keeps its leading zeros."""
    sheet = book.add_worksheet(name[:31])
    text, heading = book.add_format({"num_format": "@"}), book.add_format({"bold": True, "bottom": 1})
    for place, cells in enumerate(zip(*rows, strict=True)):
        sheet.set_column(place, place, min(max(14, *(len(cell) + 2 for cell in cells)), 90), text)
        for row, cell in enumerate(cells):
            sheet.write_string(row, place, cell, text if row else heading)
    sheet.freeze_panes(1, 0)
    return sheet
