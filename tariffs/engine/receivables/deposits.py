"""A deposit's interest, and the record of payment that earns its return (Cox §2.12)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta

from tariffs.engine.money import ZERO, share, to_cents
from tariffs.engine.receivables.application import Position
from tariffs.engine.receivables.late import DAYS_A_YEAR
from tariffs.engine.terms import DepositTerms


def simple_interest(amount: Decimal, percent: Decimal, received: date, through: date, terms: DepositTerms) -> Decimal:
    days = (through - received).days
    if days <= terms.interest_after_days:
        return ZERO
    return to_cents(Fraction(amount) * share(percent) * days / DAYS_A_YEAR)


def paid_promptly(position: Position, day: date, terms: DepositTerms) -> bool:
    """Whether nothing undisputed is overdue, and few enough of the latest months' invoices were paid late."""
    due = [item for item in position.items if item.debt.due_date < day]
    since = day - relativedelta(months=terms.return_after_months)
    late = [item for item in due if item.owed_after(max(item.debt.due_date, since))]
    return len(late) <= terms.late_payments_allowed and not any(item.undisputed for item in due)
