"""The tasks that file a run's PDFs and send its mail. One with much to do splits itself, for the workers to share."""

import logging
import re
from collections.abc import Sequence

from django.utils import timezone

from recordkeeping import disk
from recordkeeping.errors import Refusal
from settlement.documents.filed import file_copy
from settlement.documents.formats import render
from settlement.jobs import logs
from settlement.jobs.mail import outbox
from settlement.jobs.models import Mail, RunTask
from settlement.jobs.runs.faults import PASSING_FAULTS, describe
from settlement.ledger.models import FiledCopy, Invoice
from settlement.ledger.queries.invoices import lines_of
from tariffs.engine.wording import first_few

log = logging.getLogger(__name__)

# Invoices or messages in one task.
BATCH = 100


def file_documents(task: RunTask) -> str:
    """Leaves the night's PDFs in the file store, for printing, mail and downloads."""
    issued = task.run.outcomes.filter(invoice__isnull=False, invoice__filed_copy=None).order_by("invoice_id")
    issued = issued.filter(invoice__number__range=_range(task)) if task.subject else issued
    numbers = list(issued.values_list("invoice", flat=True))
    if _split(task, "Invoices", numbers):
        return ""
    copies, faults = [], {}
    try:
        for invoice in Invoice.objects.filter(pk__among=numbers):
            try:
                document = render(invoice, "pdf", lines_of(invoice))
                copies.append(file_copy(invoice, document.name, document.content))
            except Exception as fault:
                if isinstance(fault, PASSING_FAULTS) or disk.is_full(fault):
                    raise
                with logs.about(invoice=invoice):
                    log.exception("The PDF could not be filed.")
                faults[str(invoice)] = describe(fault)
    finally:
        FiledCopy.objects.bulk_create(copies, ignore_conflicts=True)
    if faults:
        raise Refusal(f"No PDF was filed for {first_few(list(faults))}. {next(iter(faults.values()))}")
    return ""


def send_mail(task: RunTask) -> str:
    waiting = Mail.objects.filter(status=Mail.Status.WAITING).order_by("next_attempt_at", "pk")
    mail_ids = list((waiting.filter(pk__range=_range(task)) if task.subject else waiting).values_list("pk", flat=True))
    if not _split(task, "Messages", sorted(mail_ids)) and not outbox.send_each(mail_ids, early=True):
        # The server is down, and each of the other batches could take long to find that out.
        others = task.run.tasks.filter(kind=task.kind, status=RunTask.Status.WAITING)
        others.update(status=RunTask.Status.DONE, finished_at=timezone.now())
    return ""


def _split(task: RunTask, noun: str, keys: Sequence[int]) -> bool:
    if task.subject or len(keys) <= BATCH:
        return False
    batches = (keys[start : start + BATCH] for start in range(0, len(keys), BATCH))
    parts = (
        RunTask(run=task.run, stage=task.stage, kind=task.kind, subject=f"{noun} {batch[0]:06} to {batch[-1]:06}")
        for batch in batches
    )
    RunTask.objects.bulk_create(parts, batch_size=500, ignore_conflicts=True)
    return True


def _range(task: RunTask) -> tuple[int, int]:
    first, last = map(int, re.findall(r"\d+", task.subject))
    return first, last
