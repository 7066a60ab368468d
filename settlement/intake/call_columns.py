"""Columns that call records and toll calls share: a call's length, whether it was answered, and its time zone."""

import re
from collections.abc import Sequence

from settlement.intake.reader.dates import SERIAL_START
from settlement.intake.reader.meaning import FREE_TEXT
from settlement.intake.reader.shapes import Column
from settlement.intake.reader.values import Choice
from settlement.intake.reader.zones import ZONE_COLUMN, Zone, is_plainly_a_zone, zone_in
from tariffs.engine.names import squeeze

TALK = "(talk|talking|conversation|connected|connect|answered)"
BILLED = "(billed|billable|billing|bill|charged|chargeable|rated)"
SECONDS = "((time|duration|dur|length)(in)?(s|secs?|seconds)?|secs?|seconds)"
MINUTES = "(time|duration|dur|length)?(in)?(mins?|minutes|mous?)"
# Talk time comes before billed time, which another system may have rounded up. "Answered time" is a time of day.
EXACT_SECONDS = (
    "billsecs?",
    f"(?!(connect|connected|answered)time$)(total)?{TALK}{SECONDS}",
    f"(total)?{BILLED}{SECONDS}",
)
EXACT_MINUTES = ("billmins?", f"(total)?{TALK}{MINUTES}", f"(total)?{BILLED}{MINUTES}")
LOOSE_SECONDS = ("call duration", "total duration", "call length", "length", "elapsed time", "duration sec")
LOOSE_MINUTES = ("duration min", "duration mins", "duration minutes")

# A spreadsheet gives one to every date.
MIDNIGHT = r"[ T]00:00(:00)?$"

YES = ("answered", "answer", "completed", "complete", "connected")
NO = (
    *("no answer", "not answered", "unanswered", "busy", "failed", "congestion", "missed", "abandoned", "cancel"),
    *(
        "canceled",
        "cancelled",
        "rejected",
        "not connected",
        "user busy",
        "chanunavail",
        "ring no answer",
        "missed call",
        "incomplete",
        "not completed",
    ),
)
ANSWERED = Choice(
    {
        "yes": ("y", "true", "t", "1", "x", "success", "successful", "accepted", "call connected", *YES),
        "no": ("n", "false", "f", "0", *NO),
    }
)
# These words are said of calls alone, where "failed" or "complete" may be said of any step.
OF_CALLS = {"answered", "noanswer", "notanswered", "unanswered", "busy", "missed"}
OUTCOME = re.compile(r"((call|final|dial|answer|completion) ?)?(status|state|result|outcome|disposition|disp)( code)?")
ANSWER_FLAG = (
    r"(is |was |call )?(answered|answer|ans|connected|completion)( (status|flag|ind|indicator|supervision|y n))?"
)


def _is_disposition(heading: str, values: Sequence[str]) -> bool:
    words = set(map(squeeze, values))
    known = {word for word in words if word in ANSWERED.meanings and len(word) > 1}
    if re.fullmatch(ANSWER_FLAG, heading) and words and words <= ANSWERED.meanings.keys():
        return True
    if OUTCOME.fullmatch(heading):
        return bool(known & OF_CALLS) or (bool(words) and words == known)
    # A hang-up cause misleads both ways.
    return words == known and bool(known & OF_CALLS) and not FREE_TEXT.search(heading) and "cause" not in heading


def _is_zone(heading: str, values: Sequence[str]) -> bool:
    """The zone in which one of the parties lives is not that of the record's time."""
    if not values or re.search(r"\b(call(er|ing|ed|ee)|dest\w*|orig\w*|term\w*|from|to|customer|account)\b", heading):
        return False
    if re.search(r"\b(zone|timezone|tz|offset)\b", heading):
        return all(map(zone_in, values))
    return all(map(is_plainly_a_zone, values)) and not FREE_TEXT.search(heading)


def is_calling_number(heading: str, values: Sequence[str]) -> bool:
    """A caller's ID may as well be a name."""
    numbers = [each for each in values if re.fullmatch(r"\+?[\d ().-]{7,}", each)]
    return bool(re.fullmatch(r"(caller ?id|cli|clid)( num| number)?", heading)) and 2 * len(numbers) > len(values)


def is_start(heading: str, values: Sequence[str]) -> bool:
    """Asterisk's `calldate` has the time of day too."""
    timed = [each for each in values if re.search(rf"\d[ T,]+\d\d?:\d\d|{SERIAL_START}", each)]
    named = re.fullmatch(r"(call ?|start ?)?(date|time)|connect time", heading)
    return bool(named) and 2 * len(timed) > len(values) and not all(re.search(MIDNIGHT, each) for each in timed)


DISPOSITION = Column(
    "answered",
    ANSWERED,
    ("disposition", "answered flag"),
    required=False,
    help="Yes, if blank.",
    claims=_is_disposition,
)
TIME_ZONE = Column(
    ZONE_COLUMN,
    Zone(),
    ("TZ", "UTC offset", "GMT offset", "TZ offset", "time zone offset"),
    required=False,
    help="The zone of the row's time, such as UTC, America/Denver or -05:00.",
    claims=_is_zone,
)
