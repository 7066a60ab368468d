"""Invented call records in the named-column format, about 94 bytes each, written quickly."""

import sys
from datetime import date, datetime, time
from pathlib import Path

import polars as pl

CICS = [f"{number:04}" for number in range(101, 111)]
END_OFFICES = [f"OKCYOK{building}DS0" for building in ("CE", "NW", "SE")]
HOME_CODES = [405, 539, 572, 580, 918]
# Oklahoma again, other states, Puerto Rico, Canada and toll-free.
FAR_CODES = [*HOME_CODES, 212, 214, 303, 316, 415, 501, 787, 416, 800, 888]
CALLS_AT_ONCE = 1_000_000


def write_calls(path, count, first_day=date(2026, 3, 1), days=31, resent=0):
    """`count` calls in time order, spread evenly over the days. The last `resent` of them repeat the first."""
    with path.open("wb") as out:
        for first in range(0, count - resent, CALLS_AT_ONCE):
            numbers = range(first, min(first + CALLS_AT_ONCE, count - resent))
            _calls(numbers, count, first_day, days).write_csv(out, include_header=not first)
        if resent:
            _calls(range(resent), count, first_day, days).write_csv(out, include_header=False)
    return path


def _calls(numbers, count, first_day, days):
    number = pl.int_range(numbers.start, numbers.stop, dtype=pl.Int64)

    def below(limit, seed):
        return (number.hash(seed) % limit).cast(pl.Int64)

    def one_of(values, seed):
        return pl.lit(pl.Series(values)).gather(below(len(values), seed))

    near = one_of(HOME_CODES, 1) * 10**7 + 2_000_000 + below(8_000_000, 2)
    far = one_of(FAR_CODES, 3) * 10**7 + 2_000_000 + below(8_000_000, 4)
    originating, answered = below(2, 5) == 0, below(5, 6) > 0
    start = pl.lit(datetime.combine(first_day, time())) + pl.duration(seconds=number * (days * 86_400) // count)
    return pl.select(
        call_id=number + 1_000_000,
        cic=one_of(CICS, 7),
        start=start.dt.to_string("%F %T"),
        seconds=(1 + below(900, 8)) * answered,
        calling=pl.when(originating).then(near).otherwise(far),
        called=pl.when(originating).then(far).otherwise(near),
        end_office=one_of(END_OFFICES, 9),
        direction=pl.when(originating).then(pl.lit("originating")).otherwise(pl.lit("terminating")),
        routing=one_of(["direct", "tandem"], 10),
        answered=pl.when(answered).then(pl.lit("yes")).otherwise(pl.lit("no")),
    )


if __name__ == "__main__":
    file, calls, first, day_count, repeated = sys.argv[1:]
    write_calls(Path(file), int(calls), date.fromisoformat(first), int(day_count), int(repeated))
