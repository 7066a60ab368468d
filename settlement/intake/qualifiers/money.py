"""Columns that may show an amount to go the other way, or never to have moved."""

import re
from dataclasses import replace

from settlement.intake.qualifiers.common import (
    BESIDES_STATUS,
    CREDIT,
    DEBIT,
    IN_FORCE,
    NO,
    NOTHING,
    SIGN_HEADING,
    STATUS,
    SUFFIX,
    TYPE_HEADING,
    UNDONE,
)
from settlement.intake.reader.meaning import Cell, Qualifier

NOT_RECEIVED = "shows that the row is not money received."
GONE_BACK = (
    r"returns?|returned|rtn|ret|nsf|bounced|dishonou?red|insufficient funds|reversals?|reversed|refunds?|refunded|"
    r"charge ?backs?|declined|failed|failure|rejected|reject|stop payment|stopped|recalled|void|voided|cancell?ed"
)
NO_MONEY = (
    rf"{GONE_BACK}|withdrawals?|fees?|service charge|write ?offs?|written off|adjustments?|adj|(credit|debit) "
    r"(memo|note)|outgoing|outbound|disbursement|(transfer|wire|money|paid) out|interest|pending|unpaid"
)
# What a bank writes around those words. A remark such as "replaces returned check" has others.
BANK_WORDS = r"ach|eft|wire|check|cheque|chk|deposit|deposited|dep|item|payment|pmt|bank|monthly|of|credit|debit|r?\d+"
RECEIPT = (
    rf"{CREDIT}|\+|in|incoming|inbound|payments?|pmt|pymt|receipts?|deposits?|dep|dslip|checks?|cheques?|chk|ck|ach|"
    r"eft|wires?|lock ?box|cash|card|transfer|xfer|remittance|money order|online|electronic|e ?check|direct ?dep|"
    r"auto ?pay|zelle|paypal|visa|mastercard|amex|rtp|ccd|ppd|ctx|prepayment|partial|full"
)


def _with(words: str) -> str:
    return rf"(.* )?({words})( .*)?"


def _is_a_receipt(cell: Cell) -> bool:
    words = cell.words.replace("debit card", "card").replace("direct debit", "ach")
    return bool(re.fullmatch(_with(RECEIPT), words)) and not re.fullmatch(_with(f"{NO_MONEY}|{DEBIT}"), words)


PAYMENTS = (
    replace(
        STATUS,
        reason="is a status that does not show that the money was received.",
        headings=f"{STATUS.headings}|state",
        fine=r"(payment )?(ok|good|valid|final|approved|accepted|confirmed|complete|completed|done|success|successful|"
        r"succeeded|processed|posted|received|cleared|settled|paid|paid in full|partial|partially paid|deposited|"
        r"reconciled|unreconciled|matched|unmatched|applied|unapplied|booked|book|credited|captured|collected|funded|"
        r"available|closed|active|y|yes|true)",
        # A column headed "State" may as well hold the payer's.
        excused=lambda cell: cell.heading == "state" and not re.fullmatch(_with(NO_MONEY), cell.words),
    ),
    Qualifier(
        reason=NOT_RECEIVED,
        headings=f"{SIGN_HEADING}|direction|flow",
        fine=rf"{CREDIT}|\+|1|in|incoming|inbound|inflow|deposit|received|positive",
        telling="dr|dbit|debit",
        excused=lambda cell: bool(re.search(r"\b(method|via|card|tender|mode)\b", cell.heading)),
    ),
    Qualifier(reason=NOT_RECEIVED, headings=TYPE_HEADING, fine=r"[\d ]+", excused=_is_a_receipt),
    Qualifier(
        reason=NOT_RECEIVED,
        headings=rf"(payment|pmt|receipt|deposit) (type|kind|class|category|method){SUFFIX}|method",
        bad=_with(NO_MONEY),
        telling=rf"(({BANK_WORDS}) )*(({NO_MONEY})( |$))+(({BANK_WORDS}|{NO_MONEY})( |$))*",
    ),
    Qualifier(
        reason=NOT_RECEIVED,
        headings=r"(details?|description|desc|narrative|(txn|transaction) (description|details?))",
        bad=r"((ach|wire|preauthorized|misc|miscellaneous) )?(debit|withdrawal)( .*)?|"
        r"((ach|deposit|deposited item) )?(return|returned|nsf|charge ?back|reversal)( .*)?",
        fine="debit card.*",
    ),
    # BAI's codes from 400 to 699 are debits.
    Qualifier(reason=NOT_RECEIVED, headings=rf"(bai|bai2|bai type|type){SUFFIX}", bad=r"[4-6]\d\d"),
    Qualifier(
        reason=NOT_RECEIVED,
        headings=rf"(is |amount |date |ach )?({GONE_BACK}|debits?|dr|withdrawals?|money out|paid out)"
        rf"( (amount|amt|usd|date|on|at|reason|item|message))?{SUFFIX}",
        fine=f"{NO}|{NOTHING}",
    ),
    Qualifier(
        reason=NOT_RECEIVED,
        headings=rf"(is )?(posted|cleared|settled|paid|captured|success|successful){SUFFIX}",
        bad=NO,
    ),
    Qualifier(
        reason="may be the amount that was paid. If it is, head it Amount Paid.",
        headings="paid",
        bad=r"(\d+ )+\d\d|\d{1,4}",
    ),
    *BESIDES_STATUS,
)

DECIDED = "resolved|closed|denied|rejected|granted|credited|settled|won|lost|paid|upheld|partial|withdrawn"
DISPUTES = (
    replace(
        STATUS,
        reason="is a status that the row does not bear out: with no resolved date, a dispute is open.",
        fine=r"open|new|active|filed|submitted|received|pending|disputed|in dispute|unresolved|escalated|"
        r"(in|under) (review|progress|investigation)|investigating",
        beside=("resolved",),
        excused=lambda cell: "resolved" in cell.row and bool(re.fullmatch(_with(f"{DECIDED}|approved"), cell.words)),
    ),
    *BESIDES_STATUS,
)


def _is_negative(cell: Cell) -> bool:
    return any(re.search(r"[-(\u2212]", cell.row.get(name, "")) for name in ("amount", "quantity"))


OTHER_WAY = rf"{CREDIT}|credit (memo|note|balance)|refund|rebate|reversal|return|overpayment"
CREDITS = (
    Qualifier(
        reason="marks a credit, but the row's amount is not negative.",
        headings=SIGN_HEADING,
        fine=rf"{DEBIT}|\+|1|charge|positive",
        telling="cr|credit|credit (memo|note)|refund",
        beside=("amount", "quantity"),
        excused=lambda cell: _is_negative(cell) or cell.heading in ("description", "details"),
    ),
    Qualifier(
        reason="marks a credit, but the row's amount is not negative.",
        headings=TYPE_HEADING,
        bad=f"{OTHER_WAY}|payment",
        fine="c",
        beside=("amount", "quantity"),
        excused=_is_negative,
    ),
    Qualifier(
        reason="is a credit, and would be left out.",
        headings=r"(is )?(credits?|refund)( amount)?",
        fine=f"{NO}|{NOTHING}",
    ),
)
CHARGES = (
    STATUS,
    *CREDITS,
    Qualifier(
        reason="is not a charge that is made once.",
        headings=r"(billing )?(frequency|recurrence)|recurring",
        fine=f"once|one ?time|one off|non ?recurring|nrc|{NO}",
    ),
    *BESIDES_STATUS,
)
PURCHASES = (
    replace(STATUS, fine=f"{IN_FORCE}|billed|invoiced|paid|closed"),
    *CREDITS,
    Qualifier(
        reason="is not what was bought.", headings=TYPE_HEADING, bad="forecast|budget|estimate|estimated|commitment"
    ),
    *BESIDES_STATUS,
)
BALANCES = (
    replace(
        STATUS,
        fine=rf"{IN_FORCE}|unpaid|outstanding|due|past due|overdue|late|(part|partly|partially) paid|partial|"
        "sent|billed|credit",
        telling=f"{UNDONE}|written off",
        beside=("disputed",),
        excused=lambda cell: "disputed" in cell.row and "disput" in cell.words,
    ),
    *CREDITS,
    *BESIDES_STATUS,
)
