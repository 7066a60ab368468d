"""What a prepaid balance allows: which numbers, for how long, and until when."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase
from itertools import pairwise

from dateutil.relativedelta import relativedelta

from tariffs.engine.calendar import DAY
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import dollars
from tariffs.engine.toll.catalog import Offer
from tariffs.engine.toll.codes import dialed_digits
from tariffs.engine.toll.plans import CallRules

LAPSE_REF = "lapse:"


def blocked_kind(rules: CallRules, number: str) -> str | None:
    digits = dialed_digits(number)
    for kind, patterns in rules.blocked.items():
        if any(fnmatchcase(digits, pattern.replace("X", "?")) for pattern in patterns):
            return kind
    return None


def minutes_allowed(balance: Decimal, cost_of: Callable[[int], Decimal], at_most: int) -> int:
    """The longest call, in whole minutes, whose cost is within the balance."""
    return bisect_right(range(1, at_most + 1), balance, key=cost_of)


def usable_through(offer: Offer, last_call: date) -> date | None:
    """The last day on which a balance can be used or refunded, unless there is another call (Prodigy §3.4.1)."""
    months = offer.plan.prepaid and offer.plan.prepaid.lapse_months
    return last_call + relativedelta(months=months) if months else None


def lapses(offer: Offer, days_called: Sequence[date], today: date) -> Iterator[tuple[date, date]]:
    """Each call that no other followed in time, with the last day of its balance."""
    for called, following in pairwise([*days_called, today]):
        if (last_day := usable_through(offer, called)) and last_day < following:
            yield called, last_day


def lapse_line(offer: Offer, last_call: date, last_day: date, balance: Decimal) -> Line:
    """It has no plan or jurisdiction, as it is no charge for service and is not taxed as one."""
    step = (
        f"The last call was on {last_call}. The {dollars(balance)} left could be used or refunded through {last_day}."
    )
    return Line(
        kind=LineKind.ONE_TIME,
        description="Unused prepaid balance, lapsed",
        quantity=Decimal(1),
        rate=balance,
        amount=balance,
        from_date=last_day + DAY,
        through_date=last_day + DAY,
        tariff=offer.tariff,
        section=offer.plan.prepaid.section if offer.plan.prepaid else "",
        ref=f"{LAPSE_REF}{last_day}",
        trace={"steps": [step]},
    )
