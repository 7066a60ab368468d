"""Formats that are known of and not read as they are, so that a refusal can name them."""

import csv
import re
from contextlib import suppress

EXPORT = "Ask the bank for the payments received as CSV or Excel."
STAMP = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"
BY_START = {
    r"01,[^,\n]*,[^,\n]*,\d{6},\d{0,4},.*\n(?:88,.*\n)*02,": f"a bank's BAI2 statement, which is not read. {EXPORT}",
    r"(?s:.{0,400})(?:OFXHEADER|<OFX>)": f"a bank's OFX statement (or QFX or QBO), which is not read. {EXPORT}",
    r"(?s:.{0,600})iso:20022": f"an ISO 20022 bank message (camt), which is not read. {EXPORT}",
    r"(?i:!Type:|!Account\b)": f"in Quicken's QIF format, which is not read. {EXPORT}",
    r"!(?:TRNS|HDR|ACCNT)\t": f"in QuickBooks' IIF format, which is not read. {EXPORT}",
    r"(?:\{1:.*\n)?:20:.*\n(?:.*\n)?:25:": f"a SWIFT MT940 statement, which is not read. {EXPORT}",
    r"101[ \d]\d{9}.{10}\d{6}.{5}094101": f"a NACHA file of ACH entries, which is not read. {EXPORT}",
    r"ISA(\W)\d\d\1": "an EDI (X12) interchange, which is not read. Ask for the table as CSV or Excel.",
    r'(?:\[\s*)?\{\s*"': "JSON, which is not read. Save the table as CSV or as an Excel workbook.",
    r"(?:20240[12].*\n)?1101(?:01|05|25)\d{6}": "EMI call records. Name that layout: emi (--layout).",
}
# By the places of a record's start, end and disposition.
SWITCHES = {
    (8, 10, 13): "Asterisk's cdr_custom log, whose columns are not in the order of cdr_csv. Put a row of headings "
    "above it, or describe it in a layout of your own.",
    (9, 11, 14): "Asterisk's cdr_csv log, which has no headings. Name that layout: asterisk (--layout).",
    (4, 6, 9): "FreeSWITCH's call log, which has no headings. Name that layout: freeswitch (--layout).",
}


def known_format(start: str, besides: str = "") -> str:
    """A sentence on what a file that starts so seems to be, or nothing. `besides` is a layout that has been tried."""
    start = start.lstrip("\ufeff \n")[:4000].replace("\r", "")
    found = [words for pattern, words in BY_START.items() if re.match(pattern, start)]
    with suppress(csv.Error, StopIteration):
        cells = next(csv.reader([start.partition("\n")[0]]))
        for (first, last, outcome), words in SWITCHES.items():
            stamped = len(cells) > outcome and all(re.fullmatch(STAMP, cells[each]) for each in (first, last))
            found += [words] if stamped and re.fullmatch(r"[A-Z_ ]+", cells[outcome]) else []
    return next((f"The file seems to be {words}" for words in found if f": {besides.lower()} (" not in words), "")
