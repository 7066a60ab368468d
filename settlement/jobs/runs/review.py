"""Every bill that is due, as a run would issue it, beside the last one. Nothing is stored."""

import logging
import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from django.db import transaction

from accounts.models import Account, Circuit, Company, Contract
from accounts.operations.locks import lock_accounts
from recordkeeping.locks import INTAKE, lock
from recordkeeping.transactions import rolled_back
from settlement.billing import waiting
from settlement.billing.bill import Bill, BillWarning
from settlement.billing.comparison import Comparison, changed_by_more, compare
from settlement.billing.idle import idle_until
from settlement.billing.issue import issue
from settlement.billing.plan import plan_bill
from settlement.billing.review import undismissed
from settlement.billing.schedule import accounts_due, last_bill_date
from settlement.intake.exchanges import follow_exchanges
from settlement.jobs.runs.faults import PASSING_FAULTS, describe
from settlement.jobs.runs.missing_files import missing_files, warnings_for
from settlement.usage.operations.suspense import release_suspense
from tariffs.engine.lines import Hold
from tariffs.engine.money import to_whole
from tariffs.queries import TariffShelf

log = logging.getLogger(__name__)

# In the order of the list, a warning or a first bill weighs as much as a fall of a quarter.
DOUBT = Fraction(1, 4)


class State(StrEnum):
    READY = "ready"
    NEEDS_APPROVAL = "needs_approval"
    APPROVED = "approved"
    AWAITING_USAGE = "awaiting_usage"
    HELD = "held"
    NOTHING = "nothing"

    @property
    def label(self) -> str:
        return "Nothing to bill" if self == State.NOTHING else self.replace("_", " ").capitalize()


@dataclass(frozen=True)
class DueBill:
    account: Account
    bill_date: date
    state: State
    reason: str = ""
    # None if the bill cannot be worked out.
    figures: Comparison | None = None
    warnings: tuple[BillWarning, ...] = ()
    # Of the lines, for an approval to name. Empty if there is nothing to approve.
    digest: str = ""
    # It is a first bill, or changed by more than the company's share.
    has_moved: bool = True
    # The date of the account's bill that is also due and has to go first.
    follows: date | None = None

    @property
    def is_unusual(self) -> bool:
        return bool(self.has_moved or self.warnings or self.reason)

    @property
    def rank(self) -> int:
        """Higher is more unusual. The change is measured against the larger total, so half weighs as much as double."""
        if self.figures is None:
            return 10**7
        change, last = self.figures.change, self.figures.last_total
        weight = DOUBT * (bool(self.warnings) + (last is None))
        if change and last is not None:
            weight += abs(Fraction(change)) / Fraction(max(abs(last), abs(self.figures.total)))
        return to_whole(10**6 * (weight + self.is_unusual))


class Part(NamedTuple):
    """Some of the review. `after` is where the next part takes up, or None if there is no more."""

    bills: list[DueBill]
    after: int | None
    accounts_done: int
    accounts: int


Batch = list[tuple[Account, list[date]]]


def review(run_date: date, bans: Collection[str] = (), *, after: int = 0, seconds: float | None = None) -> Part:
    """The most unusual first. Given `seconds`, it stops once they have passed, so that a page can show progress."""
    started, batches, reviewer = time.monotonic(), _batches(run_date, bans), _Reviewer(run_date)
    bills: list[DueBill] = []
    left = [key for key in batches if key > after]
    while left:
        after = left.pop(0)
        bills += reviewer.batch(batches[after])
        if seconds is not None and time.monotonic() - started >= seconds:
            break
    bills.sort(key=lambda each: (-each.rank, each.account.ban, each.bill_date))
    accounts = sum(map(len, batches.values()))
    return Part(bills, after if left else None, accounts - sum(len(batches[key]) for key in left), accounts)


def review_as_a_run_would(run_date: date, bans: Collection[str] = ()) -> list[DueBill]:
    """With the usage that a run would first move to its account. That keeps loads waiting, so pages do without."""
    with rolled_back():
        release_suspense()
        follow_exchanges()
        return review(run_date, bans).bills


def _batches(run_date: date, bans: Collection[str]) -> dict[int, Batch]:
    """Each account alone, but for those of a carrier whose discount can rest on another account's circuits."""
    accounts = Account.objects.filter(ban__in=bans) if bans else Account.objects.all()
    contracted = Contract.objects.values("account__carrier")
    linked = set(Circuit.objects.filter(account__carrier__in=contracted).values_list("account__carrier", flat=True))
    due = list(accounts_due(accounts.select_related("carrier").order_by("pk"), run_date))
    days_of: dict[int, set[date]] = defaultdict(set)
    for account, days in due:
        days_of[account.carrier_id].update(days)
    batches, first = defaultdict(list), dict[int, int]()
    for account, days in due:
        together = account.carrier_id in linked and len(days_of[account.carrier_id]) > 1
        batches[first.setdefault(account.carrier_id, account.pk) if together else account.pk].append((account, days))
    return batches


class _Reviewer:
    def __init__(self, run_date: date) -> None:
        self.run_date, self.shelf = run_date, TariffShelf()
        self.company, self.missing = Company.current(), missing_files(run_date)

    def batch(self, batch: Batch) -> list[DueBill]:
        """A bill has to see the ones before it, so those are issued, in a transaction that is rolled back."""
        due = sorted((day, account.ban, account) for account, days in batch for day in days)
        with rolled_back() if len(due) > 1 else nullcontext():
            if len(due) > 1:
                lock(INTAKE)
                lock_accounts(account.pk for account, _ in batch)
            return list(self._in_order(due))

    def _in_order(self, due: list[tuple[date, str, Account]]) -> Iterator[DueBill]:
        resumes, earlier = dict[str, date](), dict[str, date]()
        for day, ban, account in due:
            if day < resumes.get(ban, date.min) or (last_bill_date(account) or date.min) >= day:
                continue
            bill = Bill(account, day, self.run_date, self.shelf)
            found = self._guarded(bill, then_issue=day < due[-1][0])
            if found.state == State.NOTHING:
                resumes[ban] = idle_until(bill)
                if not _is_missed(found, self.run_date):
                    continue
            yield replace(found, follows=earlier.get(ban))
            if found.figures is None:
                resumes[ban] = date.max
            elif found.digest:
                earlier[ban] = day

    def _guarded(self, bill: Bill, then_issue: bool) -> DueBill:
        """As in a run, one account's fault does not stop the others."""
        try:
            with transaction.atomic() if transaction.get_connection().in_atomic_block else nullcontext():
                return self._one(bill, then_issue)
        except Hold as hold:
            return DueBill(bill.account, bill.bill_date, State.HELD, str(hold))
        except PASSING_FAULTS:
            raise
        except Exception as fault:
            log.exception("The bill of %s for %s could not be reviewed.", bill.bill_date, bill.account)
            return DueBill(bill.account, bill.bill_date, State.HELD, describe(fault))

    def _one(self, bill: Bill, then_issue: bool) -> DueBill:
        account, day = bill.account, bill.bill_date
        if reason := waiting.usage_wait(bill):
            return DueBill(account, day, State.AWAITING_USAGE, reason)
        plan = plan_bill(bill)
        warnings = (*plan.charges.warnings, *undismissed(account, waiting.missed_usage(bill)))
        figures = compare(bill, plan.lines)
        if not plan.lines:
            return DueBill(account, day, State.NOTHING, "", figures, warnings)
        warnings += tuple(warnings_for(account, day, self.missing))
        digest, approved = waiting.digest_of(plan), waiting.last_approved(bill)
        state, reason = State.READY, ""
        if approved and approved.status == approved.Status.APPROVED and approved.is_of(plan.total, digest):
            state = State.APPROVED
        elif waiting.needs_approval(plan, self.company):
            state, reason = State.NEEDS_APPROVAL, waiting.changed_since(approved)
        moved = changed_by_more(plan.total, figures.last_total, self.company.review_percent)
        if then_issue:
            issue(plan, plan.invoice())
        return DueBill(account, day, state, reason, figures, warnings, digest, moved)


def _is_missed(empty: DueBill, run_date: date) -> bool:
    """Whether an empty bill is news: it is the latest, and has a warning or comes straight after one with charges."""
    account, cycle = empty.account, empty.account.cycle
    if cycle.after(empty.bill_date) <= run_date or empty.figures is None:
        return False
    in_service = account.stop_date is None or cycle.period(empty.bill_date).first < account.stop_date
    return bool(empty.warnings) or (in_service and empty.figures.last_bill_date == cycle.before(empty.bill_date))
