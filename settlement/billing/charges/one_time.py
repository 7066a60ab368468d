"""Labor, work on orders, and other one-time charges and credits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from django.db.models import QuerySet, prefetch_related_objects

from accounts.models import Charge
from accounts.queries.circuits import plan_fees
from accounts.queries.subscriptions import enrollments
from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill, Charges
from settlement.billing.charges.circuits import customer_of
from settlement.billing.owed import settle
from tariffs.engine.entered import CHARGE_REF, CREDIT, OTHER, ChargeRating
from tariffs.engine.lines import Owed
from tariffs.engine.toll.values import Enrollment
from tariffs.engine.traffic import Jurisdiction


def charges(bill: Bill) -> Charges:
    entered = _entered(bill.account.pk, bill.bill_date) if bill.has.charges else []
    prefetch_related_objects([each.circuit for each in entered if each.circuit], "changes")
    return settle(bill, CHARGE_REF, _owed(bill, entered))


@prepared
def _entered(account_id: int, bill_date: date) -> QuerySet[Charge]:
    entered = Charge.objects.filter(account=account_id, charge_date__lte=bill_date).order_by("charge_date", "id")
    return entered.select_related("circuit__account")


def _owed(bill: Bill, entered: list[Charge]) -> Iterator[Owed]:
    if entered:
        priced_for, fees = customer_of(bill), partial(plan_fees, bill.account, bill.shelf)
        taken = enrollments(bill.account) if bill.tariff.plans.latest else []
        for charge in entered:
            plan = _plan_of(charge, taken)
            for own_bill_date, line in ChargeRating(charge.frozen(), priced_for, fees).owed():
                if plan and not line.jurisdiction:
                    line = replace(line, plan=plan, jurisdiction=Jurisdiction.INTRASTATE.value)
                yield Owed(own_bill_date, line)


def _plan_of(charge: Charge, taken: Sequence[Enrollment]) -> str:
    """What a toll tariff lists is a retail intrastate charge, and bears the USF as the plan's fee does."""
    if charge.plan or not taken or charge.code in (OTHER, CREDIT):
        return charge.plan
    return next((each for each in taken if each.covers(charge.charge_date)), taken[-1]).plan
