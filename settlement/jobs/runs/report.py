"""What a run did, for the command, the summary mail and the staff page alike."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from django.db.models import Count, Q, Sum
from django.utils.timezone import now

from settlement.billing.issue import Status
from settlement.billing.news import still_open
from settlement.jobs.models import AccountOutcome, Mail, Run, RunTask
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars
from tariffs.engine.wording import counted, first_few

INVOICES_LISTED = 200
BANS_NAMED = 10


@dataclass(frozen=True)
class Report:
    """Read in full when it is made, so that it outlasts the rollback of a dry run."""

    run: Run
    headline: str
    # The first of them, and the number of the rest.
    invoices: list[Invoice]
    more_invoices: int
    # The bills that are held, failed or waiting.
    not_issued: list[AccountOutcome]
    warnings: list[str]
    # Those with something to tell: files, nightly steps, and any that failed.
    tasks: list[RunTask]
    mail_trouble: list[str]
    # Repeated by every run until staff have decided.
    out_of_date: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, run: Run) -> "Report":
        run.refresh_from_db()
        issued = Invoice.objects.filter(pk__in=run.outcomes.values("invoice")).defer("details")
        invoices = list(issued[:INVOICES_LISTED])
        not_issued = run.outcomes.exclude(status__in=[Status.ISSUED, Status.NOTHING]).select_related("account__carrier")
        return cls(
            run=run,
            headline=headline(run),
            invoices=invoices,
            more_invoices=issued.count() - len(invoices),
            not_issued=list(not_issued.order_by("bill_date", "account__ban")),
            warnings=warnings(run),
            tasks=list(run.tasks.exclude(result="")),
            mail_trouble=mail_trouble(run),
            out_of_date=still_open(),
        )

    @property
    def waiting(self) -> list[str]:
        return [f"Waiting, {_line(each)}" for each in self._with(Status.AWAITING_USAGE, Status.AWAITING_APPROVAL)]

    @property
    def problems(self) -> list[str]:
        """All that someone has to put right."""
        stopped = [f"{each.get_status_display()}, {_line(each)}" for each in self._with(Status.HELD, Status.FAILED)]
        failed = [f"Failed, {task}: {task.result}" for task in self.tasks if task.status == RunTask.Status.FAILED]
        return stopped + failed + ([f"The run was stopped. {self.run.stop_reason}"] if self.run.stop_reason else [])

    @property
    def notes(self) -> list[str]:
        return [f"{task}: {task.result}" for task in self.tasks if task.status == RunTask.Status.DONE]

    def _with(self, *statuses: Status) -> list[AccountOutcome]:
        return [outcome for outcome in self.not_issued if outcome.status in statuses]


def headline(run: Run) -> str:
    """Such as "2 invoices for $1,040.00, 1 held"."""
    tally = list(run.outcomes.order_by().values_list("status").annotate(Count("pk"), Sum("total")))
    counts = Counter({status: count for status, count, _ in tally})
    others = {
        "held": counts[Status.HELD],
        "failed": counts[Status.FAILED] + run.tasks.filter(status=RunTask.Status.FAILED).count(),
        "waiting": counts[Status.AWAITING_USAGE] + counts[Status.AWAITING_APPROVAL],
    }
    issued = [
        f"{counted(count, 'invoice')} for {dollars(total)}" for status, count, total in tally if status == Status.ISSUED
    ]
    return ", ".join([*(issued or ["no invoices"]), *(f"{count:,} {word}" for word, count in others.items() if count)])


def warnings(run: Run) -> list[str]:
    """Each message once, after the BANs that it concerns."""
    bans = defaultdict(list)
    for ban, message in run.warnings.order_by("account__ban", "key").values_list("account__ban", "message"):
        bans[message].append(ban)
    return [
        f"{first_few(list(dict.fromkeys(concerned)), BANS_NAMED)}: {message}" for message, concerned in bans.items()
    ]


def mail_trouble(run: Run) -> list[str]:
    unsent = Mail.objects.filter(
        Q(status=Mail.Status.WAITING) | Q(status=Mail.Status.FAILED, queued_at__gte=run.started_at)
    )
    if not run.sends_mail:
        return []
    # Since the night before, as a message can go at any hour.
    before = Run.objects.filter(pk__lt=run.pk).exclude(kind=Run.Kind.BILL).first() if run.is_nightly else None
    since = before and before.finished_at
    sent = Mail.objects.filter(
        status=Mail.Status.SENT, sent_at__range=(since or run.started_at, run.finished_at or now())
    )
    counts = {
        "Messages not sent": unsent.count() if unsent.in_trouble().exists() else 0,
        "Messages that one of their addresses refused": sent.exclude(error="").count(),
        "Invoices too large to attach, sent as links to the portal": sent.filter(as_link=True).count(),
    }
    return [f"{what}: {count:,}. The outbox page has the details." for what, count in counts.items() if count]


def _line(outcome: AccountOutcome) -> str:
    return f"{outcome.account.ban} ({outcome.account.carrier}), bill of {outcome.bill_date}: {outcome.reason}"
