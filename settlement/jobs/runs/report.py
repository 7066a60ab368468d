"""What a run did, for the command, the summary mail and the staff page alike."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q

from settlement.billing.issue import Status
from settlement.jobs.models import AccountOutcome, Mail, Run, RunTask
from tariffs.engine.money import ZERO, dollars


@dataclass(frozen=True)
class Report:
    run: Run
    outcomes: list[AccountOutcome]
    # Each message once, after the BANs that it concerns.
    warnings: list[str]
    # Those with something to tell: files, nightly steps, and any that failed.
    tasks: list[RunTask]
    unsent_mail: int

    @classmethod
    def of(cls, run: Run) -> "Report":
        run.refresh_from_db()
        outcomes = run.outcomes.exclude(status=Status.NOTHING).select_related("account__carrier", "invoice")
        tasks = run.tasks.exclude(result="")
        unsent = Mail.objects.filter(
            Q(status=Mail.Status.WAITING) | Q(status=Mail.Status.FAILED, queued_at__gte=run.started_at)
        )
        return cls(
            run,
            list(outcomes.defer("invoice__details").order_by("bill_date", "account__ban")),
            _warnings(run),
            list(tasks),
            unsent.count() if run.sends_mail and unsent.exclude(error="").exists() else 0,
        )

    @property
    def issued(self) -> list[AccountOutcome]:
        return sorted(self._with(Status.ISSUED), key=lambda outcome: outcome.invoice_id or 0)

    @property
    def total(self) -> Decimal:
        return sum((outcome.total or ZERO for outcome in self.issued), ZERO)

    @property
    def waiting(self) -> list[str]:
        return [f"Waiting, {_line(each)}" for each in self._with(Status.AWAITING_USAGE, Status.AWAITING_APPROVAL)]

    @property
    def problems(self) -> list[str]:
        """All that someone has to put right."""
        stopped = [f"{each.get_status_display()}, {_line(each)}" for each in self._with(Status.HELD, Status.FAILED)]
        failed = [f"Failed, {task}: {task.result}" for task in self._tasks(RunTask.Status.FAILED)]
        return stopped + failed + ([f"The run was stopped. {self.run.stop_reason}"] if self.run.stop_reason else [])

    @property
    def mail_trouble(self) -> list[str]:
        return [f"Messages not sent: {self.unsent_mail:,}. The outbox page says why."] if self.unsent_mail else []

    @property
    def notes(self) -> list[str]:
        return [f"{task}: {task.result}" for task in self._tasks(RunTask.Status.DONE)]

    @property
    def headline(self) -> str:
        """Such as "2 invoices for $1,040.00, 1 held"."""
        issued = len(self.issued)
        counts = {
            "held": len(self._with(Status.HELD)),
            "failed": len(self._with(Status.FAILED)) + len(self._tasks(RunTask.Status.FAILED)),
            "waiting": len(self.waiting),
        }
        invoices = f"{issued:,} {'invoice' if issued == 1 else 'invoices'} for {dollars(self.total)}"
        others = (f"{count:,} {word}" for word, count in counts.items() if count)
        return ", ".join([invoices if issued else "no invoices", *others])

    def _with(self, *statuses: Status) -> list[AccountOutcome]:
        return [outcome for outcome in self.outcomes if outcome.status in statuses]

    def _tasks(self, status: str) -> list[RunTask]:
        return [task for task in self.tasks if task.status == status]


def _line(outcome: AccountOutcome) -> str:
    return f"{outcome.account.ban} ({outcome.account.carrier}), bill of {outcome.bill_date}: {outcome.reason}"


def _warnings(run: Run) -> list[str]:
    bans = defaultdict(list)
    for ban, message in run.warnings.order_by("account__ban", "key").values_list("account__ban", "message"):
        bans[message].append(ban)
    return [f"{', '.join(dict.fromkeys(concerned))}: {message}" for message, concerned in bans.items()]
