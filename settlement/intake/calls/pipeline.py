"""Reads a file of call records into Parquet parts in a scratch folder. Nothing here touches the database."""

import csv
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from settlement.intake.calls.classify import REJECTED, Rules, classify
from settlement.intake.calls.labels import Labeller, Labels
from settlement.intake.calls.layout import Layout
from settlement.intake.calls.local_areas import LocalAreas
from settlement.intake.calls.numbers import Geography
from settlement.intake.calls.parts import Part, on_all_cores, write_part
from settlement.intake.calls.records import ROW as RECORD_ROW
from settlement.intake.calls.records import Block, read_blocks
from settlement.intake.calls.sources import open_records
from settlement.intake.calls.spelling import Spelling
from settlement.intake.reader.blocks import FAULT, ROW
from settlement.intake.reader.furniture import Furniture
from settlement.intake.reader.meaning import Watch, overlooked
from settlement.intake.reader.problems import BadFile, Problem, bad_file
from settlement.intake.reader.sheet import Sheet
from settlement.intake.reader.table import changes_meaning, check_constants, data_above_header, style_notes, style_shown
from settlement.intake.reader.values import Style
from tariffs.engine.durations import MINUTE, SECOND

# Titles and totals are few. Past this many in a block, the rest stay among the rejected records.
MOST_FURNITURE = 20_000


@dataclass(frozen=True)
class Tables:
    """What is on file that bears on reading a call."""

    area_codes: Mapping[str, str]
    trunk_groups: Sequence[Labels] = ()
    closed_hours: Sequence[int] = ()
    local_areas: LocalAreas | None = None


@dataclass
class Batch:
    parts: list[Part] = field(default_factory=list)
    rejected: int = 0
    # Parquet files of row, reason and record.
    rejects: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def read(self) -> int:
        return self.rejected + sum(part.calls for part in self.parts)


def read_calls(
    sheet: Sheet, layout: Layout, style: Style, tables: Tables, scratch: Path, progress: Callable[[float], None]
) -> Batch:
    """A file is read one way, so if it turns out to have the day first or decimal commas, it is read again."""
    if profile := sheet.header.profile:
        style = replace(style, day_first=profile.day_first, decimal_comma=profile.decimal_comma)
    check_constants(sheet, style)
    if problems := data_above_header(sheet, style):
        raise BadFile(problems)
    assumed = style_shown(sheet, style, {})
    geography = Geography(tables.area_codes)

    def read(style: Style) -> tuple[Batch, Spelling, Furniture, dict[int, list[str]]]:
        rules = Rules(
            layout=layout,
            labeller=Labeller(sheet, style, tables.trunk_groups),
            spelling=Spelling(sheet.shape, style),
            geography=geography,
            constants=sheet.constants,
            closed_hours=list(tables.closed_hours),
            local_areas=tables.local_areas,
        )
        furniture = Furniture(sheet, style)
        batch, totals = _read(sheet, rules, furniture, scratch, progress)
        return batch, rules.spelling, furniture, totals

    batch, spelling, furniture, totals = read(assumed)
    shown = style_shown(sheet, style, spelling.clues)
    if shown != assumed and (batch.rejected or changes_meaning(assumed, shown)):
        batch, spelling, furniture, totals = read(shown)
    if totals:
        _check_totals(batch, totals, furniture)
    batch.notes = [*sheet.notes, *style_notes(shown, spelling.clues), *furniture.notes()]
    return batch


def _read(
    sheet: Sheet, rules: Rules, furniture: Furniture, scratch: Path, progress: Callable[[float], None]
) -> tuple[Batch, dict[int, list[str]]]:
    watch = Watch(sheet, rules.spelling.style)

    def work(block: Block) -> tuple[Part | None, pl.DataFrame]:
        calls, rejected = classify(block, rules)
        _check_spare_columns(block, rejected, rules.layout, watch)
        return write_part(calls, scratch / f"{block.first_row}.parquet") if calls.height else None, rejected

    batch = Batch()
    totals: dict[int, list[str]] = {}
    for part, faulty in on_all_cores(work, _blocks(sheet, rules.layout, scratch, progress)):
        batch.parts += [part] if part else []
        if faulty.is_empty():
            continue
        not_calls, found = furniture.sort(_cells(faulty, sheet, rules.layout), part.last_row if part else 0)
        totals |= found
        if rejected := len(faulty) - len(not_calls):
            batch.rejected += rejected
            batch.rejects.append(scratch / f"{faulty['row'][0]}.rejected")
            faulty.filter(~pl.col("row").is_in(not_calls)).write_parquet(batch.rejects[-1], compression="lz4")
    return batch, totals


def with_rejected(batch: Batch, calls: pl.DataFrame, sheet: Sheet, layout: Layout, scratch: Path) -> list[Path]:
    """The batch's files of rejected records, and more for these of its calls, which come with their reasons."""
    paths = list(batch.rejects)
    for block in _blocks(sheet, layout, scratch, lambda _: None):
        here = calls.filter(pl.col("row").is_between(block.first_row, block.first_row + block.line_count - 1))
        if here.height:
            paths.append(scratch / f"{here['row'][0]}.repeated")
            here.with_columns(record=block.records(here["row"])).select(REJECTED.names()).write_parquet(paths[-1])
    return paths


def _check_spare_columns(block: Block, rejected: pl.DataFrame, layout: Layout, watch: Watch) -> None:
    """What one says of some calls casts doubt on how all are read, so it refuses the whole file."""
    if not watch.sheet.header.spare:
        return
    cells = {str(place): name for place, name in enumerate(layout.columns or layout.positions)}
    rows = block.table.select(pl.col(RECORD_ROW).alias(ROW), **cells)
    if rejected.height:
        rows = rows.filter(~pl.col(ROW).is_in(rejected["row"].implode()))
    if problems := [*overlooked(watch.sheet, rows, supplied_only=True), *watch.problems(rows)]:
        raise BadFile(problems)


def _blocks(sheet: Sheet, layout: Layout, scratch: Path, progress: Callable[[float], None]) -> Iterator[Block]:
    line = sheet.header.line
    with open_records(sheet.header.grid, line.end, scratch) as stream:
        size = os.fstat(stream.fileno()).st_size
        for block in read_blocks(stream, layout, line.number + 1):
            if block.first_row + block.line_count - line.number - 1 > sheet.limits.rows:
                raise bad_file(f"The file has more rows than the limit of {sheet.limits.rows:,}. Split it.")
            progress(stream.tell() / size)
            yield block


def _cells(faulty: pl.DataFrame, sheet: Sheet, layout: Layout) -> pl.DataFrame:
    """The faulty records that could be a title, a repeated heading or a total, cut into cells."""
    names = [str(place) for place in range(len(sheet.header.line.cells))]
    # None of those has a telephone number in it.
    record = pl.col("record")
    odd = faulty.filter(~record.str.contains(r"[0-9]{3}\W{0,2}[0-9]{3}\W?[0-9]{4}") & (record.str.len_chars() < 2000))
    rows = []
    for row, text in odd.select("row", "record").head(0 if layout.positions else MOST_FURNITURE).iter_rows():
        cells = next(csv.reader([text.replace("\r", " ")], delimiter=layout.delimiter))
        rows.append([row, None, *(cells + [""] * len(names))[: len(names)]])
    return pl.DataFrame(rows, {ROW: pl.UInt32, FAULT: pl.String} | dict.fromkeys(names, pl.String), orient="row")


def _check_totals(batch: Batch, totals: dict[int, list[str]], furniture: Furniture) -> None:
    problems: list[Problem] = []
    for part, following in zip(batch.parts, [*batch.parts[1:], None], strict=False):
        here = {row: totals.pop(row) for row in list(totals) if not following or row < following.first_row}
        lengths = pl.col("milliseconds").cast(pl.Decimal(38, 10))
        data = pl.read_parquet(part.path, columns=["row", "milliseconds"]).select(
            pl.col("row").alias(ROW), seconds=lengths / SECOND, minutes=lengths / MINUTE
        )
        problems += furniture.check(data, here)
    # A rejected record is missing from the sums, so that a sound total would seem wrong.
    if problems and not batch.rejected:
        raise BadFile(problems)
