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
from functools import cache
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import fromstring, iterparse

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# The library gives a cell's value but not its format, and gives an error as a blank. These are looked up apart.
PERCENT, ERROR, NO_VALUE = "%", "#ERROR!", "#FORMULA!"
# Formats that show two parts of a time; and the mark of a hidden row, which is in the column before the first.
HOURS_MINUTES, MINUTES_SECONDS, HIDDEN = "h:mm", "mm:ss", "hidden"
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "18": "h:mm", "20": "h:mm", "45": "mm:ss"}
Marks = dict[tuple[int, int], str]
ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
ODS_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
LOCKED, TOO_WIDE, TOO_LONG = 3, 4, 5
# In rows: the room for titles, and what each further sheet counts for, however empty.
MOST_TITLE_ROWS, SHEET_COST = 200, 100


def shown(value: Any, mark: str = "") -> str:
    if mark in (ERROR, NO_VALUE):
        return mark
    if mark in (HOURS_MINUTES, MINUTES_SECONDS):
        return two_parts(value, mark) or shown(value)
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


def two_parts(value: Any, mark: str) -> str:
    """A spreadsheet takes a typed 2:30 for hours and minutes, whatever was meant. Such a cell stays as it shows."""
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if not isinstance(value, timedelta):
        return ""
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    doubtful = not seconds and minutes >= (60 if mark == MINUTES_SECONDS else 0)
    return f"{minutes // 60}:{minutes % 60:02}" if doubtful else ""


def mark_of(number_format: str) -> str:
    """A percent sign, a time of two parts, or the zeros that a code is filled out with, or nothing."""
    bare = re.sub(r'"[^"]*"|[\\_*].|\[\$[^\]]*\]|;@', "", number_format).lower()
    if PERCENT in bare:
        return PERCENT
    if re.fullmatch(r"\[?hh?\]?:mm ?(am/pm)?", bare):
        return HOURS_MINUTES
    if re.fullmatch(r"mm?:ss", bare):
        return MINUTES_SECONDS
    return number_format if re.fullmatch("00+", number_format) else ""


def xlsx_marks(book: zipfile.ZipFile, name: str) -> Marks:
    styles = xlsx_styles(book)
    about = fromstring(book.read("xl/workbook.xml"))
    # A program that cannot work out a formula writes 0 for it, and asks the spreadsheet to do so on opening.
    unworked = any(each.get("fullCalcOnLoad") in ("1", "true") for each in about.iterfind("{*}calcPr"))
    sheet = next(each for each in about.iterfind(".//{*}sheet") if each.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(
        each.attrib["Target"] for each in fromstring(book.read("xl/_rels/workbook.xml.rels")) if each.get("Id") == link
    )
    part = target[1:] if target.startswith("/") else f"xl/{target}"
    with book.open(part) as xml:
        wanted = re.compile(rb't="e"|[<:]f[ >]|hidden="[1t]')
        if not any(styles) and not any(map(wanted.search, overlapping_blocks(xml))):
            return {}
    marks = {}
    with book.open(part) as xml:
        for place, cell in xlsx_cells(xml):
            if place[1] < 0:
                marks[place] = HIDDEN
            elif cell.get("t") == "e":
                marks[place] = ERROR
            elif has_no_value(cell, unworked=unworked):
                marks[place] = NO_VALUE
            elif styles and (mark := styles[int(cell.get("s", 0))]):
                marks[place] = mark
    return marks


def has_no_value(cell: Any, *, unworked: bool) -> bool:
    if not len(cell) or not cell[0].tag.endswith("}f"):
        return False
    value = cell.findtext("{*}v") or ""
    return value in ("", "0", "0.0") if unworked else not value and cell.get("t") != "str"


def overlapping_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    block = b""
    while more := stream.read(2**20):
        block = block[-8:] + more
        yield block


def xlsx_styles(book: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in book.namelist():
        return []
    root = fromstring(book.read("xl/styles.xml"))
    formats = BUILT_IN_FORMATS | {
        each.attrib["numFmtId"]: each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")
    }
    return [mark_of(formats.get(each.get("numFmtId", ""), "")) for each in root.iterfind("{*}cellXfs/*")]


def xlsx_cells(xml: IO[bytes]) -> Iterator[tuple[tuple[int, int], Any]]:
    """Each cell that holds something, and each hidden row, by its place."""
    row = 0
    for _, element in iterparse(xml):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 1)), 0
            if element.get("hidden") in ("1", "true"):
                yield (row - 1, -1), element
            for cell in element if element.find("*/*") is not None else ():
                column = column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
                yield (row - 1, column - 1), cell
            element.clear()


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(letters[::-1]))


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
    if row.get(f"{ODS_TABLE}visibility") in ("collapse", "filter") and any(each.get(ODS_VALUE_TYPE) for each in row):
        yield -1, HIDDEN
    for cell in row:
        columns = range(column, column := column + int(cell.get(f"{ODS_TABLE}number-columns-repeated", 1)))
        if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
            yield from ((each, ERROR) for each in columns)
        elif cell.get(ODS_VALUE_TYPE) == "percentage":
            yield from ((each, PERCENT) for each in columns)
        elif (
            cell.get(f"{ODS_TABLE}formula") and not len(cell) and not any(key.endswith("value") for key in cell.attrib)
        ):
            yield from ((each, NO_VALUE) for each in columns)
        elif cell.get(ODS_VALUE_TYPE) == "time" and re.fullmatch(r"\d+:\d\d", "".join(cell.itertext()).strip()):
            yield from ((each, HOURS_MINUTES) for each in columns)


def xls_marks(path: Path, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, on_demand=True, logfile=sys.stderr)
    styles = [mark_of(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    sheet = book.sheet_by_name(name)
    # The usual program for writing these has no author, and gives each formula empty text for its value.
    by_program = book.user_name.strip() in ("", "None")

    def mark_for(cell: Any) -> str:
        if by_program and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            return NO_VALUE
        return ERROR if cell.ctype == xlrd.XL_CELL_ERROR else styles[cell.xf_index]

    return {(row, -1): HIDDEN for row, about in sheet.rowinfo_map.items() if about.hidden} | {
        (row, column): mark
        for row, cells in enumerate(sheet.get_rows())
        for column, cell in enumerate(cells)
        if (mark := mark_for(cell))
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
    # The library leaves out the last rows if they have nothing but formulas with no value.
    last = max((place[0] for place, mark in marks.items() if mark == NO_VALUE), default=0)
    for row in range(sheet.end[0] + 1 if sheet.end else 0, last + 1):
        columns = range(sheet.start[1], sheet.start[1] + len(above))
        yield [NO_VALUE if marks.get((row, column)) == NO_VALUE else "" for column in columns]


def write_rows(rows: Iterator[list[str]], marks: Marks, path: Path) -> None:
    """Beside the CSV file goes a list of the numbers of the rows that are hidden and not blank."""
    hidden = []
    with path.open("w", encoding="utf-8", errors="replace", newline="") as out:
        writer = csv.writer(out)
        for row, cells in enumerate(rows):
            writer.writerow(cells)
            if (row, -1) in marks and any(cells):
                hidden.append(row + 1)
    Path(f"{path}.hidden").write_text(json.dumps(hidden))


def write_sheets(path: Path, most_rows: int = sys.maxsize, most_columns: int = sys.maxsize) -> dict[str, str]:
    """Returns the file written for each sheet, by the sheet's name. The limit of rows is for all sheets together."""
    book = CalamineWorkbook.from_path(path)
    written: dict[str, str] = {}
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_index(number)
            # Titles and headings are not counted, so this leaves the exact limit to the reader of the table.
            most_rows -= (sheet.end[0] if sheet.end else 0) - (MOST_TITLE_ROWS if not written else -SHEET_COST)
            if sheet.width > most_columns or most_rows < 0:
                sys.exit(TOO_WIDE if sheet.width > most_columns else TOO_LONG)
            written[about.name], marks = f"{path}.{number}.csv", marks_in(path, about.name)
            write_rows(rows_of(sheet, marks), marks, Path(written[about.name]))
    return written


def main(path: str, memory: str, most_bytes: str, *most: str) -> None:
    for limit, value in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_FSIZE, most_bytes), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # Not every system lets a process cap its memory.
            resource.setrlimit(limit, (int(value), int(value)))
    try:
        print(json.dumps(write_sheets(Path(path), *map(int, most))))
    except PasswordError:
        sys.exit(LOCKED)


if __name__ == "__main__":
    main(*sys.argv[1:])
