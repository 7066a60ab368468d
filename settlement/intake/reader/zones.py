"""The type of column that says in which zone a row's time is written."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from settlement.intake.reader.dates import ZONE_HOURS
from settlement.intake.reader.values import Style, Type
from tariffs.engine.names import squeeze

ZONE_COLUMN = "time_zone"
REGIONS = {
    "America/New_York": ("eastern", "et"),
    "America/Chicago": ("central", "ct"),
    "America/Denver": ("mountain", "mt"),
    "America/Los_Angeles": ("pacific", "pt"),
    "America/Anchorage": ("alaska", "alaskan"),
    "Pacific/Honolulu": ("hawaii", "hawaiian"),
    "America/Phoenix": ("arizona", "usmountain"),
    "UTC": ("zulu", "universal", "coordinateduniversal", "greenwichmean"),
}
# Windows calls a zone "Central Standard Time" in summer too.
DRESS = re.compile(r"(standard|daylight|prevailing)?(time)?(zone)?(us(and)?canada)?$")
# -300 could be hours and minutes, or minutes, and is no offset here.
OFFSET = re.compile(r"(?i)(?:utc|gmt)? ?([+-])([01][0-9]|[0-9](?![0-9]))(?::?(00|15|30|45)(?::00)?|\.0+)?")


@cache
def _names() -> dict[str, str]:
    known = {name.lower(): name for name in available_timezones() if "/" in name or name.endswith("DT")}
    return known | {word: zone for zone, words in REGIONS.items() for word in words}


def zone_in(text: str) -> str:
    """The zone that words name, as +00:00 or America/Chicago, or nothing. A bare figure names none."""
    text = text.strip().replace("\u2212", "-")
    if text.lower() in ZONE_HOURS:
        return f"{ZONE_HOURS[text.lower()]:+03}:00"
    if (offset := OFFSET.fullmatch(text)) and int(offset[2]) <= 14:
        return f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
    region = DRESS.sub("", squeeze(re.sub(r"(?i)^\((utc|gmt)[^)]*\)", "", text)), count=1)
    if "/" not in text and not text.upper().endswith("DT") and not any(region in each for each in REGIONS.values()):
        return ""
    return _names().get(text.lower().replace(" ", "_")) or _names().get(region, "")


def is_plainly_a_zone(text: str) -> bool:
    """Whatever its heading. "Central" could be a district, and -5 a discount."""
    return bool(re.match(r"(?i)utc|gmt|[ecmp][sd]t$|[a-z]+/|[a-z]+ \w+ time$|[+-]\d\d:\d\d$", text) and zone_in(text))


class Zone(Type):
    expects = "a time zone, such as UTC, America/Chicago or -05:00"

    def read(self, text: str, style: Style) -> str:
        if text.lower() in ("local", "local time"):
            return ""
        if zone := zone_in("UTC" if re.fullmatch(r"0+(:00)*", text) else text):
            return zone
        raise ValueError(f"is not {self.expects}.")

    def value(self, standard: str) -> tzinfo:
        if standard[0] not in "+-" or standard == "+00:00":
            return ZoneInfo(standard.replace("+00:00", "UTC"))
        offset = timedelta(hours=int(standard[1:3]), minutes=int(standard[4:]))
        return timezone(-offset if standard[0] == "-" else offset)
