"""The month's work as six steps, each with its state. A month has the bills that are dated in it."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cached_property

from dateutil.relativedelta import relativedelta
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum

from accounts.models import Account, Circuit, Company, Subscription
from settlement.billing.issue import Status
from settlement.billing.schedule import last_bill_date_of_each
from settlement.jobs.mail.delivery import Way, dispatches, invoices_of
from settlement.jobs.models import AccountOutcome, Run
from settlement.jobs.runs.due import bill_due, billable_on
from settlement.ledger.models import Invoice, Payment
from settlement.ledger.queries.months import is_closed
from settlement.ledger.queries.standing import standings
from settlement.usage.models import TollCall, UsageRow
from settlement.web.needs import STOPPED, suspense
from settlement.web.templatetags.figures import minutes
from tariffs.engine.calendar import DAY, BillCycle, month_of
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.wording import counted, first_few


class State(StrEnum):
    DONE = "done"
    TO_DO = "to_do"
    IN_PROGRESS = "in_progress"
    NOT_YET = "not_yet"
    # The month has nothing for this step.
    NONE = "none"

    @property
    def label(self) -> str:
        return "Nothing to do" if self == State.NONE else self.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    state: State
    summary: str
    notes: list[str] = field(default_factory=list)


class Month:
    def __init__(self, month: date, today: date) -> None:
        self.days, self.today = month_of(month), today
        self.first, self.span = self.days.first, (self.days.first, self.days.last)

    def steps(self) -> list[Step]:
        return [self._usage(), self._review(), self._issue(), self._deliver(), self._cash(), self._close()]

    @cached_property
    def invoices(self) -> list[Invoice]:
        return list(invoices_of(self.first).defer("details"))

    @cached_property
    def running(self) -> Run | None:
        return Run.objects.filter(finished_at=None, run_date__gte=self.first).first()

    @cached_property
    def to_close(self) -> date:
        """This month, or the one before while that is open and this one has not ended."""
        before = self.first - relativedelta(months=1)
        had_bills = Invoice.objects.filter(bill_date__range=(before, self.first - DAY)).exists()
        return before if self.today in self.days and had_bills and not is_closed(before) else self.first

    @cached_property
    def _cycles(self) -> list[tuple[BillCycle, date, QuerySet[Account]]]:
        """Each bill date in the month, with its accounts."""
        found = []
        for cycle in map(BillCycle, Account.objects.order_by("bill_day").values_list("bill_day", flat=True).distinct()):
            day = cycle.on_or_after(self.first)
            found.append((cycle, day, Account.objects.filter(billable_on(cycle, day))))
        return found

    @cached_property
    def _unissued(self) -> Counter[str]:
        """The month's bills without an invoice, by what stands in their way."""
        outstanding = AccountOutcome.objects.outstanding().filter(bill_date__lte=self.days.last)
        stopped = dict(outstanding.values_list("account", "status"))
        untried = set(Account.objects.filter(bill_due(self.today)).values_list("pk", flat=True))
        found = Counter("held" if each in STOPPED else each for each in stopped.values())
        for _, day, accounts in self._cycles:
            for pk, last in accounts.annotate(last=last_bill_date_of_each()).values_list("pk", "last"):
                if pk not in stopped and (last or date.min) < day:
                    found["later" if day > self.today else "due" if pk in untried else "empty"] += 1
        return found

    @cached_property
    def _later(self) -> list[str]:
        coming = (day for _, day, accounts in self._cycles if day > self.today and accounts.exists())
        if not self._unissued["later"]:
            return []
        return [f"Still to come: {counted(self._unissued['later'], 'bill')}, from {_day(min(coming))}."]

    def _usage(self) -> Step:
        have, lacking, time = 0, list[str](), 0
        for cycle, day, accounts in self._cycles:
            if day > self.today:
                continue
            period = (cycle.before(day), day - DAY)
            rows = UsageRow.objects.standing().filter(through_date__range=period)
            time += rows.filter(account__in=accounts).aggregate(sum=Sum("milliseconds", default=0))["sum"]
            arrived = _of_account(rows) | _of_account(TollCall.objects.filter(start_date__range=period))
            have += accounts.filter(arrived).count()
            # An account that only ever has circuits or a plan's fee sends no report.
            fixed = _of_account(Circuit.objects.all()) | _of_account(Subscription.objects.all())
            expected = accounts.filter(_of_account(UsageRow.objects.all()) | ~fixed, start_date__lt=day)
            lacking += expected.exclude(arrived).order_by("ban").values_list("ban", flat=True)
        if not have and not lacking:
            return self._idle("usage", "Usage in", "No bill's period has ended yet.", "No account is billed for usage.")
        summary = f"Usage is in for {have:,} of {counted(have + len(lacking), 'account')}"
        summary += f": {minutes(time)} access minutes." if time else "."
        notes = [f"None for {first_few(lacking, 8)}."] if lacking else []
        if (held := suspense(self.today)).count:
            notes.append(f"In suspense: {held.detail}")
        # Once the bills are out, an account with no usage simply had none.
        state = State.TO_DO if lacking and self._open else State.DONE
        return Step("usage", "Usage in", state, summary, notes)

    @property
    def _open(self) -> int:
        return sum(count for why, count in self._unissued.items() if why not in ("later", "empty"))

    def _review(self) -> Step:
        found = self._unissued
        if not self._open:
            if self.invoices:
                return Step("review", "Review", State.DONE, "No bill is left to review.", self._later)
            return self._idle("review", "Review", "No bill is due yet.", "No bill is due.")
        why = {
            "Waiting for approval": found[Status.AWAITING_APPROVAL],
            "Waiting for usage": found[Status.AWAITING_USAGE],
            "Held": found["held"],
        }
        notes = [f"{what}: {count:,}." for what, count in why.items() if count]
        summary = f"{counted(self._open, 'account')} to review."
        return Step("review", "Review", State.TO_DO, summary, [*notes, review_rule(Company.current())])

    def _issue(self) -> Step:
        billed = sum((each.total for each in self.invoices), ZERO)
        summary = f"{counted(len(self.invoices), 'invoice')} for {dollars(billed)}."
        if self.running:
            return Step("issue", "Issue", State.IN_PROGRESS, summary, [f"{self.running} is going on."])
        if not self.invoices:
            if self._open:
                return Step("issue", "Issue", State.NOT_YET, "Bills are issued as you approve them.")
            return self._idle("issue", "Issue", "No invoices yet.", "No invoices.")
        notes = [f"Due and not issued: {self._open:,}."] if self._open else []
        return Step("issue", "Issue", State.IN_PROGRESS if self._open else State.DONE, summary, notes)

    def _deliver(self) -> Step:
        if not self.invoices:
            return self._idle("deliver", "Deliver", "Nothing to deliver yet.", "Nothing to deliver.")
        found = dispatches(invoices_of(self.first))
        ways, delivered = Counter(each.way for each in found), sum(each.is_delivered for each in found)
        state = State.DONE if delivered == len(found) else State.IN_PROGRESS
        if any(each.is_left_to_staff for each in found):
            state = State.TO_DO
        summary = f"{delivered:,} of {counted(len(found), 'invoice')} delivered."
        return Step("deliver", "Deliver", state, summary, [f"{way.label}: {ways[way]:,}." for way in Way if ways[way]])

    def _cash(self) -> Step:
        payments = Payment.objects.filter(entry_date__range=self.span, undone_by=None)
        received = payments.aggregate(count=Count("pk"), sum=Sum("amount", default=0))
        summary = f"{dollars(abs(received['sum']))} received in {self.first:%B}."
        if not self.invoices:
            if received["count"]:
                return Step("cash", "Cash", State.IN_PROGRESS if self.today in self.days else State.DONE, summary)
            return self._idle("cash", "Cash", "No payments yet.", "No payments.")
        unpaid = [each.unpaid for each in standings(self.invoices, self.today).values() if each.unpaid > 0]
        if not unpaid:
            return Step("cash", "Cash", State.DONE, summary, ["All of this month's invoices are paid."])
        note = f"{dollars(sum(unpaid, ZERO))} is unpaid, on {len(unpaid):,} of this month's invoices."
        return Step("cash", "Cash", State.IN_PROGRESS, summary, [note])

    def _close(self) -> Step:
        name = f"{self.first:%B %Y}"
        if is_closed(self.first):
            return Step("close", "Close", State.DONE, f"{name} is closed.")
        if self.today > self.days.last:
            return Step("close", "Close", State.TO_DO, f"{name} has ended, and is still open.")
        ends = f"{name} ends on {_day(self.days.last)}."
        if self.to_close != self.first:
            return Step("close", "Close", State.TO_DO, f"{self.to_close:%B %Y} is still open.", [ends])
        return Step("close", "Close", State.NOT_YET, ends)

    def _idle(self, name: str, title: str, not_yet: str, none: str) -> Step:
        if self._open or self._later:
            return Step(name, title, State.NOT_YET, not_yet, self._later if name == "review" else [])
        return Step(name, title, State.NONE, none)


def review_rule(company: Company) -> str:
    """What the company requires, in a sentence."""
    if company.review == Company.Review.ALL:
        return "Every bill waits for approval."
    if company.review == Company.Review.CHANGED:
        return (
            f"First bills, and those that changed by more than {company.review_percent}%, wait for approval. "
            "The nightly run issues the others."
        )
    return "Review is not required, so the nightly run issues bills that nobody has reviewed."


def _of_account(rows: QuerySet) -> Q:
    return Q(Exists(rows.filter(account=OuterRef("pk"))))


def _day(day: date) -> str:
    return f"{day:%B} {day.day}"
