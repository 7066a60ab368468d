"""Columns that may show time not to be billable as it is read."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from settlement.intake.qualifiers.common import (
    ANY_KIND,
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
    ZONE_HEADING,
)
from settlement.intake.reader.dates import MONTHS
from settlement.intake.reader.meaning import Cell, Qualifier
from settlement.intake.reader.names import named_by
from settlement.intake.reader.wide import timed

if TYPE_CHECKING:
    from settlement.intake.reader.sheet import Sheet

LENGTHS = ("seconds", "minutes")
UNITS = {"seconds": "s|secs?|seconds?", "minutes": "m|mins?|minutes?|mous?|(access )?minutes( of use)?"}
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


def _direction_is_supplied(sheet: "Sheet") -> bool:
    return "direction" in sheet.constants and "direction" not in sheet.header.places


ANY_TIME = (
    Qualifier(
        reason="is not the unit in which the row's time is read. Head the column minutes or seconds, as it is.",
        headings=UNIT_HEADING,
        fine=r"[\d ]+|hh? mm ss",
        telling=r"secs|seconds|mins|minutes|mou|hours|hrs|msec|millis|milliseconds|tenths( of \w+)?|ccs",
        excused=_is_the_unit_read,
    ),
    Qualifier(
        reason="may be the time to bill, but its heading does not say in what unit. Head it minutes or seconds.",
        headings=r"(talk|conversation|billed|billable|bill|chargeable) ?(time|duration|length|ms|msec|hours|tenths)"
        "( .*)?",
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
        bad=rf"{CREDIT}|adjustment|adj|correction|reversal|forecast|budget|(sub ?)?total|test|test call|internal|"
        r"sms|mms|text|data|(non|not|un) ?billable",
        fine="c",
    ),
)

USAGE = (
    *ANY_TIME,
    Qualifier(
        reason="is a figure under a heading that is not understood, and would not be billed. Map the columns.",
        headings=r"(?!.*(\b(id|no|number|code|ocn|lata|cic|ban|npa|nxx|year|page|line|row|percent|pct|piu|pvu|"
        r"share|avg|average|rate|amount|charges?|revenue|cost|usd|miles|trunks?|days|zip|v|h|date|attempts|prior|"
        r"previous|change|variance|notes?|comments?|ref|batch)\b|%|#)).*",
        bad=r"[\d ]*[1-9][\d ]*",
        applies=lambda sheet: bool(sheet.header.figures),
        excused=lambda cell: bool(re.search(r"[%$/]|\d-\d", cell.text)),
    ),
    Qualifier(
        reason="may be the row's own day or month, and the title's would be used. Head the column date or month.",
        headings=r"(?!.*\b(run|report|created|printed|updated|modified|loaded|bill|invoice|due|notes?|comments?)\b).*",
        bad=rf"(19|20)\d\d \d\d( \d\d.*)?|\d\d? \d\d? (20)?\d\d( .*)?|(\d\d? )?({'|'.join(MONTHS)})( \d+){{0,2}}",
        applies=lambda sheet: bool(sheet.period),
        excused=lambda cell: not re.search(r"[A-Za-z/-]", cell.text),
    ),
    *ANY_KIND,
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
        fine=rf"{IN_FORCE}|answer|answered|connected|billed|normal clearing|200|200 ok|16",
        telling=rf"(\d+ )?{UNANSWERED}( here)?",
    ),
    replace(_NO_ANSWER, headings=rf"(sip|response|sip response|sip status|final){SUFFIX}", bad=r"[3-6]\d\d( .*)?"),
    replace(_NO_ANSWER, headings=r"(\w+ )?(cause|reason)( code)?", bad=rf"(\d+ )?{UNANSWERED}|1|17|18|19|21|34"),
    replace(_NO_ANSWER, headings=rf"(is |was |call )?(answer|answered|connected|completed){SUFFIX}", bad=NO),
    replace(_NO_ANSWER, headings=rf"(is )?(missed|abandoned|unanswered|busy){SUFFIX}", fine=NO),
    replace(
        _NO_ANSWER,
        reason="is blank, so the call was not answered, and its time would be billed. Add a column answered.",
        headings=r"(answer|answered|connect|connected) (time|stamp|at|timestamp|date ?time|date)|time answered|answer",
        blank_is_bad=True,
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
    *ANY_TIME,
    *FLAGS,
    *SCALE,
)
