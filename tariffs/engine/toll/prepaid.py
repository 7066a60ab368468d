"""What a prepaid balance allows: which numbers, for how long, and until when."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase

from dateutil.relativedelta import relativedelta

from tariffs.engine.toll.codes import dialed_digits
from tariffs.engine.toll.plans import CallRules, Prepaid


def blocked_kind(rules: CallRules, number: str) -> str | None:
    digits = dialed_digits(number)
    for kind, patterns in rules.blocked.items():
        if any(fnmatchcase(digits, pattern.replace("X", "?")) for pattern in patterns):
            return kind
    return None


def minutes_allowed(balance: Decimal, cost_of: Callable[[int], Decimal], at_most: int) -> int:
    """The longest call, in whole minutes, whose cost is within the balance."""
    return bisect_right(range(1, at_most + 1), balance, key=cost_of)


def lapse_date(prepaid: Prepaid, last_call: date) -> date | None:
    """The last day on which a balance can be used or refunded, unless there is another call (Prodigy §3.4.1)."""
    return last_call + relativedelta(months=prepaid.lapse_months) if prepaid.lapse_months else None
