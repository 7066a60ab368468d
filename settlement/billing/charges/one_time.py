"""Labor, work on orders, and other one-time charges and credits."""

from collections.abc import Iterator
from functools import partial

from accounts.models import Charge
from accounts.queries.circuits import plan_fees
from settlement.billing.bill import Bill, Charges
from settlement.billing.charges.circuits import customer_of
from settlement.billing.owed import settle
from tariffs.engine.entered import CHARGE_REF, ChargeRating
from tariffs.engine.lines import Owed


def charges(bill: Bill) -> Charges:
    entered = bill.account.charges.filter(charge_date__lte=bill.bill_date).order_by("charge_date", "id")
    entered = entered.select_related("circuit__account").prefetch_related("circuit__changes")
    return settle(bill, CHARGE_REF, _owed(bill, list(entered)))


def _owed(bill: Bill, entered: list[Charge]) -> Iterator[Owed]:
    if entered:
        priced_for, fees = customer_of(bill), partial(plan_fees, bill.account, bill.shelf)
        for charge in entered:
            yield from ChargeRating(charge.frozen(), priced_for, fees).owed()
