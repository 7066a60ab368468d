"""Columns that may show an amount to go the other way, or never to have moved."""

import re
from dataclasses import replace
from decimal import Decimal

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
    YES,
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
    r"auto ?pay|zelle|paypal|visa|mastercard|amex|rtp|ccd|ppd|ctx|prepayment|partial|full|bill ?pay|regular|"
    r"standard|normal|manual"
)


def _with(words: str) -> str:
    return rf"(.* )?({words})( .*)?"


def _is_a_receipt(cell: Cell) -> bool:
    words = cell.words.replace("debit card", "card").replace("direct debit", "ach")
    return bool(re.fullmatch(_with(RECEIPT), words)) and not re.fullmatch(_with(f"{NO_MONEY}|{DEBIT}"), words)


def _is_of_something_else(cell: Cell) -> bool:
    """A column headed "State" may hold the payer's, and a remittance may say how its invoice stands."""
    if re.match(r"(account|acct|invoice|bill) ", cell.heading):
        return not re.fullmatch(_with(GONE_BACK), cell.words)
    return cell.heading == "state" and not re.fullmatch(_with(NO_MONEY), cell.words)


def _covers_the_amount(cell: Cell) -> bool:
    """One check may pay several rows, but no row can be more than was paid."""
    figures = [re.sub(r"[$, ]", "", text) for text in (cell.text, cell.row.get("amount", ""))]
    if not all(re.fullmatch(r"\d+(\.\d+)?", each) for each in figures):
        return True
    return Decimal(figures[0]) >= Decimal(figures[1])


ARRIVED = (
    r"ok|good|valid|final|approved|accepted|confirmed|complete|completed|done|success|successful|succeeded|processed|"
    r"posted|received|cleared|settled|paid|partial|deposited|reconciled|unreconciled|matched|unmatched|applied|"
    r"unapplied|booked|book|credited|captured|collected|funded|available|closed|active|verified|y|yes|true"
)
PAYMENTS = (
    replace(
        STATUS,
        reason="is a status that does not show that the money was received.",
        headings=f"{STATUS.headings}|state|stage|clearing|(bank |gateway |processor )?response",
        fine=rf"((payment|funds|fully|partially|partly) )?({ARRIVED})( (and )?({ARRIVED}|in full|successfully))*",
        excused=_is_of_something_else,
    ),
    Qualifier(
        reason=NOT_RECEIVED,
        headings=f"{SIGN_HEADING}|direction|dir|flow",
        fine=rf"{CREDIT}|\+|1|in|incoming|inbound|inflow|deposit|received|positive",
        telling="dr|dbit|debit",
        excused=lambda cell: bool(re.search(r"\b(method|via|card|tender|mode)\b", cell.heading)),
    ),
    # A class or a category is more often the bookkeeper's own, such as "Wholesale".
    Qualifier(
        reason=NOT_RECEIVED, headings=f"(?!class|category)({TYPE_HEADING})", fine=r"[\d ]+", excused=_is_a_receipt
    ),
    Qualifier(reason=NOT_RECEIVED, headings=TYPE_HEADING, bad=_with(f"{NO_MONEY}|debit"), excused=_is_a_receipt),
    # NACHA's reasons for a return run from R01 to R85.
    Qualifier(reason=NOT_RECEIVED, headings=r"(ach |nacha )?(reason|reason code|code)", bad=r"r[0-8]\d( .*)?"),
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
        headings=rf"(is |amount |date |ach )?({GONE_BACK}|debits?|dr|withdrawals?|money out|paid out|error)"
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
    Qualifier(
        reason="is less than the row's amount, and may be what was paid. If it is, head it Amount Paid.",
        headings=r"(?!.*\b(date|on|by|id|no|number|ref|previous|previously|prior|fees?|tax|interest|late)\b)"
        r"(.*\b(paid|pd|received|rcvd|recd|remitted|collected)\b.*|(check|cheque|chk|ach|wire) (amount|amt|total))",
        beside=("amount",),
        excused=lambda cell: _covers_the_amount(cell) or bool(re.fullmatch(YES, cell.words)),
    ),
    *BESIDES_STATUS,
)

DECIDED = "resolved|closed|denied|rejected|granted|credited|settled|won|lost|paid|upheld|partial|withdrawn"
DISPUTES = (
    replace(
        STATUS,
        reason="is a status that the row does not bear out: with no resolved date, a dispute is open.",
        fine=r"open|new|active|filed|submitted|received|pending|disputed|in dispute|unresolved|escalated|"
        r"(in|under) (review|progress|investigation)|investigating|acknowledged|on hold|(awaiting|pending) .*",
        # A duplicate charge is a usual ground for a dispute.
        telling=f"(?!duplicate)({UNDONE})",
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
    replace(STATUS, fine=f"{IN_FORCE}|closed"),
    *CREDITS,
    Qualifier(reason="marks a charge that was billed already.", headings="(already )?(billed|invoiced)", bad=YES),
    Qualifier(
        reason="bears on the price, and the row would be charged at the tariff's. Give its amount.",
        headings=r"(unit |hourly )?(price|rate)|discount( percent| pct| amount| %)?",
        fine=NOTHING,
        beside=("amount",),
        excused=lambda cell: "amount" in cell.row,
    ),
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
