"""Prepaid accounts as they stand right now: the balance, leave for a call, and top-ups.

Whatever spends a balance first takes the account's lock, so two calls at once cannot spend the same money.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property

from django.db import transaction
from django.utils import timezone

from accounts.models import Account, Charge
from accounts.operations.locks import lock_account
from accounts.queries.subscriptions import enrollments, prepaid_offer
from recordkeeping.errors import Refusal
from settlement.billing.bill import Bill
from settlement.billing.charges import taxes
from settlement.billing.plan import plan_bill
from settlement.billing.schedule import next_bill_date
from settlement.ledger.models import Entry, Payment
from settlement.ledger.operations import payments
from settlement.usage.models import Authorization, TollCall
from settlement.usage.queries.toll import days_called, set_aside
from tariffs.engine.calendar import DAY
from tariffs.engine.durations import MINUTE, SECOND
from tariffs.engine.lines import Hold, Line, LineKind, total
from tariffs.engine.money import dollars
from tariffs.engine.names import suggestion
from tariffs.engine.toll.codes import dialed_digits, service_code
from tariffs.engine.toll.month import rate_period
from tariffs.engine.toll.prepaid import LAPSE_REF, blocked_kind, minutes_allowed, usable_through
from tariffs.engine.toll.values import Call

LONGEST_CALL_MINUTES = 24 * 60
# For ringing, and for the switch to post the call once it has ended.
GRACE = timedelta(minutes=10)


class Purse:
    """A prepaid account at one moment. What it has not been billed yet is worked out as its next bill would."""

    def __init__(self, account: Account, now: datetime) -> None:
        self.account, self.now, self.today = account, now, timezone.localdate(now)
        self.bill = Bill(account, next_bill_date(account, self.today + DAY), self.today)
        offer = prepaid_offer(account, self.bill.tariff.plans, self.today)
        if offer is None:
            raise Refusal(f"Account {account} has no prepaid plan.")
        self.offer = offer

    @cached_property
    def _unbilled(self) -> list[Line]:
        try:
            return plan_bill(self.bill).lines
        except Hold as hold:
            raise Refusal(f"The balance of account {self.account} cannot be worked out. {hold}") from hold

    @property
    def unbilled(self) -> Decimal:
        return total(self._unbilled)

    @cached_property
    def balance(self) -> Decimal:
        """A payment counts from the day that its funds are available."""
        entries = self.account.entries.exclude(kind=Entry.Kind.PAYMENT, entry_date__gt=self.today)
        return 0 - entries.balance() - self.unbilled

    @cached_property
    def set_aside(self) -> Decimal:
        return set_aside(self.account, self.now)

    @property
    def available(self) -> Decimal:
        return self.balance - self.set_aside

    @property
    def usable_through(self) -> date | None:
        """None when no call has started the count, or when the balance has lapsed since the last one."""
        days = days_called(self.account, self.today)
        last_day = usable_through(self.offer, days[-1]) if days else None
        return last_day if last_day and last_day >= self.today else None

    @property
    def payment_fees(self) -> tuple[str, ...]:
        return self.offer.plan.prepaid.payment_fees if self.offer.plan.prepaid else ()

    def allows(self, call: Call, at_most: int) -> tuple[int, Decimal]:
        """The minutes that are paid for, and their cost with tax."""
        plans, taken = self.bill.tariff.plans, enrollments(self.account)
        period = self.account.cycle.period(self.account.cycle.after(call.start.date()))
        taxed = [line for line in self._unbilled if line.kind != LineKind.TAX and not line.ref.startswith(LAPSE_REF)]
        tax_so_far = total(taxes.charges(self.bill, taxed).lines)

        def cost_of(minutes: int) -> Decimal:
            lines, _ = rate_period(plans, taken, period, [call._replace(milliseconds=minutes * MINUTE)])
            return total(lines) + total(taxes.charges(self.bill, [*taxed, *lines]).lines) - tax_so_far

        try:
            minutes = minutes_allowed(self.available, cost_of, at_most)
            return minutes, cost_of(minutes)
        except Hold as hold:
            raise Refusal(str(hold)) from hold


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """A call that a switch would like to connect."""

    called: str
    service: str = ""
    calling: str = ""
    payphone: bool = False
    # The facility's own limit.
    minutes: int = LONGEST_CALL_MINUTES


@transaction.atomic
def authorize(account: Account, attempt: Attempt, now: datetime) -> Authorization:
    """Say how many minutes the balance allows, and set their cost aside."""
    purse = Purse(lock_account(account.pk), now)
    if purse.today < account.start_date:
        raise Refusal(f"Account {account} starts on {account.start_date}.")
    if kind := blocked_kind(purse.bill.tariff.plans.rules(purse.today), attempt.called):
        raise Refusal(f"Calls to {kind} are blocked.")
    if len(called := dialed_digits(attempt.called)) != 10 or called[0] in "01":
        raise Refusal("The number to call has ten digits, the first three being its area code.")
    leave = Authorization(
        account=account,
        service=service_code(attempt.service) or purse.offer.main_service,
        calling=dialed_digits(attempt.calling),
        called=called,
        payphone=attempt.payphone,
        granted_at=now,
    )
    leave.minutes, leave.amount = purse.allows(_call(leave), attempt.minutes)
    if not leave.minutes:
        in_use = f", after {dollars(purse.set_aside)} for calls under way" if purse.set_aside else ""
        raise Refusal(f"Account {account} has {dollars(purse.available)}{in_use}, which does not pay for a minute.")
    leave.expires_at = now + timedelta(minutes=leave.minutes) + GRACE
    leave.save()
    return leave


@transaction.atomic
def finish(leave: Authorization, seconds: int, now: datetime) -> Authorization:
    """Post the call, and free what it did not use. 0 seconds is a call that was not accepted. Safe to repeat."""
    account = lock_account(leave.account_id)
    leave.refresh_from_db()
    if leave.call_id:
        if seconds != leave.seconds:
            raise Refusal(f"This call was already posted, as {leave.seconds} seconds.")
        return leave
    call, minutes = _call(leave), leave.minutes
    if now >= leave.expires_at:
        # Its money was freed, and may have been spent since.
        minutes, _ = Purse(account, now).allows(call, minutes)
    leave.seconds = seconds
    leave.call = TollCall.objects.create(
        account=account,
        ban=account.ban,
        start_at=call.start,
        start_date=call.start.date(),
        milliseconds=min(seconds, minutes * 60) * SECOND,
        **{name: getattr(leave, name) for name in ("service", "calling", "called", "payphone")},
    )
    leave.save()
    return leave


@transaction.atomic
def pay_in(account: Account, amount: Decimal, reference: str, now: datetime, fee: str = "") -> Payment:
    """Take a payment today, with the fee for the way it was made."""
    purse = Purse(account, now)
    if fee and fee not in purse.payment_fees:
        raise Refusal(f"The plan has no payment fee {fee}. {suggestion(fee, purse.payment_fees)}")
    payment = payments.record_payment(account, purse.today, amount, reference, today=purse.today)
    if fee:
        charge = Charge(account=account, charge_date=purse.today, code=fee)
        charge.clean()
        charge.save()
    return payment


def _call(leave: Authorization) -> Call:
    start = timezone.localtime(leave.granted_at)
    return Call(start, 0, leave.service, payphone=leave.payphone, calling=leave.calling, called=leave.called)
