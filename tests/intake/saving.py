"""Ways in which people save a table. Each takes rows of cells and gives the file's bytes."""

import csv
import gzip
import io
import zipfile
from datetime import date
from decimal import Decimal

import xlsxwriter
import xlwt
from odf import opendocument, table, text


class Percent(float):
    """A cell that holds 0.4 and shows 40%."""


def delimited(rows, delimiter=",", encoding="utf-8", ending="\n", first_line="", **options):
    out = io.StringIO()
    shown = [[f"{Decimal(str(c)) * 100}%" if isinstance(c, Percent) else c for c in row] for row in rows]
    csv.writer(out, delimiter=delimiter, lineterminator=ending, **options).writerows(shown)
    return (first_line + out.getvalue()).encode(encoding)


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != "")


def _number_format(cell):
    return "0%" if isinstance(cell, Percent) else "m/d/yy" if isinstance(cell, date) else "General"


def xlsx(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, cell in _cells(rows):
                sheet.write(row, column, cell, book.add_format({"num_format": _number_format(cell)}))
    return out.getvalue()


def xls(**sheets):
    book, out = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, cell in _cells(rows):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str=_number_format(cell)))
    book.save(out)
    return out.getvalue()


def _ods_cell(cell):
    if isinstance(cell, date):
        return table.TableCell(valuetype="date", datevalue=cell.isoformat())
    if isinstance(cell, int | float):
        return table.TableCell(valuetype="percentage" if isinstance(cell, Percent) else "float", value=cell)
    element = table.TableCell(valuetype="string") if cell else table.TableCell()
    if cell:
        element.addElement(text.P(text=cell))
    return element


def ods(**sheets):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for cells in rows:
            sheet.addElement(row := table.TableRow())
            for cell in cells or [""]:
                row.addElement(_ods_cell(cell))
    book.write(out)
    return out.getvalue()


COVER = [["Prepared for the billing office"]]
WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
FORMATS = {
    "csv": delimited,
    "tsv": lambda rows: delimited(rows, "\t"),
    "semicolons": lambda rows: delimited(rows, ";"),
    "pipes": lambda rows: delimited(rows, "|"),
    "sep line": lambda rows: delimited(rows, "^", first_line="sep=^\r\n"),
    "all quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL, ending="\r\n"),
    "old Mac": lambda rows: delimited(rows, ending="\r"),
    "UTF-8 with a mark": lambda rows: delimited(rows, encoding="utf-8-sig"),
    "UTF-16": lambda rows: delimited(rows, "\t", "utf-16", "\r\n"),
    "UTF-16 with no mark": lambda rows: delimited(rows, encoding="utf-16-be"),
    "Windows-1252": lambda rows: delimited(rows, encoding="cp1252"),
    "gzip": lambda rows: gzip.compress(delimited(rows), mtime=0),
    "zip": lambda rows: zipped({"a/data.csv": delimited(rows), "__MACOSX/._data.csv": b"\0", "README": "Hello."}),
    "xlsx": lambda rows: xlsx(Cover=COVER, Data=rows),
    "xls": lambda rows: xls(Cover=COVER, Data=rows),
    "ods": lambda rows: ods(Cover=COVER, Data=rows),
    "xlsx in a zip": lambda rows: zipped({"data.xlsx": xlsx(Data=rows)}),
}
