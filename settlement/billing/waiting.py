"""Bills that are not issued yet by the company's own choice: they wait for usage, or for approval."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.models import Account, Company
from accounts.operations.locks import lock_account, lock_accounts
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from recordkeeping.prepared import Update, prepared, prepared_update
from settlement.billing.bill import Bill, BillWarning
from settlement.billing.comparison import changed_by_more, last_bill
from settlement.billing.models import Approval
from settlement.billing.plan import Plan
from settlement.billing.schedule import open_bill_dates
from settlement.usage.models import UsageRow
from settlement.usage.queries.toll import calls_in
from tariffs.engine.money import dollars, plain
from tariffs.engine.wording import first_few


def usage_wait(bill: Bill) -> str:
    """Why the bill waits for its usage report, if it does."""
    until = bill.bill_date + timedelta(days=bill.account.usage_wait_days)
    if bill.run_date < until and _lacks_usage(bill):
        return f"No usage is on file for {bill.period}. The bill goes out when some is, or on {until}."
    return ""


def missed_usage(bill: Bill) -> list[BillWarning]:
    """A warning that the wait has run out. Older bill dates are no longer news."""
    if bill.account.cycle.after(bill.bill_date) > bill.run_date and _lacks_usage(bill):
        message = f"No usage came for {bill.period}, and the bill of {bill.bill_date} no longer waits for it."
        return [BillWarning(f"no-usage-report:{bill.bill_date}", message)]
    return []


def needs_approval(plan: Plan, company: Company) -> bool:
    """Once staff have approved a bill or passed it over, it does not go out unseen, whatever the company requires."""
    bill = plan.bill
    if bill.account.needs_approval or company.review == Company.Review.ALL or _seen(bill.account.pk, bill.bill_date):
        return True
    if company.review != Company.Review.CHANGED:
        return False
    last = last_bill(bill)
    return changed_by_more(plan.total, last.total if last else None, company.review_percent)


@prepared
def _seen(account_id: int, bill_date: date) -> QuerySet[Approval, int]:
    seen = Q(approved_at__isnull=False) | Q(held_back=True)
    return Approval.objects.filter(seen, account=account_id, bill_date=bill_date).values_list("pk", flat=True)


def last_approved(bill: Bill) -> Approval | None:
    return bill.account.approvals.filter(bill_date=bill.bill_date).exclude(approved_at=None).first()


def changed_since(approved: Approval | None) -> str:
    return f"The bill has changed since {dollars(approved.total)} was approved." if approved else ""


def approval_wait(plan: Plan, *, always: bool = False) -> str:
    """Why the bill waits for approval, if it does, having asked for it. The caller holds the account's lock."""
    bill = plan.bill
    if not always and not needs_approval(plan, Company.current()):
        return ""
    digest = digest_of(plan)
    request = bill.account.approvals.exclude(status=Approval.Status.SUPERSEDED).filter(bill_date=bill.bill_date).first()
    asking = f"{dollars(plan.total)} waits for approval."
    if request and request.is_of(plan.total, digest):
        if request.status == Approval.Status.APPROVED:
            return ""
        if always:
            Approval.objects.filter(pk=request.pk).update(held_back=True)
        return asking
    withdraw_requests(bill)
    bill.account.approvals.create(
        bill_date=bill.bill_date, run_date=bill.run_date, total=plan.total, digest=digest, held_back=always
    )
    if request and request.status == Approval.Status.APPROVED:
        return f"{changed_since(request)} {asking}"
    return asking


def withdraw_requests(bill: Bill) -> None:
    """The bill no longer has the figure that was put to staff."""
    _supersede(bill.account.pk, bill.bill_date)


@prepared_update
def _supersede(account_id: int, bill_date: date) -> Update:
    requests = Approval.objects.filter(account=account_id, bill_date=bill_date)
    return Update(requests, {"status": Approval.Status.SUPERSEDED})


class Shown(NamedTuple):
    """A bill as staff saw it."""

    account: Account
    bill_date: date
    total: Decimal
    digest: str


@transaction.atomic
def approve_shown(bills: Sequence[Shown], today: date) -> None:
    """All or none. The run that issues each bill checks that it still has this figure and these lines."""
    if not bills:
        raise Refusal("No bill was chosen, so nothing was approved.")
    lock_accounts(each.account.pk for each in bills)
    closed = [each for each in bills if each.bill_date not in open_bill_dates(each.account, today)]
    if closed:
        named = first_few([f"{each.account} of {each.bill_date}" for each in closed])
        raise Refusal(f"These bills have been issued already, or are not due: {named}. Nothing was approved.")
    for account, bill_date, total, digest in bills:
        request = account.approvals.exclude(status=Approval.Status.SUPERSEDED).filter(bill_date=bill_date).first()
        if request is None or not request.is_of(total, digest):
            withdraw_requests(Bill(account, bill_date, today))
            request = account.approvals.create(bill_date=bill_date, run_date=today, total=total, digest=digest)
        if request.status == Approval.Status.WAITING:
            approve(request)


@transaction.atomic
def approve(approval: Approval) -> None:
    """The next run issues the bill, if it still has the same lines."""
    lock_account(approval.account_id)
    approval.refresh_from_db()
    if approval.status == Approval.Status.APPROVED:
        raise Refusal(f"{approval.approved_by} has already approved this bill.")
    if not Approval.objects.waiting().filter(pk=approval.pk).exists():
        raise Refusal(f"The figure of {dollars(approval.total)} no longer waits: the bill has changed or been issued.")
    approval.status = Approval.Status.APPROVED
    approval.approved_at, approval.approved_by = timezone.now(), current_actor()
    approval.save()


def _lacks_usage(bill: Bill) -> bool:
    account, period = bill.account, bill.period
    in_service = account.start_date <= period.last and (account.stop_date is None or period.first < account.stop_date)
    if not account.usage_wait_days or not in_service:
        return False
    rows = UsageRow.objects.standing().filter(account=account, through_date__range=(period.first, period.last))
    return not rows.exists() and not calls_in(account, period).standing().exists()


def digest_of(plan: Plan) -> str:
    lines = sorted(
        (line.ref, line.description, line.jurisdiction, plain(line.quantity), plain(line.rate), plain(line.amount))
        for line in plan.lines
    )
    return sha256(repr(lines).encode()).hexdigest()
