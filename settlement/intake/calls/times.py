"""When a call starts and how long it lasts, in whole milliseconds."""

from collections.abc import Callable
from datetime import date
from typing import cast

import polars as pl

from settlement.intake.calls.layout import Duration
from settlement.intake.reader.dates import EXCEL_EPOCH, SERIAL_START, ZONE_HOURS
from tariffs.engine.durations import HOUR, MINUTE, SECOND

DAY = 24 * HOUR
LONGEST_CALL_DAYS = 31
# Clocks change, and days begin, on the quarter hour in every zone.
_QUARTER = 15 * MINUTE
_EPOCH = date(1970, 1, 1)

_UNITS = {"seconds": SECOND, "tenths": 100, "milliseconds": 1, "minutes": MINUTE}
_TIME_BEGINS = (
    r"(?i)[ T_:][0-9]{1,2}:[0-9]{2}|[ T][0-9]{1,2}\.[0-9]{2}(?:\.[0-9]{2})?(?:$|[^0-9])|[ T][0-9]{6}(?:$|[^0-9])"
)
_TIME = (
    r"^(?<hour>[0-9]{1,2})[:.]?(?<minute>[0-5][0-9])(?:[:.]?(?<second>[0-5][0-9]|60)(?:[.,](?<fraction>[0-9]+))?)?"
    r" *(?<half>[AP]M)? *(?<zone>[A-Z]+)?(?:(?<sign>[+-])(?<hours>[01]?[0-9])(?::?(?<minutes>00|15|30|45))?)?$"
)

# Gives each cell in its standard spelling, or null: a date as 2026-03-05, a figure as 1234.5.
Spell = Callable[[pl.Series], pl.Series]


def read_starts(text: pl.Series, start_format: str, spell_dates: Spell) -> pl.DataFrame:
    """`clock` is the time as written and `offset` its offset from UTC, if it gives one. No clock: not a time."""
    if start_format:
        offset = 0 if "z" in start_format or "%s" in start_format else None
        return _clocks(text.str.strip_chars(), start_format, offset)
    sample = text.drop_nulls().first()
    usual = "%Y-%m-%dT%H:%M:%S" if "T" in str(sample) else "%Y-%m-%d %H:%M:%S"
    usual, length, offset = (usual + "Z", 20, 0) if str(sample).endswith("Z") else (usual, 19, None)
    fits = text.str.len_bytes() == length
    starts = _clocks(text if fits.all() else pl.select(pl.when(fits).then(text)).to_series(), usual, offset)
    unread = (starts["clock"].is_null() & text.is_not_null()).arg_true()
    if unread.is_empty():
        return starts
    others = _any_form(text.gather(unread), spell_dates)
    return pl.DataFrame([starts[name].scatter(unread, others[name]) for name in starts.columns])


def _clocks(text: pl.Series, form: str, offset: int | None) -> pl.DataFrame:
    clock = text.str.to_datetime(form, time_unit="ms", strict=False, cache=False).to_physical()
    return clock.to_frame("clock").with_columns(offset=pl.lit(offset, pl.Int64))


def _any_form(text: pl.Series, spell_dates: Spell) -> pl.DataFrame:
    """Dates and times of day repeat, so each distinct one is read once."""
    start, cut = pl.col("start"), pl.col("cut")
    compact = start.str.len_bytes() == len("20260302090000")
    unix = start.str.contains(r"^[12][0-9]{9}(?:\.[0-9]+)?$")
    # A spreadsheet's count of days, to the nearest second.
    serial = pl.when(start.str.contains(SERIAL_START)).then(start.str.replace(",", ".", literal=True))
    parts = (
        text.str.strip_chars()
        .to_frame("start")
        .with_columns(pl.when(compact).then(start.str.replace(r"^([0-9]{8})([0-9]{6})$", "$1 $2")).otherwise(start))
        .with_columns(cut=start.str.find(_TIME_BEGINS).fill_null(start.str.len_bytes()))
        .select(
            unix=_scaled(pl.when(unix).then(start), SECOND),
            serial=_scaled(serial, DAY // SECOND) * SECOND + midnight(EXCEL_EPOCH),
            day=pl.when(~unix & serial.is_null()).then(start.str.head(cut)),
            time=start.str.slice(cut + 1),
        )
    )
    days = parts["day"].unique()
    midnights = spell_dates(days.str.strip_chars_end(", ")).str.to_date("%F").cast(pl.Int64) * DAY
    day_starts = pl.col("day").replace_strict(days, midnights)
    return parts.join(_times_of_day(parts["time"].unique()), on="time", how="left", maintain_order="left").select(
        clock=pl.coalesce("unix", "serial", day_starts + pl.col("since_midnight")),
        offset=pl.when(pl.col("unix").is_null()).then("offset").otherwise(0),
    )


def _times_of_day(times: pl.Series) -> pl.DataFrame:
    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64).fill_null(0)

    half, zone, sign = pl.col("half"), pl.col("zone"), pl.col("sign")
    written = pl.col("hour").cast(pl.Int64)
    hour = pl.when(half.is_null()).then(written).when(written <= 12).then(written % 12 + (half == "PM") * 12)
    fraction = pl.col("fraction").str.pad_end(3, "0").str.head(3).cast(pl.Int64).fill_null(0)
    clock = hour * HOUR + number("minute") * MINUTE + number("second").clip(0, 59) * SECOND + fraction
    named = zone.str.to_lowercase().replace_strict(ZONE_HOURS, default=None, return_dtype=pl.Int64) * HOUR
    figures = (number("hours") * HOUR + number("minutes") * MINUTE) * pl.when(sign == "-").then(-1).otherwise(1)
    groups = times.str.to_uppercase().str.extract_groups(_TIME).struct.unnest()
    return groups.with_columns(time=times).select(
        "time",
        since_midnight=pl.when(pl.col("time") == "")
        .then(0)
        .when((hour < 24) & (zone.is_null() | named.is_not_null()))
        .then(clock),
        offset=pl.when(sign.is_null()).then(named).otherwise(figures),
    )


def _quarters(times: pl.Series) -> pl.Series:
    """Every quarter hour that the times cover. Zone rules are too slow to apply to each time."""
    first, last = (cast(int, each or 0) // _QUARTER * _QUARTER for each in (times.min(), times.max()))
    return pl.int_range(first, last + 1, _QUARTER, dtype=pl.Int64, eager=True).cast(pl.Datetime("ms"))


def _by_quarter(values: pl.Series, quarters: pl.Series, times: pl.Series) -> pl.Series:
    """For each time, its quarter's value."""
    if values.n_unique() == 1 and not times.has_nulls():
        return values.new_from_index(0, len(times))
    return values.gather((times - quarters.to_physical()[0]) // _QUARTER)


def to_utc(starts: pl.DataFrame, zone: str) -> tuple[pl.Series, pl.Series]:
    """Each start as an instant, and whether its clock showed a time that the zone skipped.

    A time in the repeated hour is taken as the first. One in the skipped hour keeps the offset from before the change.
    """
    clocks = starts["clock"]
    quarters = _quarters(clocks)
    instants = quarters.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
    offsets = quarters.to_physical() - instants.to_physical()
    day_before = (quarters.to_physical() - DAY).cast(pl.Datetime("ms", zone))
    before = (day_before.dt.base_utc_offset() + day_before.dt.dst_offset()).dt.total_milliseconds()
    offset = _by_quarter(offsets.fill_null(before), quarters, clocks)
    skipped = _by_quarter(offsets.is_null(), quarters, clocks)
    if starts["offset"].count():
        offset, skipped = starts["offset"].fill_null(offset), skipped & starts["offset"].is_null()
    return clocks - offset, skipped


def to_utc_by_row(starts: pl.DataFrame, zones: pl.Series, usual: str) -> tuple[pl.Series, pl.Series]:
    """As `to_utc`, with each row's zone as a name, as an offset such as -05:00, or null for the usual one."""
    zones = zones.fill_null(usual)
    instants, skipped = starts["clock"].clear(len(zones)), pl.repeat(False, len(zones), eager=True)
    for zone in zones.unique():
        rows = (zones == zone).arg_true()
        share = starts[rows]
        if zone[0] in "+-":
            offset = (int(zone[1:3]) * HOUR + int(zone[4:]) * MINUTE) * (-1 if zone[0] == "-" else 1)
            share = share.with_columns(pl.col("offset").fill_null(offset))
        found, in_skipped_hour = to_utc(share, "UTC" if zone[0] in "+-" else zone)
        instants, skipped = instants.scatter(rows, found), skipped.scatter(rows, in_skipped_hour)
    return instants, skipped


def local_dates(instants: pl.Series, zone: str) -> pl.Series:
    quarters = _quarters(instants)
    return _by_quarter(quarters.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.date(), quarters, instants)


def midnight(day: date) -> int:
    return (day - _EPOCH).days * DAY


def _scaled(number: pl.Expr, unit: int) -> pl.Expr:
    exact = number.cast(pl.Decimal(28, 9), strict=False) * unit
    return exact.round(0, mode="half_away_from_zero").cast(pl.Int64, strict=False)


def read_durations(text: pl.Series, duration: Duration, spell_figures: Spell) -> pl.Series:
    """Milliseconds, or null for what is not a length of time."""
    whole = text.cast(pl.Int32, strict=False).cast(pl.Int64)
    if duration == "mmmmsst":
        figures = text.str.contains("^[0-9]{4}[0-5][0-9]{2}$")
        return pl.select(pl.when(figures).then(whole // 1000 * MINUTE + whole % 1000 * 100)).to_series()
    unit = _UNITS[duration]
    lengths = whole * unit
    unread = (whole.is_null() & text.is_not_null()).arg_true()
    if unread.is_empty():
        return lengths
    return lengths.scatter(unread, pl.select(_scaled(pl.lit(spell_figures(text.gather(unread))), unit)).to_series())
