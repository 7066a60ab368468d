"""What may be held as a deposit, what it has earned, and when it goes back."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta
from django.db.models import Sum

from accounts.models import Account
from settlement.ledger.models import Deposit, Entry, InvoiceLine
from settlement.ledger.queries.history import position_on
from tariffs.engine.money import ZERO, to_cents
from tariffs.engine.receivables.deposits import paid_promptly, simple_interest
from tariffs.engine.taxes import UNTAXED
from tariffs.engine.terms import DepositTerms
from tariffs.queries import TariffBook

BILLS_AVERAGED = 3


def deposit_terms(account: Account, day: date) -> DepositTerms | None:
    return TariffBook(account.tariff).terms(day).deposit


def held(account: Account) -> Decimal:
    return account.deposits.held().aggregate(amount=Sum("amount"))["amount"] or ZERO


def average_monthly_charges(account: Account, day: date) -> Decimal | None:
    """The average charge for service on the latest bills that had any. None before the first."""
    lines = InvoiceLine.objects.standing().filter(invoice__account=account, invoice__bill_date__lte=day)
    by_bill = lines.exclude(kind__in=UNTAXED).order_by("-invoice__bill_date").values_list("invoice__bill_date")
    sums = [amount for _, amount in by_bill.annotate(Sum("amount"))[:BILLS_AVERAGED]]
    return max(ZERO, to_cents(Fraction(sum(sums)) / len(sums))) if sums else None


def interest_due(deposit: Deposit, day: date) -> Decimal:
    """Simple interest from its receipt through this day, less what has been paid out."""
    terms, stop = deposit_terms(deposit.account, deposit.received_date) or DepositTerms(), deposit.account.stop_date
    through = min(day, stop) if stop and terms.interest_ends_with_service else day
    is_long = day > deposit.received_date + relativedelta(years=1)
    percent = deposit.long_percent if is_long and deposit.long_percent is not None else deposit.yearly_percent
    earned = simple_interest(deposit.amount, percent, deposit.received_date, through, terms)
    return max(ZERO, earned - sum(payout.interest for payout in deposit.payouts.all()))


def reason_to_return(deposit: Deposit, day: date) -> str:
    """Empty while the deposit may be kept (Cox §2.12.3)."""
    account = deposit.account
    if account.stop_date and account.stop_date <= day:
        return f"Service ended on {account.stop_date}."
    terms = deposit_terms(account, deposit.received_date) or DepositTerms()
    since = day - relativedelta(months=terms.return_after_months)
    returns = account.entries.standing().filter(kind=Entry.Kind.RETURN, entry_date__range=(since, day))
    if max(deposit.received_date, account.start_date) > since or returns.exists():
        return ""
    prompt = paid_promptly(position_on(account, day), day, terms)
    return f"{terms.return_after_months} months of prompt payment." if prompt else ""
