"""The types of column that hold days, months and instants."""

import re
from calendar import monthrange
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo, available_timezones

from recordkeeping.errors import Refusal
from settlement.intake.reader.problems import quoted
from settlement.intake.reader.values import Style, Type
from tariffs.engine.names import did_you_mean

if TYPE_CHECKING:
    import polars as pl

# Access charges began with the break-up of the Bell System.
FIRST_YEAR = 1984
EXCEL_EPOCH = date(1899, 12, 30)
# A date and time cell that has lost its format: days since the epoch, from 2018 on.
SERIAL_START = r"^4(?:3[2-9]|[4-9][0-9])[0-9]{2}[.,][0-9]{1,15}$"
MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: number for number, name in enumerate(MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
STANDARD_HOURS = {"est": -5, "cst": -6, "mst": -7, "pst": -8}
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, **STANDARD_HOURS, "edt": -4, "cdt": -5, "mdt": -6, "pdt": -7}

YEAR, NAME, GAP = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[a-z]{3,9})\.?", r"[ ,/.-]*"
DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
DAY_FORMS = [
    r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"{DAY}{GAP}{NAME}{GAP}{YEAR}",
    rf"{NAME}{GAP}{DAY}[ ,/.-]+{YEAR}",
    rf"(?P<year>\d{{4}}){GAP}{NAME}{GAP}{DAY}",
]
MONTH_FORMS = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)",
    r"(?P<year>19\d\d|20\d\d)(?P<month>\d\d)",
    r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
    rf"{NAME}{GAP}(?P<year>\d{{4}})",
    rf"(?P<year>\d{{4}}){GAP}{NAME}",
]
# Mar-26 is how Excel shows a month, but in a column of days it could as well be March 26.
SHORT_MONTH_FORM = rf"{NAME}[ '-]+(?P<year>\d\d)"
EITHER_ORDER = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2{YEAR}", re.ASCII)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
CLOCK = re.compile(
    r"(?:t|,? +)(?P<hour>\d\d?)([:.])(?P<minute>\d\d)(?:\2(?P<second>\d\d)(?:[.,](?P<part>\d{1,9}))?)?"
    rf" ?(?P<half>[ap]m)? ?(?P<zone>{'|'.join(ZONE_HOURS)}|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
UP_TO_12, OVER_12 = "(?:0?[1-9]|1[0-2])", "(?:1[3-9]|2[0-9]|3[01])"


class Day(Type):
    expects = "a date"
    examples = "2026-03-05 or 3/5/2026"
    clues = {
        ("day_first", False): rf"^\s*{UP_TO_12}[-/.]{OVER_12}[-/.][0-9]{{2}}",
        # 26-03-05 proves nothing, as its year may come first.
        ("day_first", True): rf"^\s*{OVER_12}(?:[/.]{UP_TO_12}[/.][0-9]{{2}}|-{UP_TO_12}-[0-9]{{4}})",
    }

    def __init__(self, *, years_ahead: int = 3) -> None:
        self.years_ahead = years_ahead

    def read(self, text: str, style: Style) -> str:
        return self.day(text, style).isoformat()

    def value(self, standard: str) -> Any:
        return date.fromisoformat(standard)

    def day(self, text: str, style: Style) -> date:
        day, clock = self.day_and_clock(text, style)
        if clock is None or clock.replace(tzinfo=None) == time():
            return day
        return datetime.combine(day, clock, clock.tzinfo or style.zone).astimezone(style.home_zone).date()

    def day_and_clock(self, text: str, style: Style) -> tuple[date, time | None]:
        text = WEEKDAY.sub("", " ".join(text.lower().removeprefix("'").split()))
        clock = CLOCK.search(text)
        written = text[: clock.start()] if clock else text
        if either := EITHER_ORDER.fullmatch(written):
            month, of_month = _month_and_day(int(either[1]), int(either[3]), either[2], style)
            return self.checked(either["year"], str(month), of_month, style), _clock(clock)
        if parts := _first_match(DAY_FORMS, written):
            return self.checked(parts["year"], parts["month"], int(parts["day"]), style), _clock(clock)
        # A date cell that has lost its format. From 2018 on, the count cannot be mistaken for 4/15/26 typed as 41526.
        if re.fullmatch(r"4(3[2-9]|[4-9][0-9])[0-9]{2}", text):
            day = EXCEL_EPOCH + timedelta(days=int(text))
            return self.checked(str(day.year), str(day.month), day.day, style), None
        if re.fullmatch(r"[3-5]\d{4}(\.\d+)?", text):
            raise ValueError("looks like a spreadsheet's count of days. Format the column as dates and save again.")
        raise ValueError(f"is not {self.expects}. Write it like {self.examples}.")

    def checked(self, year: str, month: str, day: int, style: Style) -> date:
        full_year = int(year) if len(year) == 4 else FIRST_YEAR + (int(year) - FIRST_YEAR) % 100
        try:
            found = date(full_year, int(month) if month.isdigit() else MONTHS[month], day)
        except (ValueError, KeyError):
            raise ValueError("is not on the calendar.") from None
        if found.year < FIRST_YEAR:
            raise ValueError(f"is before {FIRST_YEAR}.")
        if (found - style.today).days > 366 * self.years_ahead:
            raise ValueError(f"is more than {self.years_ahead} years in the future.")
        return found


class DayOrMonth(Day):
    """Spelled 2026-03-05 or 2026-03; its value is the first and the last day."""

    expects = "a date or a month"
    month_forms = MONTH_FORMS

    def read(self, text: str, style: Style) -> str:
        if parts := _first_match(self.month_forms, text.lower().removeprefix("'")):
            return f"{self.checked(parts['year'], parts['month'], 1, style):%Y-%m}"
        return super().read(text, style)

    def value(self, standard: str) -> Any:
        first = date.fromisoformat(f"{standard}-01"[:10])
        return first, (first if len(standard) == 10 else _month_end(first))


class Month(DayOrMonth):
    """Its value is the month's first day."""

    expects = "a month"
    examples = "2026-03 or Mar 2026"
    month_forms = [*MONTH_FORMS, SHORT_MONTH_FORM]

    def read(self, text: str, style: Style) -> str:
        standard = super().read(text, style)
        # Excel makes 2026-03 into March 1, and ledgers date a month by its end.
        first, _ = super().value(standard)
        if first.day != 1 and first != _month_end(first):
            raise ValueError("is a day, not a month. Write the month like 2026-03 or Mar 2026.")
        return standard[:7]

    def value(self, standard: str) -> date:
        return date.fromisoformat(f"{standard}-01")


class Instant(Day):
    """A date and time, in the file's zone unless it has an offset. Its value is in UTC."""

    expects = "a date and time"

    def read(self, text: str, style: Style) -> str:
        if compact := re.fullmatch(r"(\d{8})[T ]?(\d\d)(\d\d)(\d\d)(Z?)", text):
            text = "{} {}:{}:{}{}".format(*compact.groups())
        if re.fullmatch(SERIAL_START, text):
            seconds = round(Decimal(text.replace(",", ".")) * 86_400)
            text = str(datetime.combine(EXCEL_EPOCH, time()) + timedelta(seconds=seconds))
        day, clock = self.day_and_clock(text, style)
        if clock is None:
            raise ValueError("has no time of day. Write it like 2026-03-05 14:30:00.")
        local = datetime.combine(day, clock, clock.tzinfo or style.zone)
        instant = local.astimezone(UTC)
        if instant.astimezone(local.tzinfo).time() != local.time():
            raise ValueError(f"was skipped when the clocks went forward in {style.zone}. Is the file in another zone?")
        return instant.isoformat()

    def read_plain(self, cells: "pl.Series", style: Style) -> "pl.Series | None":
        import polars as pl

        if (zone := getattr(style.zone, "key", None)) is None:
            return None
        written = pl.col(cells.name).str.extract(r"^([0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]{2}:[0-9]{2}:[0-5][0-9])$")
        local = written.str.to_datetime("%F %T", time_unit="us", strict=False)
        in_range = local.dt.date().is_between(date(FIRST_YEAR, 1, 1), style.today + timedelta(366 * self.years_ahead))
        # Times around a clock change are left to the long way.
        instant = local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null").dt.convert_time_zone("UTC")
        try:
            return cells.to_frame().select(pl.when(in_range).then(instant.dt.to_string("%FT%T+00:00"))).to_series()
        except pl.exceptions.ComputeError:
            # A zone that polars does not know.
            return None

    def value(self, standard: str) -> datetime:
        return datetime.fromisoformat(standard)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name.upper() if name.lower() == "utc" else name)
    except (KeyError, ValueError, OSError):
        hint = did_you_mean(name, available_timezones(), cutoff=0.8) or " Name one such as UTC or America/Chicago."
        raise Refusal(f"There is no time zone {quoted(name)}.{hint}") from None


def _first_match(forms: list[str], text: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(form, text, re.ASCII) for form in forms)), None)


def _month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def _month_and_day(first: int, second: int, mark: str, style: Style) -> tuple[int, int]:
    if style.day_first:
        return second, first
    if style.day_first is False and second <= 12 < first:
        raise ValueError("has the day first, but other dates in the file have the month first.")
    # Dots are the European habit, so here they cast doubt on the American order.
    if style.day_first is None and mark == "." and first != second:
        raise ValueError("could have the day or the month first. Write it like 2026-03-05.")
    return first, second


def _clock(match: re.Match[str] | None) -> time | None:
    if match is None:
        return None
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    microseconds = int((match["part"] or "").ljust(6, "0")[:6])
    try:
        return time(hour, int(match["minute"]), int(match["second"] or 0), microseconds, _zone(match["zone"]))
    except ValueError:
        raise ValueError("has a time that is not on the clock.") from None


def _zone(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    if text in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[text]))
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)
