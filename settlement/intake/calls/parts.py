"""A block's calls as a Parquet file in the scratch folder, with what later steps need to know of them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

import polars as pl

from recordkeeping import disk
from settlement.usage.call_detail import EXTRA, SUM_KEY, billable_milliseconds
from tariffs.engine.durations import HOUR, SECOND

# Each thread holds a block, so this also bounds the memory.
MOST_THREADS = 8
FINGERPRINTED = ["start", "milliseconds", "calling", "called", "call_id"]

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Part:
    path: Path
    first_row: int
    last_row: int
    fingerprints: pl.Series
    sums: pl.DataFrame
    # The hours in which its calls start, counted from 1970 in UTC.
    hours: list[int]

    @property
    def calls(self) -> int:
        return len(self.fingerprints)


def write_part(calls: pl.DataFrame, path: Path) -> Part:
    # Without a switch's spare columns it is mostly digits, which take a tenth of the load to shrink by a third.
    is_wordy = any(name.startswith(EXTRA) for name in calls.columns)
    compression: Literal["lz4", "uncompressed"] = "lz4" if is_wordy else "uncompressed"
    calls.write_parquet(path, compression=compression, statistics=False, row_group_size=calls.height)
    disk.start_writing(path)
    hours = (calls["start"].to_physical() // HOUR).unique().sort().to_list()
    return Part(path, calls["row"][0], calls["row"][-1], fingerprints(calls), _sums(calls), hours)


def fingerprints(calls: pl.DataFrame) -> pl.Series:
    """Equal calls have equal fingerprints, within one process. They are never stored, and never prove a duplicate.

    The start is the upper half, so a file in time order has its fingerprints nearly in order too.
    """
    second = (calls["start"].to_physical() // SECOND).cast(pl.UInt32, wrap_numerical=True).cast(pl.UInt64)
    return second * 2**32 + (calls.select(FINGERPRINTED).hash_rows() & (2**32 - 1))


def _sums(calls: pl.DataFrame) -> pl.DataFrame:
    sums = calls.group_by(SUM_KEY).agg(
        milliseconds=billable_milliseconds().sum(),
        calls=pl.len().cast(pl.Int64),
        answered=pl.col("answered").sum().cast(pl.Int64),
    )
    return sums.cast({pl.Enum: pl.String})


def on_all_cores(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Results in order, taking items only as threads come free. Polars releases the interpreter while it works."""
    # One over, as the caller has to make each item ready.
    threads = min(pl.thread_pool_size(), os.cpu_count() or 1, MOST_THREADS) + 1
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) == threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
