"""What needs someone today. These run on every visit to the first page, so each keeps to a few indexed queries."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from django.db.models import Count, Exists, Min, OuterRef, QuerySet, Sum
from django.utils import timezone

from accounts.models import Account, Order, Rebuttal, Upload, Verification
from accounts.queries.reporting import overdue_quarters
from settlement.billing.issue import Status
from settlement.billing.models import Approval, Difference, Dismissal
from settlement.jobs.models import AccountOutcome, Mail, Run, RunTask
from settlement.jobs.nightly.watch import last_night
from settlement.jobs.runs.due import bill_due
from settlement.ledger.models import Dispute
from settlement.reports.attention import NOTICE_DAYS, near_limit, report_missing
from settlement.usage.models import CallFile, TollCall, UsageRow
from settlement.web.templatetags.figures import minutes
from tariffs.engine.money import dollars

URGENCY = ("danger", "warning", "info", "plain", "good")
STOPPED = (Status.HELD, Status.FAILED)


@dataclass(frozen=True)
class Need:
    """A count of zero says that this is in order."""

    title: str
    count: int
    # One short sentence: how much is at stake, or what to do.
    detail: str = ""
    tone: Literal["danger", "warning", "info"] = "warning"
    # The run that it is about, if it is about one.
    run: Run | None = None


def held_bills(today: date) -> Need:
    count = AccountOutcome.objects.outstanding().filter(status__in=STOPPED).count()
    return Need("Held bills", count, "Each says what it lacks.", "danger")


def bills_due(today: date) -> Need:
    count = Account.objects.filter(bill_due(today)).count()
    return Need("Bills due and not issued", count, "Their bill date has come, and no run has issued them.")


def bills_to_approve(today: date) -> Need:
    return Need("Bills to approve", Approval.objects.waiting().count())


def out_of_date(today: date) -> Need:
    found: dict[str, Any] = Difference.objects.open().aggregate(n=Count("pk"), sum=Sum("amount", default=0))
    return Need("Out-of-date invoices", found["n"], f"Prices have changed since, by {dollars(found['sum'])} in all.")


def failed_last_night(today: date) -> Need | None:
    run = Run.objects.exclude(kind=Run.Kind.BILL).first()
    if run is None:
        return None
    count = run.tasks.filter(status=RunTask.Status.FAILED).count()
    return Need("Failures in the last nightly run", count, tone="danger", run=run)


def night_overdue(today: date) -> Need | None:
    night = last_night(timezone.now())
    detail = f"{night} Whoever runs this site can find the cause with “settlement doctor”."
    return Need("Nightly run overdue", 1, detail, "danger") if night.is_overdue else None


def last_runs_warnings(today: date) -> Need | None:
    run = Run.objects.filter(outcomes__status=Status.ISSUED).order_by("pk").last()
    if run is None:
        return None
    count = run.warnings.exclude(is_dismissed()).count()
    return Need("Warnings on the latest bills", count, "Act on each, or dismiss it with a note.", "info", run)


def is_dismissed() -> Exists:
    """A condition on a run's warnings."""
    return Exists(Dismissal.objects.filter(account=OuterRef("account"), key=OuterRef("key")))


def mail_not_sent(today: date) -> Need:
    return Need("Mail not sent", Mail.objects.in_trouble().count(), "Each message says why.", "danger")


def suspense(today: date) -> Need:
    rows, time = _size(UsageRow.objects.suspended())
    return Need("Usage rows in suspense", rows, f"{time} minutes have no account.")


def nearing_the_limit(today: date) -> Need:
    rows, time = _size(UsageRow.objects.unbilled().filter(near_limit(today)))
    return Need("Usage rows near the time limit", rows, f"Bill {time} minutes within {NOTICE_DAYS} days.", "danger")


def _size(rows: QuerySet[UsageRow]) -> tuple[int, str]:
    sums = rows.aggregate(count=Count("pk"), time=Sum("milliseconds"))
    return sums["count"], minutes(sums["time"])


def reports_not_in(today: date) -> Need:
    count = Account.objects.filter(report_missing(today)).count()
    return Need("Usage reports not in", count, "The last closed period has no usage, and the one before had.")


def first_of_week(today: date) -> date:
    """The first of the seven days that end today."""
    return today - timedelta(days=6)


def rejected_calls(today: date) -> Need | None:
    recent = CallFile.objects.filter(upload__received_at__date__gte=first_of_week(today))
    count = recent.filter(upload__status=Upload.Status.LOADED, rejected__gt=0).count()
    detail = "Rejected records are not billed until they are mended and sent again."
    return Need("This week's call files with rejects", count, detail) if count else None


def toll_calls_in_suspense(today: date) -> Need | None:
    count = TollCall.objects.suspended().count()
    return Need("Toll calls in suspense", count, "They are billed once an account covers them.") if count else None


def factors_overdue(today: date) -> Need:
    return Need("Factors overdue", len(overdue_quarters(today)), "Accounts that owe this quarter's report.", "info")


def rebuttals_to_decide(today: date) -> Need:
    count = Rebuttal.objects.filter(status=Rebuttal.Status.OPEN).count()
    return Need("Rebuttals to decide", count, "A carrier proposes another PVU.")


def verifications_for_staff(today: date) -> Need:
    count = Verification.objects.for_staff().count()
    return Need("Verifications to answer or judge", count, "A carrier has asked, or has sent its records.")


def verifications_overdue(today: date) -> Need:
    count = Verification.objects.overdue(today).count()
    return Need("Verifications overdue", count, "An unproved PVU-C gives way to the default.", "info")


def open_disputes(today: date) -> Need:
    found: dict[str, Any] = Dispute.objects.open().aggregate(n=Count("pk"), sum=Sum("amount"), first=Min("filed_date"))
    detail = f"{dollars(found['sum'])} is in dispute, the oldest since {found['first']}." if found["n"] else ""
    return Need("Open disputes", found["n"], detail)


def open_orders(today: date) -> Need:
    count = Order.objects.filter(status=Order.Status.REQUESTED).count()
    return Need("Orders to answer", count, "Confirm each with a date, or reject it.")


def overdue_orders(today: date) -> Need:
    count = Order.objects.filter(status=Order.Status.CONFIRMED, due_date__lt=today).count()
    return Need("Orders past their due date", count, "Bills change only when an order is completed.")
