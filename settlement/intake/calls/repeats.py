"""Calls that are probably those of an earlier file, sent again with another column or without their seconds.

As with duplicates, a hash only picks out the suspects.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from settlement.intake.calls.duplicates import Earlier
from settlement.intake.calls.parts import Part, on_all_cores
from settlement.usage.call_detail import SUM_KEY
from tariffs.engine.durations import HOUR, MINUTE

LIKENESS = {
    "id": pl.col("call_id"),
    "owner": pl.when(pl.col("account") != "").then("account").otherwise("CIC " + pl.col("cic")),
    "office": pl.col("end_office"),
    "way": pl.col("direction"),
    "from": pl.col("calling").fill_null(""),
    "to": pl.col("called").fill_null(""),
    "length": pl.col("milliseconds"),
    "minute": pl.col("start").to_physical() // MINUTE,
}
# Each repeat's row, its account, CIC and day, and the index of the earlier part that has its like.
REPEATS = pl.Schema({"row": pl.UInt32, "account": pl.String, "cic": pl.String, "date": pl.Date, "source": pl.Int32})


def probable_repeats(parts: Sequence[Part], earlier: Mapping[int, Earlier]) -> pl.DataFrame:
    if not parts or not earlier:
        return REPEATS.to_frame()
    # Of a file that is sent again, few calls are left by now, and only their hours need be looked at.
    hours = pl.Series(sorted({hour for part in parts for hour in part.hours})).implode()

    def hashes_of(each: Earlier) -> pl.Series:
        return _likenesses(each.path, hours).select("hash").collect().to_series()

    known = dict(zip(earlier, on_all_cores(hashes_of, earlier.values()), strict=True))
    everything = pl.concat(known.values()).sort()

    def repeats_in(part: Part) -> pl.DataFrame:
        calls = _likenesses(part.path, hours).collect()
        nearest = everything.search_sorted(calls["hash"]).clip(upper_bound=len(everything) - 1)
        suspects = calls.filter(everything.gather(nearest) == calls["hash"])
        found, hashes = [REPEATS.to_frame()], suspects["hash"].implode()
        for index, each in earlier.items() if suspects.height else ():
            if known[index].is_in(hashes).any():
                standing = _likenesses(each.path, hours).collect().join(each.retired, on=SUM_KEY, how="anti")
                alike = suspects.join(standing, on=list(LIKENESS), how="semi")
                found.append(alike.with_columns(source=index).select(REPEATS.names()).cast(REPEATS))
        return pl.concat(found).unique("row", keep="first")

    return pl.concat([REPEATS.to_frame(), *on_all_cores(repeats_in, parts if len(everything) else ())]).sort("row")


def _likenesses(path: Path, hours: pl.Series) -> pl.LazyFrame:
    within = (pl.col("start").to_physical() // HOUR).is_in(hours)
    calls = pl.scan_parquet(path, glob=False).filter(within, pl.col("call_id").is_not_null()).cast({pl.Enum: pl.String})
    return calls.select("row", *SUM_KEY, **LIKENESS).with_columns(hash=pl.struct(*LIKENESS).hash())
