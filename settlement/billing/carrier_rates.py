"""The rates that price an account, as its carrier may see them."""

from dataclasses import replace
from datetime import date

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.price_sheets import account_sheet
from tariffs.engine.access.sheet.sheets import AreaPrices, PriceSheet
from tariffs.engine.calendar import DAY


def carrier_sheet(account: Account, day: date | None, today: date) -> PriceSheet:
    """The account's price sheet without what is for staff: gaps, caps, holds, sample routes and filings to come.

    With no day, it is for today, or for the last day of an account that has stopped.
    """
    first, last = account.start_date, min(today, (account.stop_date or date.max) - DAY)
    if last < first:
        raise Refusal(f"Account {account} has had no day of service yet, so no rates price it.")
    if day and not first <= day <= last:
        raise Refusal(f"The rates of account {account} can be shown for a day from {first} through {last}.")
    sheet = account_sheet(account, day or last, for_staff=False)
    real = (_priced(area) for area in sheet.areas if area.end_offices or not area.routes)
    areas = tuple(area for area in real if area.costs)
    return PriceSheet(subject=sheet.subject, day=sheet.day, areas=areas, notes=sheet.notes)


def _priced(area: AreaPrices) -> AreaPrices:
    return replace(area, costs=tuple(replace(cost, over=()) for cost in area.costs if cost.total is not None))
