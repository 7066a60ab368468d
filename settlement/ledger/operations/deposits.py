"""Taking a deposit, and giving it back with its interest (Cox §2.12)."""

from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db import transaction

from accounts.models import Account
from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from settlement.ledger.models import Deposit, DepositPayout, Entry
from settlement.ledger.operations.entries import require_amount, require_past, require_text
from settlement.ledger.operations.payments import clean_reference
from settlement.ledger.queries.deposits import (
    average_monthly_charges,
    deposit_terms,
    held,
    interest_due,
    reason_to_return,
)
from tariffs.engine.money import ZERO, dollars, extend, plain

Way = DepositPayout.Way


@transaction.atomic
def take_deposit(
    account: Account,
    received_date: date,
    amount: Decimal,
    reference: str,
    yearly_percent: Decimal,
    long_percent: Decimal | None = None,
    estimated_monthly: Decimal | None = None,
    today: date | None = None,
) -> Deposit:
    """The cap rests on `estimated_monthly` where staff give it, and otherwise on the latest bills."""
    require_past(received_date, today)
    require_amount(amount, "A deposit")
    account, reference = lock_account(account.pk), clean_reference(reference)
    if account.deposits.held().filter(reference__iexact=reference).exists():
        raise Refusal(f"A deposit with the reference {reference} is already held.")
    _check_cap(account, received_date, amount, estimated_monthly)
    deposit = Deposit(
        account=account,
        received_date=received_date,
        amount=amount,
        reference=reference,
        yearly_percent=yearly_percent,
        long_percent=long_percent,
    )
    deposit.full_clean()
    deposit.save()
    return deposit


@transaction.atomic
def return_deposit(deposit: Deposit, day: date, way: Way, reason: str, today: date | None = None) -> DepositPayout:
    """A deposit that was entered by mistake earns nothing, and is taken back as of its own date."""
    require_past(day, today)
    lock_account(deposit.account_id)
    reason, last = require_text(reason, "the reason"), deposit.payouts.last()
    if last and last.principal:
        raise Refusal(f"{deposit} was already returned, on {last.paid_date}.")
    if way == Way.REVERSED:
        return _pay_out(deposit, deposit.received_date, way, deposit.amount, ZERO, reason)
    if day < (earliest := last.paid_date if last else deposit.received_date):
        raise Refusal(f"The deposit was still held on {earliest}, so it cannot have been returned before then.")
    return _pay_out(deposit, day, way, deposit.amount, interest_due(deposit, day), reason)


def settle_deposits(today: date) -> list[DepositPayout]:
    """Credit each deposit that is due back, and a year's interest where the tariff pays it yearly."""
    deposits = Deposit.objects.held().filter(received_date__lte=today).values_list("pk", "account_id")
    return [payout for pk, account_id in deposits if (payout := _settle(pk, account_id, today))]


@transaction.atomic
def _settle(deposit_id: int, account_id: int, today: date) -> DepositPayout | None:
    deposit = lock_account(account_id).deposits.held().filter(pk=deposit_id).first()
    if deposit is None:
        return None
    last = deposit.payouts.last()
    since = last.paid_date if last else deposit.received_date
    if since <= today and (reason := reason_to_return(deposit, today)):
        return return_deposit(deposit, today, Way.CREDITED, reason)
    terms = deposit_terms(deposit.account, deposit.received_date)
    is_due = terms and terms.interest_credited_yearly and since + relativedelta(years=1) <= today
    if is_due and (interest := interest_due(deposit, today)):
        return _pay_out(deposit, today, Way.CREDITED, ZERO, interest, "The year's interest.")
    return None


def _check_cap(account: Account, day: date, amount: Decimal, estimated_monthly: Decimal | None) -> None:
    terms = deposit_terms(account, day)
    if terms is None:
        raise Refusal(f"Tariff {account.tariff} does not provide for deposits.")
    monthly = average_monthly_charges(account, day) if estimated_monthly is None else estimated_monthly
    if monthly is None:
        raise Refusal(f"Account {account} has no bills yet. Give an estimate of its monthly charges.")
    cap, already = extend(monthly, terms.cap_months), held(account)
    if already + amount > cap:
        holding = f", and {dollars(already)} is already held" if already else ""
        raise Refusal(f"A deposit is at most {plain(terms.cap_months)} months' charges, here {dollars(cap)}{holding}.")


def _pay_out(deposit: Deposit, day: date, way: Way, principal: Decimal, interest: Decimal, why: str) -> DepositPayout:
    payout = DepositPayout(deposit=deposit, way=way, paid_date=day, principal=principal, interest=interest, reason=why)
    if way == Way.CREDITED:
        payout.entry = Entry.objects.create(
            account_id=deposit.account_id,
            kind=Entry.Kind.DEPOSIT_CREDIT,
            entry_date=day,
            amount=-payout.amount,
            reference=f"{deposit.reference}, {'with' if principal else 'its'} interest of {dollars(interest)}",
            reason=why,
        )
    payout.save()
    return payout
