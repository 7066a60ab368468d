"""A run, its tasks and what became of each account. These rows are the truth; Redis only carries their ids."""

from datetime import timedelta
from typing import NamedTuple, Self

from django.db import models
from django.db.models import Count, Exists, OuterRef, Q
from django.utils import timezone

from accounts.models import Account, Upload
from recordkeeping.fields import MoneyField, choices_of
from recordkeeping.history import current_actor
from settlement.billing.issue import Status as BillStatus
from settlement.ledger.models import Invoice


class Progress(NamedTuple):
    done: int
    total: int


class Runs(models.QuerySet["Run"]):
    def with_task_counts(self) -> Self:
        failed = Count("tasks", filter=Q(tasks__status=RunTask.Status.FAILED))
        return self.annotate(task_count=Count("tasks"), tasks_ended=Count("tasks__finished_at"), tasks_failed=failed)


class Run(models.Model):
    class Kind(models.TextChoices):
        BILL = "bill", "Billing only"
        NIGHTLY = "nightly", "Nightly, by hand"
        SCHEDULED = "scheduled", "Nightly"

    kind = models.CharField(max_length=12, choices=Kind, default=Kind.BILL)
    run_date = models.DateField()
    bans = models.JSONField("BANs", default=list, blank=True, help_text="None means every account.")
    sends_mail = models.BooleanField(default=True)
    approved_only = models.BooleanField(default=False, help_text="It issues only the figures that staff approved.")
    started_by = models.CharField(max_length=200, default=current_actor)
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True, db_index=True)
    stop_reason = models.CharField(max_length=300, blank=True, help_text="Why it ended with work left, if it did.")

    objects = Runs.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["run_date"], condition=Q(kind="scheduled"), name="one_scheduled_run_a_day")
        ]

    def __str__(self) -> str:
        return f"Run {self.pk} of {self.run_date}"

    @property
    def is_nightly(self) -> bool:
        return self.kind != self.Kind.BILL

    @property
    def state(self) -> str:
        return "stopped" if self.stop_reason else "finished" if self.finished_at else "running"

    @property
    def duration(self) -> timedelta:
        return (self.finished_at or timezone.now()) - self.started_at

    def progress(self) -> Progress:
        """In tasks. The total grows once the run knows which files and carriers there are."""
        return Progress(**self.tasks.aggregate(done=Count("finished_at"), total=Count("pk")))


class RunTask(models.Model):
    """One piece of a run, for one worker. A task starts when all those of earlier stages have ended."""

    class Kind(models.TextChoices):
        INBOX = "inbox", "Look in the inbox"
        LOAD = "load", "Load a file"
        PLAN = "plan", "Find what is due"
        BILL = "bill", "Bill a carrier"
        STEP = "step", "Nightly step"
        FILE = "file", "File the PDFs"
        MAIL = "mail", "Send mail"
        SUMMARY = "summary", "Tell staff"

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    run = models.ForeignKey(Run, models.CASCADE, related_name="tasks")
    stage = models.PositiveIntegerField()
    kind = models.CharField(max_length=12, choices=Kind)
    subject = models.CharField(max_length=1024, blank=True, help_text="The file, carrier, step or batch.")
    carrier = models.ForeignKey("accounts.Carrier", models.CASCADE, null=True, blank=True, related_name="+")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, blank=True, related_name="+")
    status = models.CharField(max_length=12, choices=Status, default=Status.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    result = models.TextField(blank=True)
    queued_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["stage", "id"]
        constraints = [
            models.UniqueConstraint(fields=["run", "kind", "subject"], name="one_task_per_run_kind_and_subject")
        ]
        indexes = [models.Index(fields=["run", "stage", "id"], condition=Q(finished_at=None), name="unfinished_tasks")]

    def __str__(self) -> str:
        return self.subject or self.get_kind_display()


class AccountOutcomes(models.QuerySet["AccountOutcome"]):
    def outstanding(self) -> Self:
        """The bills that are held, failed or waiting as of the latest run to try them."""
        same_bill_or_later = {"account": OuterRef("account"), "bill_date__gte": OuterRef("bill_date")}
        tried_since = AccountOutcome.objects.filter(pk__gt=OuterRef("pk"), **same_bill_or_later)
        issued = Invoice.objects.in_sequence().filter(**same_bill_or_later)
        stopped = self.filter(status__in=[status for status in BillStatus if status.stops_account])
        return stopped.exclude(Exists(tried_since)).exclude(Exists(issued))


class AccountOutcome(models.Model):
    """What a run did about one bill date of one account."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="outcomes", db_index=False)
    account = models.ForeignKey(Account, models.CASCADE, related_name="outcomes")
    bill_date = models.DateField()
    status = models.CharField(max_length=20, choices=choices_of(BillStatus), db_index=True)
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, blank=True, related_name="+")
    total = MoneyField(null=True, blank=True)
    reason = models.TextField(blank=True)
    milliseconds = models.PositiveIntegerField(default=0, help_text="How long it took.")

    objects = AccountOutcomes.as_manager()

    class Meta:
        ordering = ["-run_id", "id"]
        constraints = [
            models.UniqueConstraint(fields=["run", "account", "bill_date"], name="one_outcome_per_run_and_bill")
        ]

    def __str__(self) -> str:
        return f"The bill of {self.bill_date}: {self.get_status_display().lower()}"


class RunWarning(models.Model):
    run = models.ForeignKey(Run, models.CASCADE, related_name="warnings", db_index=False)
    account = models.ForeignKey(Account, models.CASCADE, related_name="run_warnings")
    key = models.CharField(max_length=200, help_text="The same each time the same thing is found.")
    message = models.TextField()

    class Meta:
        ordering = ["-run_id", "id"]
        constraints = [models.UniqueConstraint(fields=["run", "account", "key"], name="one_warning_per_run_and_key")]

    def __str__(self) -> str:
        return self.message
