"""Joins call records to the reader of every other file, which unpacks them and finds their headings."""

import shutil
from codecs import BOM_UTF8
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import polars as pl
import yaml
from pydantic import ValidationError

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.intake.calls.layout import Layout, layout_files
from settlement.intake.calls.records import OR_WINDOWS_1252
from settlement.intake.kind import Job, Kind, Source
from settlement.intake.reader.files import Grid
from settlement.intake.reader.header import Header
from settlement.intake.reader.problems import listed, quoted
from settlement.intake.reader.shapes import Profile
from settlement.intake.reader.sheet import Sheet, find_sheet
from tariffs.engine.names import did_you_mean, squeeze

# A row may stop short of these, as some programs leave out blank cells at the end of a row.
MAY_BE_LEFT_OFF = {"call_id", "lrn", "calling_lrn", "trunk_group", "traffic", "time_zone"}


def sheet_and_layout(source: Source, job: Job, kind: Kind) -> tuple[Sheet, Layout]:
    if source.sheet:
        return source.sheet, _layout_of(source.sheet.header)
    name, constants = job.options.layout, job.options.constants
    layout = _read_layout(name, _layout_path(name, anywhere=job.upload.channel == Upload.Channel.COMMAND))
    layout = _yielding_to(layout, [kind.by_heading.get(squeeze(each), each) for each in constants])
    ignored = {squeeze(each) for each in job.options.ignore}
    layout = _without(
        layout, {ours for ours, theirs in layout.fields.items() if {squeeze(ours), squeeze(theirs)} & ignored}
    )
    sheet = find_sheet([source.grid], [kind], profile=_as_profile(layout, name), constants=constants)
    if "delimiter" not in layout.model_fields_set:
        layout = layout.model_copy(update={"delimiter": sheet.header.line.delimiter})
    return replace(sheet, notes=[]), layout


def _layout_path(name: str, *, anywhere: bool) -> Path:
    """Only the command may name a path: through a page, that would read any file on the server."""
    if path := layout_files().get(name.lower()):
        return path
    if anywhere and Path(name).is_file():
        return Path(name)
    names = sorted(layout_files())
    raise Refusal(f"There is no layout {quoted(name)}.{did_you_mean(name, names) or f' Choose {listed(names)}.'}")


def _read_layout(name: str, path: Path) -> Layout:
    try:
        layout = Layout.model_validate(yaml.load(path.read_bytes(), yaml.BaseLoader))
        for pattern in (layout.skip, *layout.patterns.values()):
            pl.Series([""]).str.contains(pattern)
        pl.Series([""]).str.to_datetime(layout.start_format or "%F", strict=False)
    except ValidationError as error:
        faults = "; ".join(f"{' '.join(map(str, each['loc']))} {each['msg']}".strip() for each in error.errors())
        raise Refusal(f"The layout {quoted(name)} cannot be used: {faults}.") from None
    except (yaml.YAMLError, pl.exceptions.PolarsError) as error:
        raise Refusal(f"The layout {quoted(name)} cannot be used: {error}") from None
    return layout


def _yielding_to(layout: Layout, supplied: Collection[str]) -> Layout:
    """A switch's account code is free text, so an account given for the whole file overrules it."""
    return _without(layout, {"account"}) if {"account", "cic"} & set(supplied) else layout


def _without(layout: Layout, fields: Collection[str]) -> Layout:
    kept = {
        part: {name: value for name, value in getattr(layout, part).items() if name not in fields}
        for part in ("fields", "patterns", "values")
    }
    return layout.model_copy(update=kept)


def _as_profile(layout: Layout, name: str) -> Profile:
    ours: dict[str, str] = {column: field for field, column in layout.fields.items()}
    columns = {column: ours.get(column, "") for column in layout.columns or layout.positions}
    # Whoever wrote the layout knew what its other columns mean.
    spare = [column for column, field in columns.items() if not field]
    return Profile(
        name=name, kind="calls", columns=columns, ignored=spare, has_header=False, positions=layout.positions
    )


def _layout_of(header: Header) -> Layout:
    """The layout that a row of headings, or a source profile, amounts to."""
    names: list[str] = []
    for number, heading in enumerate(header.line.cells, 1):
        name = squeeze(heading)
        names.append(name if name and name not in names else f"column_{number}")
    fields = {field: names[place] for field, place in header.places.items()}
    in_minutes = "seconds" not in fields and "minutes" in fields
    if minutes := fields.pop("minutes", None):
        fields.setdefault("seconds", minutes)
    last_needed = max((place for field, place in header.places.items() if field not in MAY_BE_LEFT_OFF), default=0)
    shape: dict[str, object] = {"columns": names, "delimiter": header.line.delimiter, "shortest": last_needed + 1}
    if header.profile and header.profile.positions:
        positions = [header.profile.positions[heading] for heading in header.line.cells]
        shape = {"positions": dict(zip(names, positions, strict=True)), "shortest": positions[last_needed][0]}
    # Stored calls may have these among their extras, and a call that is sent again must still equal them.
    usual = ("answered", "disposition", "answeredflag")
    told = [fields[name] for name in ("answered", "time_zone") if name in fields and header.profile is None]
    shape["verbatim"] = [name for name in told if not name.startswith(usual)]
    words = header.profile.values if header.profile else {}
    values = {field: dict(words[field]) for field in words if field in fields}
    try:
        return Layout.model_validate(
            {**shape, "fields": fields, "values": values, "duration": "minutes" if in_minutes else "seconds"}
        )
    except ValidationError as error:
        raise Refusal(f"The file cannot be read as call records: {error.errors()[0]['msg']}.") from None


@contextmanager
def open_records(grid: Grid, heading_lines: int, scratch: Path) -> Iterator[IO[bytes]]:
    """The grid as UTF-8, from the line after its headings. An ordinary file is read where it lies."""
    path = grid.path
    with path.open("rb") as stream:
        start = stream.read(2**16).replace(b"\r\n", b"\n")
    if not grid.encoding.startswith("utf-8") or b"\r" in start[:-1]:
        path = scratch / "utf-8"
        errors = OR_WINDOWS_1252 if grid.encoding.startswith("utf-8") else "replace"
        with grid.path.open(encoding=grid.encoding, errors=errors) as text, path.open("w", encoding="utf-8") as out:
            shutil.copyfileobj(text, out, 2**20)
    with path.open("rb") as stream:
        stream.seek(len(BOM_UTF8) if stream.read(len(BOM_UTF8)) == BOM_UTF8 else 0)
        for _ in range(heading_lines):
            stream.readline()
        yield stream
