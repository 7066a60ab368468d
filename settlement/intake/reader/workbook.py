"""Writes each visible sheet of a workbook as a CSV file, with cells as their author saw them.

This runs as a program of its own, under a cap on its memory: a workbook of a few kilobytes can describe billions of
cells, and a damaged one can bring down the library that reads it. So it imports nothing from the project.
"""

import csv
import json
import re
import resource
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import fromstring, iterparse

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# The library gives a cell's value but not its format, and gives an error as a blank. These are looked up apart.
PERCENT, ERROR = "%", "#ERROR!"
Marks = dict[tuple[int, int], str]
ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
ODS_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
LOCKED = 3


def shown(value: Any, mark: str = "") -> str:
    if mark == ERROR:
        return ERROR
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        # A spreadsheet keeps 15 digits, and what lies beyond them is noise.
        number = Decimal(f"{value:.15g}")
        if mark == PERCENT:
            return f"{number.scaleb(2):f}%"
        return f"{number:E}" if abs(value) >= 1e15 else f"{number:f}".zfill(len(mark))
    if isinstance(value, timedelta):
        seconds, part = divmod(round(value / timedelta(milliseconds=1)), 1000)
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}.{part:03}"
    return value.isoformat() if isinstance(value, datetime | time) else f"{value.isoformat()} 00:00"


def mark_of(number_format: str) -> str:
    """A percent sign, or the zeros that a code is filled out with, or nothing."""
    if PERCENT in re.sub(r'"[^"]*"|[\\_*].', "", number_format):
        return PERCENT
    return number_format if re.fullmatch("00+", number_format) else ""


def xlsx_marks(book: zipfile.ZipFile, name: str) -> Marks:
    styles = xlsx_styles(book)
    sheet = next(
        each for each in fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet") if each.get("name") == name
    )
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(
        each.attrib["Target"] for each in fromstring(book.read("xl/_rels/workbook.xml.rels")) if each.get("Id") == link
    )
    part = target[1:] if target.startswith("/") else f"xl/{target}"
    with book.open(part) as xml:
        if not any(styles) and not any(re.search(rb't="e"|[<:]f[ >]', block) for block in overlapping_blocks(xml)):
            return {}
    marks = {}
    with book.open(part) as xml:
        for place, cell in xlsx_cells(xml):
            never_worked_out = cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str"
            if cell.get("t") == "e" or never_worked_out:
                marks[place] = ERROR
            elif styles and (mark := styles[int(cell.get("s", 0))]):
                marks[place] = mark
    return marks


def overlapping_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    block = b""
    while more := stream.read(2**20):
        block = block[-8:] + more
        yield block


def xlsx_styles(book: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in book.namelist():
        return []
    root = fromstring(book.read("xl/styles.xml"))
    formats = {"9": "0%", "10": "0.00%"}
    formats |= {each.attrib["numFmtId"]: each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    return [mark_of(formats.get(each.get("numFmtId", ""), "")) for each in root.iterfind("{*}cellXfs/*")]


def xlsx_cells(xml: IO[bytes]) -> Iterator[tuple[tuple[int, int], Any]]:
    row = 0
    for _, element in iterparse(xml):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = sum((ord(letter) - 64) * 26**n for n, letter in enumerate(letters[::-1])) or column + 1
                yield (row - 1, column - 1), cell
            element.clear()


def ods_marks(book: zipfile.ZipFile, name: str) -> Marks:
    marks: Marks = {}
    row, inside = 0, False
    with book.open("content.xml") as xml:
        for event, element in iterparse(xml, ("start", "end")):
            if (event, element.tag) == ("start", f"{ODS_TABLE}table"):
                row, inside = 0, element.get(f"{ODS_TABLE}name") == name
            elif (event, element.tag) == ("end", f"{ODS_TABLE}table-row"):
                rows = range(row, row := row + int(element.get(f"{ODS_TABLE}number-rows-repeated", 1)))
                if inside:
                    marks |= {(each, column): mark for column, mark in ods_row_marks(element) for each in rows}
                element.clear()
    return marks


def ods_row_marks(row: Any) -> Iterator[tuple[int, str]]:
    column = 0
    for cell in row:
        columns = range(column, column := column + int(cell.get(f"{ODS_TABLE}number-columns-repeated", 1)))
        if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
            yield from ((each, ERROR) for each in columns)
        elif cell.get(ODS_VALUE_TYPE) == "percentage":
            yield from ((each, PERCENT) for each in columns)


def xls_marks(path: Path, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, on_demand=True, logfile=sys.stderr)
    styles = [mark_of(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    return {
        (row, column): mark
        for row, cells in enumerate(book.sheet_by_name(name).get_rows())
        for column, cell in enumerate(cells)
        if (mark := ERROR if cell.ctype == xlrd.XL_CELL_ERROR else styles[cell.xf_index])
    }


def marks_in(path: Path, name: str) -> Marks:
    if path.suffix == ".xls":
        return xls_marks(path, name)
    with zipfile.ZipFile(path) as book:
        return xlsx_marks(book, name) if path.suffix == ".xlsx" else ods_marks(book, name)


def rows_of(sheet: CalamineSheet, marks: Marks) -> Iterator[list[str]]:
    """Every row from the sheet's first, so that row numbers hold. A cell merged down a column fills its rows."""
    if sheet.start is None:
        return
    merged = {
        (row, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or () for row in range(top + 1, bottom + 1)
    }
    above: list[str] = []
    for row, values in enumerate(sheet.iter_rows()):
        cells: list[str] = []
        for column, value in enumerate(values, sheet.start[1]):
            # A figure that spans rows is still one figure, and must not be counted in each.
            repeats = (row, column) in merged and above and not re.fullmatch(r"[\d.,$ -]*", above[len(cells)])
            cells.append(above[len(cells)] if repeats else shown(value, marks.get((row, column), "")))
        yield (above := cells)


def write_sheets(path: Path) -> dict[str, str]:
    """Returns the file written for each sheet, by the sheet's name."""
    book = CalamineWorkbook.from_path(path)
    written = {}
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            written[about.name] = f"{path}.{number}.csv"
            with Path(written[about.name]).open("w", encoding="utf-8", errors="replace", newline="") as out:
                csv.writer(out).writerows(rows_of(book.get_sheet_by_index(number), marks_in(path, about.name)))
    return written


def main(path: str, memory: str, most_bytes: str) -> None:
    for limit, value in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_FSIZE, most_bytes), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # Not every system lets a process cap its memory.
            resource.setrlimit(limit, (int(value), int(value)))
    try:
        print(json.dumps(write_sheets(Path(path))))
    except PasswordError:
        sys.exit(LOCKED)


if __name__ == "__main__":
    main(*sys.argv[1:])
