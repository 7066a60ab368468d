"""Columns that may bear on a row in any kind of file: status, currency, unit and time zone."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from settlement.intake.reader.meaning import Cell, Qualifier
from settlement.intake.reader.numbers import Money
from settlement.intake.reader.zones import Zone, zone_in

if TYPE_CHECKING:
    from settlement.intake.reader.sheet import Sheet

NOTHING = r"[0 ]+|-+|\$ ?-|usd [0 ]+"
YES, NO = "y|yes|true|t|1|x", "n|no|false|f|0"
ANY = r"(all|any|every)( \w+){0,2}|both|anytime|default|24 ?[x ] ?7|24 hours|flat|\*|-+"
SUFFIX = r"( (code|cd|flag|ind|indicator|desc|description|text|name|y n|yn))?"
ROWS = "row|record|rec|line|item|entry|txn|tran|trans|trx|transaction"
STATUS_HEADING = (
    rf"(({ROWS}|current|final|account|acct|payment|pmt|check|ach|bank|posting|clearing|settlement|deposit|processing|"
    r"approval|billing|bill|charge|order|circuit|service|subscription|rate|tariff|filing|factor|dispute|claim|call|"
    r"usage|invoice|trunk|route|tax|wire|transfer|eft|remittance|funds) )?(status|stat|disposition|outcome|result)"
    rf"{SUFFIX}|({ROWS}|payment|call|settlement|clearing) state"
)
TYPE_HEADING = rf"(({ROWS}|posting|activity|document|doc|amount) )?(type|kind|class|category){SUFFIX}|{ROWS}"
SIGN_HEADING = (
    r"((debit|dr|db|d) (or )?(credit|cr|c)|(credit|cr|c) (or )?(debit|dr|db|d)|drcr|crdr|dc|cd|cdt dbt|(amount )?sign|"
    rf"\+ ?/ ?-|in out){SUFFIX}"
)
DEBIT, CREDIT = "d|dr|db|dbt|dbit|debit|debits", "c|cr|cdt|crdt|credit|credits"
IN_FORCE = (
    r"ok|okay|good|valid|validated|verified|active|a|open|current|live|enabled|in service|in effect|effective|final|"
    r"in force|(in )?good standing|loaded|imported|checked|reviewed|audited|reconciled|published|"
    r"approved|accepted|confirmed|certified|actual|new|normal|complete|completed|done|success|successful|succeeded|"
    r"processed|posted|filed|submitted|reported|received|ready|billable|unbilled|rated|installed|working|y|yes|true"
)
UNDONE = (
    r"void|voided|cancell?ed|deleted|reversed|reversal|rejected|failed|superseded|withdrawn|duplicate|inactive|"
    r"disconnected|draft|proposed|do not (bill|use|load|post)|(non|not|un) ?billable"
)

STATUS = Qualifier(
    reason="is a status that does not show that the row counts.",
    headings=STATUS_HEADING,
    fine=IN_FORCE,
    telling=UNDONE,
)
# A row that has ended says when.
ENDED = "closed|inactive|disconnected|terminated|cancell?ed|ended|stopped|expired|superseded"
STATUS_UNLESS_ENDED = replace(
    STATUS,
    beside=("stop", "until"),
    excused=lambda cell: bool(re.fullmatch(ENDED, cell.words) and cell.row.keys() & {"stop", "until"}),
)
FLAGS = (
    Qualifier(
        reason="marks a row that should not count.",
        headings=rf"(is )?({UNDONE}|cancel|delete|obsolete|exclude|excluded|ignore|skip|test|test call|waived|"
        rf"no charge){SUFFIX}|(void|voided|reversal|reversed|deleted) (date|on|at|by)",
        fine=f"{NO}|{NOTHING}",
    ),
    Qualifier(
        reason="marks a row that should not count.",
        headings=rf"(is )?(active|enabled|valid|billable|chargeable|approved|include|included|in service){SUFFIX}",
        bad=NO,
    ),
)


def has_money(sheet: "Sheet") -> bool:
    """An account has no amount, but its bills will."""
    read = (isinstance(sheet.shape.by_name[name].type, Money) or name == "rate" for name in sheet.header.places)
    return sheet.shape.name == "accounts" or any(read)


CURRENCY = Qualifier(
    reason="is not US dollars, in which all amounts are read.",
    headings=rf"(\w+ )?(currency|ccy|curr|cur){SUFFIX}",
    fine=r"usd|us|\$|840|(us |u s |united states )?dollars?|usd us dollars?",
    telling=r"cad|eur|gbp|mxn|jpy|aud|chf|cny|inr|euros?|pesos?|(canadian|australian) dollars?|[€£¥]",
    applies=has_money,
)
UNIT_HEADING = (
    r"((amount|rate|price|duration|time|usage|length|quantity|qty) )?(units?|uom|u m|units? of measure(ment)?|measure)"
    + SUFFIX
)
MULTIPLES = r"(in |per )?(cents?|pennies|mills?|hundreds?|thousands?|millions?|000s?|1 ?000s|k)( of)?( \w+)?"
SCALE = (
    Qualifier(reason="is a unit that the figures are not read in.", headings=UNIT_HEADING, bad=MULTIPLES),
    Qualifier(
        reason="would multiply the row's figures, which are read as they stand.",
        headings=r"(\w+ )?(multiplier|scale|scaling|scale factor|divisor)|(exchange|fx|conversion) (rate|factor)",
        fine=r"1( 0+)?",
    ),
)
ZONE_HEADING = r"(time ?zone|tz|tzid|(utc|gmt|tz|time ?zone|zone) (offset|name|id|code))"
DAYS = ("date", "from", "through", "received", "filed", "resolved")


def _zone_is_idle(cell: Cell) -> bool:
    """A day is the same in every zone. Only a time of day can move it."""
    if not any(re.search(r"\d:\d\d", re.sub(r"[ T]00:00(:00)?$", "", text)) for text in cell.row.values()):
        return True
    zone, year = zone_in(cell.text), cell.style.today.year
    seasons = [datetime(year, month, 1, tzinfo=UTC) for month in (1, 7)]
    return bool(zone) and all(
        each.astimezone(Zone().value(zone)).utcoffset() == each.astimezone(cell.style.zone).utcoffset()
        for each in seasons
    )


ZONE = Qualifier(
    reason="is not the zone in which the row's time of day is read. Name the file's zone (--timezone).",
    headings=ZONE_HEADING,
    fine="local|local time",
    beside=DAYS,
    excused=_zone_is_idle,
)
BESIDES_STATUS = (*FLAGS, CURRENCY, *SCALE, ZONE)
ANY_KIND = (STATUS_UNLESS_ENDED, *BESIDES_STATUS)
