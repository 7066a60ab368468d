"""What the lines above a table say of all its rows: their month, and the zone of their times."""

import re
from collections.abc import Iterable
from datetime import date

from settlement.intake.reader.dates import MONTHS
from settlement.intake.reader.zones import zone_in

NAME = rf"(?<![a-z])(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![a-z])\.?"
YEAR = r"(?:19|20)\d\d(?!\d)"
DAY = rf"(?:{YEAR}-\d\d-\d\d|\d\d?/\d\d?/(?:{YEAR}|\d\d)|{NAME} \d\d?,? {YEAR}|\d\d?[ -]{NAME}[ -]{YEAR})"
MONTH = rf"(?:{NAME}[ ,_/-]*(?:of )?{YEAR}|{NAME}(?:-| ?')\d\d|{YEAR}[-/]\d\d|\d\d?[-/]{YEAR}|{YEAR}[ -]{NAME})"
# The day on which a report was made or billed is not that of its rows.
OTHER_DATE = re.compile(
    r"\b(?:run|ran|print(?:ed)?|generated|prepared|exported|created|produced|issued|revised|updated|sent|due|as of|"
    rf"bill|invoiced?)\b(?:[ :]+(?:date|month|on|at|in|by \w+))*[ :]*(?:{DAY}|{MONTH})"
)
RANGE = re.compile(rf"(?<!\d)({DAY}) ?(?:-|–|to|thru|through)[: ]*({DAY})")
WHOLE_MONTH = re.compile(rf"(?<![\d/-])({MONTH})(?![\d/]|-\d)")
MONTH_END = re.compile(rf"\bmonth end(?:ed|ing)?:? ({DAY})")
NOT_ONE_MONTH = re.compile(
    r"\b(?:ytd|to date|quarter(?:ly)?|q[1-4]|since|through|thru|week(?:ly)?|half|months|year end\w*)\b"
)
FOREIGN = r"cad|eur|gbp|mxn|euros|pesos|(?:canadian|australian) dollars"
OTHER_UNIT = re.compile(
    r"(?i)\bin (?:thousands|millions|hundreds|cents|000'?s)\b|\((?:thousands|millions|cents|\$?000'?s?|x ?1,?000)\)|"
    rf"\b(?:in|currency:?) (?:{FOREIGN})\b|\((?:{FOREIGN})\)"
)


def other_unit_in(titles: Iterable[str]) -> str:
    """The words that put a whole table in another scale or currency, if there are any."""
    return said[0] if (said := OTHER_UNIT.search(" | ".join(titles))) else ""


def period_in(titles: Iterable[str]) -> dict[str, str]:
    """A `month`, or `from` and `through`, as the titles write them. Nothing, unless they give just one."""
    text = OTHER_DATE.sub(" ", " | ".join(" ".join(each.lower().split())[:500] for each in titles))
    if ranges := set(RANGE.findall(text)):
        return dict(zip(("from", "through"), ranges.pop(), strict=True)) if len(ranges) == 1 else {}
    if len(ends := set(MONTH_END.findall(text))) == 1:
        return {"month": ends.pop()}
    months = {_month(each) for each in WHOLE_MONTH.findall(re.sub(DAY, " ", text))}
    names = {MONTHS[each.rstrip(".")] for each in re.findall(NAME, re.sub(DAY, " ", text))}
    month = months.pop() if len(months) == 1 else None
    if month is None or names - {month.month} or NOT_ONE_MONTH.search(text):
        return {}
    # "1-15 March 2026" has a day in it, but is no day.
    return {} if re.search(rf"\d ?(?:-|–|to) ?{DAY}", text) else {"month": f"{month:%Y-%m}"}


def _month(text: str) -> date | None:
    figures = sorted(re.findall(r"\d+", text), key=len)
    name = re.search(NAME, text)
    year, month = int(figures[-1]), MONTHS[name[0].rstrip(".")] if name else int(figures[0])
    return date(year if year > 99 else 2000 + year, month, 1) if 1 <= month <= 12 else None


def zone_of(titles: Iterable[str]) -> str:
    for title in titles:
        said = re.search(r"(?i)\b(?:time ?zone|times?(?: are)?(?: shown| given)?(?: in)?)[: (]+([\w/+:-]+)", title)
        if said and len(said[1]) > 2 and (zone := zone_in(said[1])):
            return zone
    return ""
