"""The warnings on bills that have not gone out yet."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.plan import plan_bill
from settlement.billing.schedule import next_bill_date, open_bill_dates
from tariffs.engine.lines import Hold
from tariffs.queries import TariffShelf


class Upcoming(NamedTuple):
    account: Account
    bill_date: date
    key: str
    message: str


def upcoming_warnings(accounts: Iterable[Account], today: date) -> Iterator[Upcoming]:
    """Of each account's next bill, and of its latest one if that is due and not issued."""
    shelf = TariffShelf()
    for account in accounts:
        found: dict[str, Upcoming] = {}
        for bill_date in sorted({*open_bill_dates(account, today)[-1:], next_bill_date(account, today)}):
            # A held bill has its own place, with its reason.
            with suppress(Hold):
                for warning in plan_bill(Bill(account, bill_date, today, shelf)).charges.warnings:
                    found.setdefault(warning.key, Upcoming(account, bill_date, *warning))
        yield from found.values()
