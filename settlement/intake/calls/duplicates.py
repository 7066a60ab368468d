"""Dropping records that equal an earlier one in all their fields.

Fingerprints pick out suspects, and only suspects are compared, field by field. Both steps go a share at a time, so
a file that is all duplicates needs no more memory than one with none.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import polars as pl

from settlement.intake.calls.parts import FINGERPRINTED, Part, fingerprints, on_all_cores, write_part
from settlement.usage.call_detail import EXTRA, IDENTITY, SUM_KEY

FINGERPRINTS_AT_ONCE = 6_000_000
SUSPECTS_AT_ONCE = 150_000


@dataclass(frozen=True)
class Earlier:
    """A part from an earlier file, and the keys of that file's daily sums that were since replaced."""

    path: Path
    retired: pl.DataFrame


def drop_duplicates(parts: Sequence[Part], earlier: Sequence[Earlier], scratch: Path) -> tuple[list[Part], set[int]]:
    """The parts without the calls that came before them, and the indexes of the `earlier` parts that had any."""
    known = list(on_all_cores(lambda part: fingerprints(pl.read_parquet(part.path, columns=FINGERPRINTED)), earlier))
    suspects = _repeated([*known, *(part.fingerprints for part in parts)])
    if suspects.is_empty():
        return list(parts), set()
    sources: list[tuple[Part | Earlier, pl.Series]]
    sources = [*zip(earlier, known, strict=True), *((part, part.fingerprints) for part in parts)]
    with TemporaryDirectory(dir=scratch) as folder:
        shares = [Path(folder, str(share)) for share in range(len(suspects) // SUSPECTS_AT_ONCE + 1)]
        for share in shares:
            share.mkdir()
        list(on_all_cores(lambda index: _set_out(index, *sources[index], suspects, shares), range(len(sources))))
        found = list(on_all_cores(_duplicates, shares))
    rows = pl.concat(rows for rows, _ in found).sort()
    return without_rows(parts, rows), {source for _, sources in found for source in sources if source < len(earlier)}


def _repeated(groups: list[pl.Series]) -> pl.Series:
    """The fingerprints that occur more than once, sorted."""
    shares = sum(map(len, groups)) // FINGERPRINTS_AT_ONCE + 1
    none = pl.Series(dtype=pl.UInt64)
    found = []
    for share in range(shares):
        taken = [group.filter(group % shares == share) for group in groups] if shares > 1 else groups
        ordered = pl.concat([none, *taken]).sort()
        found.append(ordered.filter(ordered == ordered.shift()).unique())
    return pl.concat(found).sort()


def _set_out(index: int, part: Part | Earlier, prints: pl.Series, suspects: pl.Series, shares: list[Path]) -> None:
    """Write the part's suspects to the shares, so that equal calls meet in the same one."""
    least, most = cast(int, prints.min()), cast(int, prints.max())
    if suspects.search_sorted(least) == suspects.search_sorted(most, "right"):
        return
    index_among = suspects.search_sorted(prints).clip(upper_bound=len(suspects) - 1)
    suspected = suspects.gather(index_among) == prints
    if not suspected.any():
        return
    calls = pl.read_parquet(part.path).with_columns(share=index_among // SUSPECTS_AT_ONCE).filter(suspected)
    calls = calls.cast({pl.Enum: pl.String})
    if isinstance(part, Earlier):
        calls = calls.join(part.retired, on=SUM_KEY, how="anti").with_columns(row=pl.lit(None, pl.UInt32))
    calls = calls.select("row", "share", *IDENTITY, pl.selectors.starts_with(EXTRA), source=pl.lit(index, pl.UInt32))
    for (share,), group in calls.partition_by("share", as_dict=True, include_key=False).items():
        group.write_ipc(shares[share] / f"{index:08}")


def _duplicates(share: Path) -> tuple[pl.Series, set[int]]:
    """The rows that repeat a call, and the sources of those calls. Earlier files come first, and have no row number."""
    groups = [pl.read_ipc(path.read_bytes()) for path in sorted(share.iterdir())]
    if not groups:
        return pl.Series("row", dtype=pl.UInt32), set()
    calls = pl.concat(groups, how="diagonal").with_row_index()
    fields = calls.drop("index", "row", "source").columns
    calls = calls.select("index", "row", "source", first=pl.col("index").first().over(fields))
    repeats = calls.filter(pl.col("index") != pl.col("first"), pl.col("row").is_not_null())
    return repeats["row"], set(calls["source"].gather(repeats["first"]).unique())


def without_rows(parts: Sequence[Part], rows: pl.Series) -> list[Part]:
    """`rows` are in order."""
    return [part for part in on_all_cores(lambda part: _without(part, rows), parts) if part]


def _without(part: Part, rows: pl.Series) -> Part | None:
    first, last = rows.search_sorted(part.first_row), rows.search_sorted(part.last_row, "right")
    if first == last:
        return part
    calls = pl.read_parquet(part.path).filter(~pl.col("row").is_in(rows[first:last].implode()))
    # A new name: the old file may still be mapped into memory.
    return write_part(calls, part.path.with_stem(f"{part.path.stem}+")) if calls.height else None
