"""Cuts the text under a header into cells, a block at a time, so that memory does not grow with the file."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import IO

import polars as pl

from settlement.intake.reader.header import Header
from settlement.intake.reader.limits import MB, Limits
from settlement.intake.reader.problems import BadFile, bad_file
from settlement.intake.reader.quotes import loosely_cut

BLOCK = 4 * MB
LONGEST_LINE = MB
# Beside the cells, which are named "0", "1" and so on: the row's number, and why it could not be cut, if so.
ROW, FAULT = "row", "fault"


def blocks(header: Header, limits: Limits) -> Iterator[tuple[pl.DataFrame, float]]:
    """Each block of rows that are not blank, with the share of the file read so far. An empty cell is null."""
    file_bytes, row = header.grid.path.stat().st_size, header.line.number + 1
    with header.grid.open() as stream:
        for _ in range(header.line.end):
            stream.readline()
        while text := stream.read(BLOCK):
            text += _line(stream)
            if row + text.count("\n") > 2 * limits.rows + header.line.number + 1:
                raise _too_many_rows(limits)
            frame = _cut(text, stream, header, row).with_row_index(ROW, row)
            row += frame.height
            cells = pl.exclude(ROW, FAULT)
            frame = frame.filter(pl.any_horizontal(cells.is_not_null()) | pl.col(FAULT).is_not_null())
            _check_limits(frame, header, limits)
            yield frame, stream.buffer.tell() / file_bytes  # type: ignore[attr-defined]


def _line(stream: IO[str]) -> str:
    line = stream.readline(LONGEST_LINE)
    if len(line) == LONGEST_LINE:
        raise bad_file(f"A line is longer than the limit of {LONGEST_LINE:,} characters.")
    return line


def _too_many_rows(limits: Limits) -> BadFile:
    return bad_file(f"The file has more rows than the limit of {limits.rows:,}. Split it.")


def _check_limits(frame: pl.DataFrame, header: Header, limits: Limits) -> None:
    if frame.height and frame[ROW][-1] - header.line.number > limits.rows:
        raise _too_many_rows(limits)
    for cells in frame.drop(ROW, FAULT):
        if (cells.str.len_bytes() > limits.cell_length).any():
            for row in frame[ROW].filter(cells.str.len_chars() > limits.cell_length):
                raise bad_file(f"A cell is longer than the limit of {limits.cell_length:,} characters.", row)


def _cut(text: str, rest: IO[str], header: Header, row: int) -> pl.DataFrame:
    if "\0" in text:
        raise bad_file("The file has binary data here, so it is damaged.", row + text.count("\n", 0, text.index("\0")))
    # DOS programs end a file with Ctrl-Z, and printers start a page with a form feed.
    text = text.removesuffix("\x1a").replace("\f", "")
    if header.profile and header.profile.positions:
        return _fixed_width(text, [header.profile.positions[name] for name in header.line.cells])
    frame = _regular(text, header.line.delimiter, len(header.line.cells))
    return _irregular(text, rest, header) if frame is None else frame


def _fixed_width(text: str, positions: list[tuple[int, int]]) -> pl.DataFrame:
    line = pl.col("line")
    cells = [
        line.str.slice(first - 1, last - first + 1).str.strip_chars().replace("", None) for first, last in positions
    ]
    return pl.DataFrame({"line": text.removesuffix("\n").split("\n")}).select(
        *(cell.alias(str(place)) for place, cell in enumerate(cells)), pl.lit(None, pl.String).alias(FAULT)
    )


def _regular(text: str, delimiter: str, width: int) -> pl.DataFrame | None:
    """The quick way, for a block in which every line is one row with just the header's number of cells."""
    mark = rf"\x{{{ord(delimiter):x}}}"
    cell = rf'(?:[^"\n{mark}]*|"(?:[^"\n]|"")*")'
    lines = rf"\A(?:{cell}(?:{mark}{cell}){{{width - 1}}}\n)+\z"
    if width < 2 or not delimiter.isascii() or not pl.Series([text]).str.contains(lines).item():
        return None
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    # Given a first line of our own, polars cannot take the block for a compressed file or one with a byte-order mark.
    source = f"{delimiter.join(schema)}\n{text}".encode()
    frame = pl.read_csv(source, separator=delimiter, schema=schema, null_values=[""])
    return frame.with_columns(pl.lit(None, pl.String).alias(FAULT))


def _irregular(text: str, rest: IO[str], header: Header) -> pl.DataFrame:
    width, lines = len(header.line.cells), io.StringIO(text).readlines()
    # A quoted cell may run on past the end of the block.
    source = chain(lines, iter(lambda: _line(rest), ""))
    reader = csv.reader(source, delimiter=header.line.delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    faults: dict[int, str] = {}
    while (line := reader.line_num) < len(lines):
        try:
            cells = next(reader)
        except csv.Error as error:
            loose = loosely_cut(lines[line], header.line.delimiter) if reader.line_num == line + 1 else None
            if len(cells := loose or []) != width:
                cells, faults[len(rows)] = [], _quoting_fault(error)
        if len(cells) > width and _spills(cells, width, header.line.delimiter):
            faults[len(rows)] = (
                f"The row has {len(cells)} cells under {width} headings. "
                f"A value with {header.line.delimiter!r} in it needs quotes around it."
            )
        rows.append(cells)
    if len(rows) > 1 and not text.endswith("\n") and 0 < len(rows[-1]) < width <= len(rows[-2]):
        faults[len(rows) - 1] = "The file ends in the middle of this row, so it seems to be cut off."
    columns = zip(*(cells if len(cells) == width else (cells + [""] * width)[:width] for cells in rows), strict=True)
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    frame = pl.DataFrame(dict(zip(schema, columns, strict=False)) or None, schema=schema).select(
        pl.all().replace("", None)
    )
    return frame.with_columns(pl.Series(FAULT, [faults.get(index) for index in range(len(rows))], pl.String))


def _quoting_fault(error: csv.Error) -> str:
    if "expected after" in str(error):
        return "A quoted cell has more text after its closing quote."
    return "A quote opens in this row and never closes. The file may be cut off."


def _spills(cells: list[str], width: int, delimiter: str) -> bool:
    """Spare delimiters at the end of a row are harmless, unless they come of a 1,234 that has fallen in two."""
    if "".join(cells[width:]).strip():
        return True
    pairs = (f"{left},{right}" for left, right in pairwise(cells[:width]))
    return delimiter == "," and any(re.fullmatch(r"[$(-]*\d{1,3},\d{3}(\.\d+)?\)?", pair) for pair in pairs)
