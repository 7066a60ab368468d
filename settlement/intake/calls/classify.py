"""From a block of records to calls, with the faulty records set aside."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import polars as pl

from settlement.intake.call_columns import MIDNIGHT
from settlement.intake.calls import numbers, times
from settlement.intake.calls.distinct import distinct_rows
from settlement.intake.calls.labels import TRUNK_DIRECTIONS, Labeller, Labels
from settlement.intake.calls.layout import ANY_OTHER, LABELS, Layout
from settlement.intake.calls.local_areas import LocalAreas
from settlement.intake.calls.records import ROW, Block
from settlement.intake.calls.spelling import Spelling
from settlement.intake.reader.dates import FIRST_YEAR
from settlement.intake.reader.numbers import HOURS_OR_MINUTES, TWO_PART_CLOCK
from settlement.intake.reader.zones import ZONE_COLUMN, Zone
from settlement.usage.call_detail import EXTRA, LABEL_COLUMNS, TRAFFIC
from tariffs.engine.traffic import Traffic

YEARS_AHEAD = 3
NUMBERS = ("calling", "called", "calling_lrn", "lrn")
# A record that is set aside, with whose and when it is, as far as that could be read.
REJECTED = pl.Schema(
    {"row": pl.UInt32, **dict.fromkeys(("reason", "record", "account", "cic"), pl.String), "date": pl.Date}
)
Dialled = Mapping[str, numbers.Numbers]


@dataclass(frozen=True, kw_only=True)
class Rules:
    layout: Layout
    labeller: Labeller
    spelling: Spelling
    geography: numbers.Geography
    # Values for the fields that the file lacks.
    constants: Mapping[str, str]
    # Hours whose detail is no longer kept, so that a duplicate could not be told.
    closed_hours: list[int]
    local_areas: LocalAreas | None = None

    @property
    def dates(self) -> tuple[date, date]:
        """A switch whose clock was never set writes 1970 or 1980."""
        return date(FIRST_YEAR, 1, 1), self.spelling.style.today + timedelta(366 * YEARS_AHEAD)


def classify(block: Block, rules: Rules) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The block's calls as they are stored, and the rest as `REJECTED`."""
    malformed = pl.concat([REJECTED.to_frame(), block.malformed], how="diagonal")
    if block.table.is_empty():
        return pl.DataFrame(), malformed
    text = _fields(block.table, rules)
    labels, kind = _labels(text, rules)
    read = {name: numbers.read_numbers(text[name]) for name in NUMBERS}
    calls = _calls(text, read, labels, kind, rules).hstack(_extras(block.table, rules.layout))
    if rules.local_areas:
        calls = rules.local_areas.marked(calls)
    checks = _checks(text, read, calls, labels["problem"], kind, rules)
    if not checks:
        return calls, malformed
    faulty = pl.select(pl.any_horizontal(failed for failed, _ in checks)).to_series()
    reasons = [pl.when(failed.filter(faulty)).then(reason) for failed, reason in checks]
    rejected = (
        text.with_columns(problem=labels["problem"].gather(kind))
        .filter(faulty)
        .select(row=ROW, reason=pl.concat_str(reasons, separator="; ", ignore_nulls=True))
    )
    rejected = rejected.with_columns(record=block.records(rejected["row"]))
    rejected = rejected.hstack(calls.select("account", "cic", "date").filter(faulty)).cast(REJECTED)
    return calls.filter(~faulty), pl.concat([malformed, rejected]).sort("row")


def _trimmed(text: pl.Expr) -> pl.Expr:
    trimmed = text.str.strip_chars()
    return pl.when(trimmed != "").then(trimmed)


def _trimmed_cells(cells: pl.Series) -> pl.Series:
    """As `_trimmed`, which trims twice."""
    trimmed = cells.str.strip_chars()
    return trimmed.replace("", None) if trimmed.str.len_bytes().min() == 0 else trimmed


def _fields(table: pl.DataFrame, rules: Rules) -> pl.DataFrame:
    """The layout's columns under our names and in our words."""
    layout = rules.layout
    fields: dict[str, pl.Expr] = {name: pl.lit(value) for name, value in rules.constants.items() if name not in LABELS}
    fields |= {name: pl.col(column) for name, column in layout.fields.items()}
    for name, pattern in layout.patterns.items():
        fields[name] = fields[name].str.extract(pattern)
    for name, words in layout.values.items():
        word = fields[name].fill_null("").str.strip_chars().str.to_lowercase()
        default = pl.lit(words[ANY_OTHER]) if ANY_OTHER in words else fields[name]
        fields[name] = word.replace_strict({key.lower(): ours for key, ours in words.items()}, default=default)
    if ZONE_COLUMN in rules.constants:
        fields[ZONE_COLUMN] = _trimmed(fields[ZONE_COLUMN]).fill_null(rules.constants[ZONE_COLUMN])
    groups = list(rules.labeller.trunk_groups)
    for side in fields.keys() & TRUNK_DIRECTIONS:
        # A switch names a channel for each side of a call, and most are telephones, not trunks.
        channel = fields.pop(side)
        if groups:
            fields[side] = pl.when(channel.str.strip_chars().str.to_uppercase().is_in(groups)).then(channel)
    if "date" in fields:
        fields["start"] = _date_and_time(fields.pop("date"), fields.pop("time", fields.get("start", pl.lit(""))))
    elif "time" in fields:
        start = fields["start"]
        has_time = start.str.replace(MIDNIGHT, "").str.contains(":", literal=True)
        fields["start"] = pl.when(has_time).then(start).otherwise(_date_and_time(start, fields.pop("time")))
    blank = {name: pl.lit(None, pl.String) for name in ("call_id", *NUMBERS)}
    return table.select(ROW, **(blank | fields))


def _date_and_time(day: pl.Expr, time: pl.Expr) -> pl.Expr:
    """Beside a column of dates, a "start time" may be a time of day or may have a date of its own."""
    time = time.str.strip_chars()
    joined = day.str.strip_chars().str.replace(MIDNIGHT, "") + " " + time
    # Cells that have lost their formats: a count of days, and a fraction of one.
    serial = time.str.starts_with("0.") & (day.str.len_bytes() == len("46083"))
    whole = pl.when(serial).then(day + time.str.slice(1)).otherwise(time)
    return pl.when(time.str.contains(r"^(?:[0-9]{1,2}:|[0-9]{6}$|$)")).then(joined).otherwise(whole)


def _extras(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    return pl.DataFrame({EXTRA + name: _trimmed_cells(table[name]) for name in layout.extras})


def _labels(text: pl.DataFrame, rules: Rules) -> tuple[pl.DataFrame, pl.Series]:
    """Each distinct set of labels, read, and every record's index among them."""
    names = tuple(name for name in LABELS if name in text.columns)
    given, kind = distinct_rows(text.select(names) if names else text.select(pl.repeat(0, pl.len())))
    return _label_table(tuple(rules.labeller.read(names, row[: len(names)]) for row in given.iter_rows())), kind


# A file's blocks mostly have the same labels.
@lru_cache(maxsize=1)
def _label_table(read: tuple[Labels, ...]) -> pl.DataFrame:
    labels = pl.DataFrame(read, schema=Labels._fields, orient="row")
    return labels.cast({name: pl.Enum(labels[name].unique().sort()) for name in (*LABEL_COLUMNS, "labels")})


def _calls(text: pl.DataFrame, read: Dialled, labels: pl.DataFrame, kind: pl.Series, rules: Rules) -> pl.DataFrame:
    start, skipped = _starts(text, rules)
    calling = rules.geography.place(read["calling"], read["calling_lrn"])
    called = rules.geography.place(read["called"], read["lrn"])
    if labels["toll_free"].any():
        called = called.scatter(labels["toll_free"].gather(kind).arg_true(), numbers.TOLL_FREE_PLACE)
    is_8yy = (called == numbers.TOLL_FREE_PLACE) & (labels["direction"].cast(pl.String) == "originating").gather(kind)
    traffic = pl.Series([Traffic.REGULAR.value, Traffic.TOLL_FREE.value], dtype=TRAFFIC).gather(is_8yy.cast(pl.UInt32))
    if labels["transit"].any():
        traffic = pl.Series([Traffic.TRANSIT.value], dtype=TRAFFIC).zip_with(labels["transit"].gather(kind), traffic)
    answered = labels["answered"].gather(kind)
    lengths = times.read_durations(text["seconds"], rules.layout.duration, rules.spelling.figures)
    if lengths.has_nulls():
        blank = text["seconds"].fill_null("").str.strip_chars() == ""
        lengths = lengths.scatter((blank & ~answered).arg_true(), 0)
    return text.select(
        row=ROW,
        call_id=_trimmed_cells(text["call_id"]),
        start=start.cast(pl.Datetime("ms", "UTC")),
        in_skipped_hour=skipped,
        date=times.local_dates(start, str(rules.spelling.style.home_zone)),
        milliseconds=lengths,
        answered=answered,
        **{name: read[name].text for name in NUMBERS},
        **{name: labels[name].gather(kind) for name in (*LABEL_COLUMNS, "labels")},
        traffic=traffic,
        span=rules.geography.span(calling, called),
    )


def _starts(text: pl.DataFrame, rules: Rules) -> tuple[pl.Series, pl.Series]:
    starts = times.read_starts(text["start"], rules.layout.start_format, rules.spelling.dates)
    first, last = rules.dates
    bounds = times.midnight(first), times.midnight(last) + times.DAY - 1
    clock = pl.col("clock")
    starts, zone = starts.with_columns(pl.when(clock.is_between(*bounds)).then(clock)), str(rules.spelling.style.zone)
    if ZONE_COLUMN in text:
        return times.to_utc_by_row(starts, rules.spelling.zones(text[ZONE_COLUMN])[0], zone)
    return times.to_utc(starts, zone)


def _checks(
    text: pl.DataFrame, read: Dialled, calls: pl.DataFrame, problems: pl.Series, kind: pl.Series, rules: Rules
) -> list[tuple[pl.Series, pl.Expr]]:
    """For each check that some records fail, which they are and how to say so."""

    def about(name: str, fault: str) -> pl.Expr:
        value = _trimmed(pl.col(name)).str.head(40).str.replace_all(r"\p{Cc}", "?")
        return pl.format(f'{name} "{{}}" {fault}', value).fill_null(f"{name} is blank")

    lengths = calls["milliseconds"]
    checks = [((problems != "").gather(kind), pl.col("problem"))] if (problems != "").any() else []
    checks += [
        (calls["start"].is_null(), about("start", "is not a date and time from {} to {}".format(*rules.dates))),
        (
            lengths.is_null(),
            pl.when(pl.col("seconds").str.contains(TWO_PART_CLOCK))
            .then(about("seconds", f"is not a length of time: it {HOURS_OR_MINUTES[:-1]}"))
            .otherwise(about("seconds", "is not a length of time")),
        ),
        (lengths < 0, about("seconds", "is negative")),
        (lengths > times.LONGEST_CALL_DAYS * times.DAY, about("seconds", f"is over {times.LONGEST_CALL_DAYS} days")),
    ]
    if ZONE_COLUMN in text:
        checks.append((rules.spelling.zones(text[ZONE_COLUMN])[1], about(ZONE_COLUMN, f"is not {Zone.expects}")))
    for name in NUMBERS:
        if not read[name].all_plain:
            rounded = text[name].str.contains(r"^[0-9]\.[0-9]+[Ee]\+[0-9]+$")
            checks.append((rounded, about(name, "was rounded by a spreadsheet")))
    if rules.closed_hours:
        closed = (calls["start"].to_physical() // times.HOUR).is_in(rules.closed_hours)
        checks.append(
            (closed, about("start", "is in an hour whose calls are no longer kept, so it may be a duplicate"))
        )
    return [(failed.fill_null(False), reason) for failed, reason in checks if failed.any()]
