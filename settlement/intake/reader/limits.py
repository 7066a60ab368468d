"""How much a sender may ask us to read."""

from dataclasses import dataclass

KB, MB, GB = 2**10, 2**20, 2**30


@dataclass(frozen=True)
class Limits:
    file_bytes: int
    unpacked_bytes: int
    rows: int
    columns: int
    cell_length: int
    # A workbook is read whole, where text is read a block at a time.
    workbook_memory: int
    workbook_seconds: int
    # Whether the rows and columns of all a workbook's sheets count, and not only those of the table that is read.
    holds_for_every_sheet: bool = False


STAFF = Limits(
    file_bytes=20 * GB,
    unpacked_bytes=50 * GB,
    rows=200_000_000,
    columns=500,
    cell_length=10_000,
    workbook_memory=2 * GB,
    workbook_seconds=600,
)
CARRIER = Limits(
    file_bytes=5 * MB,
    unpacked_bytes=20 * MB,
    rows=10_000,
    columns=100,
    cell_length=5_000,
    workbook_memory=256 * MB,
    workbook_seconds=20,
    holds_for_every_sheet=True,
)


def size(count: int) -> str:
    """A limit in the unit it was set in: 5 MB."""
    unit, name = next((each for each in ((GB, "GB"), (MB, "MB"), (KB, "KB")) if count >= each[0]), (1, "bytes"))
    return f"{count // unit:,} {name}"
