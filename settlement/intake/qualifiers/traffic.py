"""Columns that may show time not to be billable as it is read."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from settlement.intake.qualifiers.common import (
    BESIDES_STATUS,
    CREDIT,
    DEBIT,
    FLAGS,
    IN_FORCE,
    NO,
    NOTHING,
    SCALE,
    SIGN_HEADING,
    STATUS,
    SUFFIX,
    TYPE_HEADING,
    UNIT_HEADING,
    YES,
    ZONE_HEADING,
)
from settlement.intake.reader.dates import MONTHS, Instant
from settlement.intake.reader.meaning import Cell, Qualifier
from settlement.intake.reader.names import named_by
from settlement.intake.reader.numbers import Duration
from settlement.intake.reader.wide import timed

if TYPE_CHECKING:
    from settlement.intake.reader.sheet import Sheet

LENGTHS = ("seconds", "minutes")
UNITS = {"seconds": "s|secs?|seconds?", "minutes": "m|mins?|minutes?|mous?|(access )?minutes( of use)?"}
ANSWER_TIME = r"(answer|answered|connect|connected) (time|stamp|at|timestamp|date ?time|date)|time answered|answer"
STRUCK_OUT = r"void|voided|deleted|reversed|duplicate|do not bill|(non|not|un) ?billable"
UNANSWERED = (
    r"(user |call )?(no ?answer|not answered|unanswered|busy|missed|abandoned|failed|rejected|congestion|cancel|"
    r"cancell?ed|originator cancel|no user response|unallocated number|not connected|chanunavail)"
)


def _lengths(sheet: "Sheet") -> set[str]:
    wide = {each.column for each in timed(sheet.header.figures, sheet.shape)}
    return wide or {name for name in LENGTHS if name in sheet.header.places}


def _is_the_unit_read(cell: Cell) -> bool:
    return any(re.fullmatch(UNITS[name], cell.words) for name in _lengths(cell.sheet))


def _may_be_more_than_talk(sheet: "Sheet") -> bool:
    """Not if the length is headed as billed or talk time."""
    named = (named_by(sheet.heading(name), sheet.shape) for name in _lengths(sheet))
    return not any(each and each.rank < 0 for each in named)


def _may_hold_ringing(sheet: "Sheet") -> bool:
    return _may_be_more_than_talk(sheet) and not any(sheet.heading(name).lower() == name for name in _lengths(sheet))


def _may_bill_unanswered(sheet: "Sheet") -> bool:
    return "answered" not in sheet.header.places and _may_be_more_than_talk(sheet)


def _has_no_time(cell: Cell) -> bool:
    return not any(re.search("[1-9]", cell.row.get(name, "")) for name in LENGTHS)


def _runs_from_answer(cell: Cell) -> bool:
    """False if the row's own times show that its length runs from the start, and the answer came later."""
    try:
        times = (cell.row["start"], cell.text, cell.row["end"])
        start, answer, end = (datetime.fromisoformat(Instant().standard(each, cell.style) or "") for each in times)
        length = Duration().written(cell.row["seconds"], cell.style)
    except (KeyError, ValueError):
        return True
    # Each of the times may have been rounded to the second.
    second = timedelta(seconds=1)
    return answer - start <= 2 * second or abs((end - start) // second - length) > 1


def _direction_is_supplied(sheet: "Sheet") -> bool:
    return "direction" in sheet.constants and "direction" not in sheet.header.places


ANY_TIME = (
    Qualifier(
        reason="is not the unit in which the row's time is read. Head the column minutes or seconds, as it is.",
        headings=f"(?!amount|rate|price){UNIT_HEADING}",
        fine=r"[\d ]+|hh? mm ss",
        telling=r"secs|seconds|mins|minutes|mou|hours|hrs|msec|millis|milliseconds|tenths( of \w+)?|ccs",
        excused=_is_the_unit_read,
    ),
    Qualifier(
        reason="may be the time to bill, but its heading does not say in what unit. Head it minutes or seconds.",
        headings=r"(talk|conversation|billed|billable|bill|chargeable) ?(time|duration|length|ms|msec|hours|tenths)"
        "( .*)?|talk|air ?time",
        fine=NOTHING,
        applies=lambda sheet: not sheet.header.figures and _may_be_more_than_talk(sheet),
    ),
    Qualifier(
        reason="shows calls both ways, but one direction was given for the whole file.",
        headings=r"(call )?(in out|way)",
        telling="inbound|outbound|incoming|outgoing",
        if_it_varies=True,
        applies=_direction_is_supplied,
    ),
    Qualifier(
        reason="would take time away, and time can only be added. Send the corrected rows as a replacement.",
        headings=SIGN_HEADING,
        fine=rf"{DEBIT}|\+|1|positive",
        applies=lambda sheet: sheet.shape.name == "usage",
    ),
    Qualifier(
        reason="is not traffic to bill.",
        headings=rf"{TYPE_HEADING}|(call|usage|service|traffic|data) (type|class|category){SUFFIX}|basis",
        telling="forecast|budget",
        bad=rf"{CREDIT}|adjustment|adj|correction|reversal|forecast|budget|(sub ?)?total|test|test call|internal|"
        r"sms|mms|text|data|(non|not|un) ?billable",
        fine="c",
    ),
)


def _flag_for(column: str, headings: str) -> Qualifier:
    return Qualifier(
        reason=f"gives the row's {column}, which is read only from a column of that name.",
        headings=rf"(is )?({headings}){SUFFIX}",
        bad=YES,
        beside=(column,),
        excused=lambda cell: column in cell.row,
    )


USAGE = (
    *ANY_TIME,
    Qualifier(
        reason="would change the row's time, and is not read. Give the time to bill in one column.",
        headings=r"(adj|adjusted|adjustments?|corrected|revised|credit|credited|net|less|(non|un) ?billable) "
        r"(mous?|mins?|minutes|secs?|seconds)|(mous?|minutes|seconds) (adj|adjusted|adjustments?|credit|credited)",
        fine=NOTHING,
        applies=lambda sheet: not sheet.header.figures and _may_be_more_than_talk(sheet),
    ),
    _flag_for("traffic", "8yy|8xx|800|toll free|transit"),
    _flag_for("jurisdiction", "interstate|intrastate|local"),
    Qualifier(
        reason="is not traffic to bill.",
        headings=rf"(is )?(adjustment|credit|estimate|estimated|forecast|already billed){SUFFIX}",
        bad=YES,
    ),
    Qualifier(
        reason="shows time on calls that were not answered.",
        headings=f"(is )?answered{SUFFIX}",
        bad=NO,
        beside=LENGTHS,
        excused=lambda cell: _has_no_time(cell) or cell.words == "0",
    ),
    Qualifier(
        reason="is a figure under a heading that is not understood, and would not be billed. Map the columns.",
        headings=r"(?!.*(\b(id|no|number|code|ocn|lata|cic|ban|npa|nxx|year|page|line|row|percent|pct|piu|pvu|"
        r"share|avg|average|rate|amount|charges?|revenue|cost|usd|miles|trunks?|days|zip|v|h|date|attempts|prior|"
        r"previous|change|variance|notes?|comments?|ref|batch)\b|%|#)).*",
        bad=r"[\d ]*[1-9][\d ]*",
        applies=lambda sheet: bool(sheet.header.figures),
        excused=lambda cell: cell.is_dollars or bool(re.search(r"[%/]|\d-\d", cell.text)),
    ),
    Qualifier(
        reason="may be the row's own day or month, and the title's would be used. Head the column date or month.",
        headings=r"(?!.*\b(run|report|created|printed|updated|modified|loaded|bill|invoice|due|notes?|comments?)\b).*",
        bad=rf"(19|20)\d\d \d\d( \d\d.*)?|\d\d? \d\d? (20)?\d\d( .*)?|(\d\d? )?({'|'.join(MONTHS)})( \d+){{0,2}}",
        applies=lambda sheet: bool(sheet.period),
        excused=lambda cell: not re.search(r"[A-Za-z/-]", cell.text),
    ),
    replace(STATUS, fine=f"{IN_FORCE}|closed|locked"),
    *BESIDES_STATUS,
)

_NO_ANSWER = Qualifier(
    reason="shows a call that was not answered, whose time would be billed. Head the column answered, with yes or no.",
    applies=_may_bill_unanswered,
    beside=LENGTHS,
    excused=_has_no_time,
)
CALLS = (
    replace(
        _NO_ANSWER,
        reason="does not show whether the call was answered. Head the column answered, with yes or no.",
        headings=STATUS.headings,
        fine=rf"{IN_FORCE}|answer|answered|connected|billed|ended|normal clearing|200|200 ok|16",
        telling=rf"(\d+ )?{UNANSWERED}( here)?",
    ),
    replace(_NO_ANSWER, headings=rf"(sip|response|sip response|sip status|final){SUFFIX}", bad=r"[3-6]\d\d( .*)?"),
    replace(_NO_ANSWER, headings=r"(\w+ )?(cause|reason)( code)?", bad=rf"(\d+ )?{UNANSWERED}|1|17|18|19|21|34"),
    replace(_NO_ANSWER, headings=rf"(is |was |call )?(answer|answered|connected|completed){SUFFIX}", bad=NO),
    replace(
        _NO_ANSWER,
        reason="does not show whether the call was answered. Head the column answered, with yes or no.",
        headings="answer",
        bad=r"\D+",
        fine=YES,
    ),
    replace(_NO_ANSWER, headings=rf"(is )?(missed|abandoned|unanswered|busy){SUFFIX}", fine=NO),
    replace(
        _NO_ANSWER,
        reason="is blank, so the call was not answered, and its time would be billed. Add a column answered.",
        headings=ANSWER_TIME,
        blank_is_bad=True,
    ),
    Qualifier(
        reason="is after the start, from which the row's length runs, so ringing would be billed. Add the talk time.",
        headings=ANSWER_TIME,
        applies=_may_be_more_than_talk,
        beside=("start", "seconds"),
        beside_spare={"end": r"(call )?(end|ended|stop|disconnect|release|hang ?up)( (time|stamp|at|date ?time))?"},
        excused=_runs_from_answer,
        sampled=True,
    ),
    Qualifier(
        reason="is time spent ringing, which the row's length may include. If it does not, head that Talk Time.",
        headings=r"(ring|ringing|alerting) ?(time|duration|seconds|secs?)?( s| secs?| seconds)?",
        fine=NOTHING,
        applies=_may_hold_ringing,
    ),
    Qualifier(
        reason="marks a record that should not count.",
        headings=STATUS.headings,
        bad=STRUCK_OUT,
        telling=STRUCK_OUT,
    ),
    Qualifier(
        reason="is a time zone, and would be left out. Map the column to time_zone.",
        headings=ZONE_HEADING,
        applies=lambda sheet: "time_zone" not in sheet.header.places,
    ),
    Qualifier(
        reason="gives the zone of the row's time. Name the file's zone (--timezone).",
        headings="(is |in )?(utc|gmt)( flag)?",
        bad=YES,
        excused=lambda cell: str(cell.style.zone) == "UTC",
    ),
    Qualifier(
        reason="counts several calls, and each record is read as one. Load sums as a usage report.",
        headings="calls|call count|number of calls|messages",
        fine=f"1|{NOTHING}",
    ),
    Qualifier(
        reason="is a record of a call that had not ended, whose time another record may have too.",
        headings=r"(record|rec|event|acct status) type",
        bad="start|interim( update)?|alive|attempt",
        beside=LENGTHS,
        excused=_has_no_time,
    ),
    *ANY_TIME,
    *FLAGS,
    *SCALE,
)
TOLL = (
    Qualifier(
        reason="shows a call that was received, and its service is for calls that are made.",
        headings="(call )?(direction|dir)",
        bad="in|inbound|incoming|terminating",
        beside=("service",),
        excused=lambda cell: not re.match(r"(?i)out|direct|1 ?\+", cell.row.get("service", "")),
    ),
    *CALLS,
)
