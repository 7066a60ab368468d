"""Cutting a file into blocks of whole records, and each record into its columns."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import polars as pl

from recordkeeping.errors import Refusal
from settlement.intake.calls.layout import WHOLE_RECORD, Layout
from settlement.intake.reader.quotes import loosely_cut

BLOCK_BYTES = 16 * 2**20
LONGEST_LINE = 2**16
# A quoted value may hold line breaks. Past this many, its closing quote is taken to be missing.
MOST_LINES_IN_A_RECORD = 20

ROW = "#row"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Switches copy callers' names byte for byte, so one log can hold both encodings.
OR_WINDOWS_1252 = "or-windows-1252"
codecs.register_error(OR_WINDOWS_1252, _as_windows_1252)


@dataclass(frozen=True)
class Block:
    data: bytes
    first_row: int
    line_count: int
    # ROW, and each of the layout's columns as text.
    table: pl.DataFrame
    # The row, reason and record of lines that could not be cut into columns.
    malformed: pl.DataFrame
    # The records that are not simply their line of `data`, by row.
    rewritten: dict[int, str]

    def records(self, rows: pl.Series) -> pl.Series:
        lines = _lines(self.data).gather(rows - self.first_row)
        return rows.replace_strict(self.rewritten, default=lines) if self.rewritten else lines


def read_blocks(stream: IO[bytes], layout: Layout, first_row: int) -> Iterator[Block]:
    """`stream` is UTF-8, from the line numbered `first_row` on."""
    while data := _whole_records(stream, layout):
        if not data.isascii():
            data = data.decode(errors=OR_WINDOWS_1252).encode()
        if has_zeros := b"\0" in data:
            # A crash leaves a run of zeros in a log, and the next record follows on the same line.
            data = re.sub(rb"(?m)^\0+", b"", data) or b"\n"
        if layout.positions:
            block = _fixed_width(data, layout, first_row)
        else:
            plain = None if has_zeros and b"\0" in data else _plain(data, layout, first_row)
            block = plain or _checked(data, layout, first_row)
        first_row += block.line_count
        yield block


def _whole_records(stream: IO[bytes], layout: Layout) -> bytes:
    # Finding the end first saves copying the block to add its last line.
    start = stream.tell()
    stream.seek(start + BLOCK_BYTES)
    size = BLOCK_BYTES + len(_line(stream))
    stream.seek(start)
    data = stream.read(size)
    rest: list[bytes] = []
    quotes = data.count(b'"') if layout.columns and b'"' in data else 0
    while quotes % 2 and len(rest) < MOST_LINES_IN_A_RECORD:
        rest.append(_line(stream))
        quotes += rest[-1].count(b'"')
    return b"".join([data, *rest])


def _line(stream: IO[bytes]) -> bytes:
    line = stream.readline(LONGEST_LINE)
    if len(line) == LONGEST_LINE:
        raise Refusal(f"The file has a line of more than {LONGEST_LINE:,} characters, so it is not call records.")
    return line


def _lines(data: bytes) -> pl.Series:
    return pl.read_lines(data).to_series()


def _numbered(data: bytes, first_row: int) -> pl.DataFrame:
    return _lines(data).to_frame("record").with_row_index("row", first_row)


def _rejected(lines: pl.DataFrame, reason: pl.Expr) -> pl.DataFrame:
    return lines.select("row", reason.alias("reason"), "record")


def _is_record(layout: Layout) -> pl.Expr:
    record = pl.col("record")
    filled = record.str.strip_chars(f' \t\r\x1a"{layout.delimiter}') != ""
    return filled & ~record.str.contains(layout.skip) if layout.skip else filled


def _read(data: bytes, layout: Layout, *, ragged: bool = False, quote: str | None = '"') -> pl.DataFrame:
    return pl.read_csv(
        data,
        has_header=False,
        separator=layout.delimiter,
        quote_char=quote,
        schema=dict.fromkeys(layout.columns, pl.String),
        truncate_ragged_lines=ragged,
        extra_columns="ignore" if ragged else "raise",
        raise_if_empty=False,
    )


def _plain(data: bytes, layout: Layout, first_row: int) -> Block | None:
    """The quick way, for a block with no quotes or zeros in which every line has every column."""
    # Polars takes data that starts like a compressed file for one.
    if layout.skip or b'"' in data or data.startswith(b"x"):
        return None
    try:
        table = _read(data, layout, quote=None)
    except pl.exceptions.PolarsError:
        return None
    # A short line reads as blanks, so blanks in the last column call for a count of the delimiters.
    if table[:, -1].has_nulls() and (
        data.count(layout.delimiter.encode()) != table.height * (table.width - 1)
        or table.select(pl.all_horizontal(pl.all().is_null()).any()).item()
    ):
        return None
    malformed = pl.DataFrame(schema={"row": pl.UInt32, "reason": pl.String, "record": pl.String})
    return Block(data, first_row, table.height, table.with_row_index(ROW, first_row), malformed, {})


def _checked(data: bytes, layout: Layout, first_row: int) -> Block:
    """Check each line's shape first, so that one broken record cannot spoil its neighbours."""
    lines = _numbered(data, first_row)
    records = lines.filter(_is_record(layout)).with_columns(fits=pl.col("record").str.contains(_shape(layout)))
    misfits = records.filter(~pl.col("fits"))
    rewritten: dict[int, str] = {}
    if misfits.height:
        rewritten, continued = _requote(misfits, lines["record"], first_row, layout)
        records = records.filter(~pl.col("row").is_in(continued)).with_columns(
            record=pl.col("row").replace_strict(rewritten, default=pl.col("record"), return_dtype=pl.String),
            fits=pl.col("fits") | pl.col("row").is_in(list(rewritten)),
        )
    if not data.endswith(b"\n"):
        # With no line break to end it, a last record that is shorter than the one before was cut off.
        ends = records.tail(2).select(_column_count(layout)).to_series()
        cut_off = (pl.col("row") == lines["row"][-1]) & (len(ends) == 2 and ends[1] < ends[0])
        records = records.with_columns(pl.col("fits") & ~cut_off)
    good = records.filter("fits")
    text = data if good.height == lines.height and not rewritten else _joined(good["record"])
    # A first line with every column lets later lines leave out the optional ones.
    full_line = layout.delimiter.join("x" * len(layout.columns)).encode() + b"\n"
    table = _read(full_line + text, layout, ragged=True).slice(1).with_columns(good["row"].alias(ROW))
    malformed = _rejected(records.filter(~pl.col("fits")), _misshape(layout))
    return Block(data, first_row, lines.height, table, malformed, rewritten)


def _joined(records: pl.Series) -> bytes:
    buffer = io.BytesIO()
    records.to_frame().write_csv(buffer, include_header=False, quote_style="never")
    return buffer.getvalue()


def _shape(layout: Layout) -> str:
    delimiter = f"\\x{ord(layout.delimiter):02x}"
    value = f'(?:"(?:[^"\\x00]|"")*"|[^"\\x00{delimiter}]*)'
    return f'^{value}(?:{delimiter}{value}){{{layout.fewest - 1},{len(layout.columns) - 1}}}(?:{delimiter}(?:"")?)*$'


def _column_count(layout: Layout) -> pl.Expr:
    return pl.col("record").str.replace_all('"[^"]*"', "").str.count_matches(layout.delimiter, literal=True) + 1


def _misshape(layout: Layout) -> pl.Expr:
    found = _column_count(layout)
    wanted = " to ".join(str(count) for count in sorted({layout.fewest, len(layout.columns)}))
    return (
        pl.when(pl.col("record").str.count_matches('"') % 2 == 1)
        .then(pl.lit("a quote is not closed, so the record may have been cut off"))
        .when(found.is_between(layout.fewest, len(layout.columns)))
        .then(pl.lit("the record is cut off or damaged"))
        .otherwise(pl.format(f"the record has {{}} columns, not {wanted}", found))
    )


def _requote(
    misfits: pl.DataFrame, lines: pl.Series, first_row: int, layout: Layout
) -> tuple[dict[int, str], list[int]]:
    """Rescue records with a stray quote or a quoted line break. Also gives the rows that only continue a record."""
    rewritten: dict[int, str] = {}
    continued: list[int] = []
    for row in misfits.filter(pl.col("record").str.contains('"', literal=True))["row"]:
        if continued and row <= continued[-1]:
            continue
        following = lines.slice(row - first_row, MOST_LINES_IN_A_RECORD)
        reader = csv.reader(following + "\n", delimiter=layout.delimiter, skipinitialspace=True, strict=True)
        try:
            values, last_row = next(reader), row + reader.line_num - 1
        except csv.Error:
            values, last_row = loosely_cut(following[0], layout.delimiter) or [], row
        if layout.fewest <= len(values) <= len(layout.columns) and "\0" not in "".join(values):
            rewritten[row] = layout.delimiter.join('"' + value.replace('"', '""') + '"' for value in values)
            continued += range(row + 1, last_row + 1)
    return rewritten, continued


def _fixed_width(data: bytes, layout: Layout, first_row: int) -> Block:
    lines = _numbered(data, first_row)
    record = pl.col("record")
    records = lines.filter(_is_record(layout))
    length = record.str.len_chars()
    short = length < layout.fewest
    if not data.endswith(b"\n"):
        short |= (pl.col("row") == lines["row"][-1]) & (length < layout.length)
    table = records.filter(~short).select(
        *(
            record.str.slice(first - 1, last - first + 1).alias(name)
            for name, (first, last) in layout.positions.items()
        ),
        record.str.strip_chars_end().alias(WHOLE_RECORD),
        pl.col("row").alias(ROW),
    )
    malformed = _rejected(records.filter(short), pl.format("the record is cut off after {} characters", length))
    return Block(data, first_row, lines.height, table, malformed, {})
