"""Bills that are not issued yet by the account's own choice: they wait for usage, or for approval."""

from datetime import timedelta
from hashlib import sha256

from django.db import transaction
from django.utils import timezone

from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from settlement.billing.bill import Bill, BillWarning
from settlement.billing.models import Approval
from settlement.billing.plan import Plan
from settlement.usage.models import UsageRow
from settlement.usage.queries.toll import calls_in
from tariffs.engine.money import dollars, plain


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


def approval_wait(plan: Plan) -> str:
    """Why the bill waits for approval, if it does, having asked for it. The caller holds the account's lock."""
    bill = plan.bill
    if not bill.account.needs_approval:
        return ""
    digest = digest_of(plan)
    request = bill.account.approvals.exclude(status=Approval.Status.SUPERSEDED).filter(bill_date=bill.bill_date).first()
    asking = f"{dollars(plan.total)} waits for approval."
    if request and request.digest == digest:
        return "" if request.status == Approval.Status.APPROVED else asking
    withdraw_requests(bill)
    bill.account.approvals.create(bill_date=bill.bill_date, run_date=bill.run_date, total=plan.total, digest=digest)
    if request and request.status == Approval.Status.APPROVED:
        return f"The bill has changed since {dollars(request.total)} was approved. {asking}"
    return asking


def withdraw_requests(bill: Bill) -> None:
    """The bill no longer has the figure that was put to staff."""
    if bill.account.needs_approval:
        bill.account.approvals.filter(bill_date=bill.bill_date).update(status=Approval.Status.SUPERSEDED)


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
