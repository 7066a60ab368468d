"""An account's next bill, as it would be with what is on file now."""

from datetime import date

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.plan import Plan, plan_bill
from settlement.billing.schedule import next_bill_date, open_bill_dates
from tariffs.engine.calendar import DAY
from tariffs.queries import TariffShelf


def next_plan(account: Account, today: date) -> Plan:
    """The oldest bill that is due and has lines, or else the one to come. Raises `Hold` as a run would."""
    shelf = TariffShelf()
    for bill_date in open_bill_dates(account, today):
        if (plan := plan_bill(Bill(account, bill_date, today, shelf))).lines:
            return plan
    coming = next_bill_date(account, today + DAY)
    return plan_bill(Bill(account, coming, coming, shelf, is_preview=True))
