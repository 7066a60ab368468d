"""Doing a run's tasks. Any of them may be delivered twice, late or never, and cut short at any point."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial
from subprocess import Popen

from django.db import connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from recordkeeping.errors import Refusal
from recordkeeping.history import acting_as
from recordkeeping.locks import claim
from recordkeeping.prepared import Update, prepared, prepared_update
from settlement.jobs import broker, logs
from settlement.jobs.models import Run, RunTask
from settlement.jobs.runs import additions, billing, sending, spare_cores
from settlement.jobs.runs.faults import IN_TRANSIT, MAX_ATTEMPTS, PASSING_FAULTS, describe, patiently

log = logging.getLogger(__name__)

HANDLERS: dict[str, additions.Handler] = {
    RunTask.Kind.PLAN: billing.plan,
    RunTask.Kind.BILL: billing.bill,
    RunTask.Kind.FILE: sending.file_documents,
    RunTask.Kind.MAIL: sending.send_mail,
}
# Their order does not matter. That of bills does, for the invoices' numbers to be the same each time.
SHARED = (RunTask.Kind.FILE, RunTask.Kind.MAIL)


def perform(task_id: int) -> bool:
    """Do a task unless it is done, and move its run on. False if another process is doing it."""
    return patiently(partial(_perform, task_id))


def advance(run_id: int) -> None:
    """Hand the next stage to the workers once the last has ended, or close the run."""
    first = next(iter(_first_unfinished(run_id)), None)
    if first is None:
        if Run.objects.filter(pk=run_id, finished_at=None).update(finished_at=timezone.now()):
            with logs.about(run=run_id):
                log.info("The run has ended.")
    elif broker.in_use() and first.queued_at is None:
        _queue(_unfinished(run_id).filter(stage=first.stage, queued_at=None))


def work_here(run: Run, after_each: Callable[[], None] = lambda: None) -> None:
    """Do all that is left of a run in this process."""
    others: list[Popen[bytes]] = []
    with claim(f"run {run.pk}", wait=True):
        while tasks := patiently(lambda: dict(_ready(run.pk).values_list("pk", "kind"))):
            if not others and not connection.in_atomic_block:
                others = spare_cores.start(run.pk, sum(kind in SHARED for kind in tasks.values()))
            _take_turns(tasks, after_each)
        advance(run.pk)
    for each in others:
        each.wait()


def share(run_id: int, parent: int) -> None:
    """Take a share of the drawing and mail of a run that the parent process is doing."""
    while os.getppid() == parent and patiently(_unfinished(run_id).filter(kind__in=SHARED).exists):
        last = patiently(_ready(run_id).filter(kind__in=SHARED, status=RunTask.Status.WAITING).last)
        _take_turns([last.pk] if last else [])


def _take_turns(task_ids: Iterable[int], after_each: Callable[[], None] = lambda: None) -> None:
    done = 0
    for task_id in task_ids:
        done += perform(task_id)
        after_each()
    if not done:
        time.sleep(0.2)


def stop(run: Run, reason: str) -> None:
    """Start no more of its tasks. What it has issued stands, and the rest is due for the next run."""
    Run.objects.filter(pk=run.pk, finished_at=None).update(finished_at=timezone.now(), stop_reason=reason)


def recover() -> None:
    """Queue again the tasks that a kill, a restart or a lost message has dropped."""
    unfinished = list(Run.objects.filter(finished_at=None).order_by("pk"))
    try:
        # While the queue has messages, a task that has not started may simply be among them.
        if not unfinished or broker.queue_length():
            return
    except broker.Unreachable as error:
        log.warning("%s", error)
        return
    for run in unfinished:
        # A task that has started since it was queued has no message on its way, however lately that was.
        spent = Q(started_at__gte=F("queued_at")) | Q(queued_at__lt=timezone.now() - IN_TRANSIT)
        overdue = _ready(run.pk).filter(Q(queued_at=None) | spent)
        _queue(overdue.exclude(pk__in=_in_hand(run)))
        advance(run.pk)


def abandoned_runs() -> Iterator[Run]:
    """The runs that were being done without workers, by a process that has died."""
    begun = Q(started_at__lt=timezone.now() - timedelta(minutes=1)) | Q(tasks__attempts__gt=0)
    queued = RunTask.objects.filter(run__finished_at=None).exclude(queued_at=None).values("run")
    for run in Run.objects.filter(begun, finished_at=None).exclude(pk__in=queued).distinct():
        with claim(f"run {run.pk}") as free:
            abandoned = free and not is_being_worked_on(run)
        if abandoned:
            yield run


def close_abandoned(successor: Run) -> None:
    """They are not resumed, since their date or their accounts may be the reason that someone killed them."""
    for run in abandoned_runs():
        if successor.is_nightly or not run.is_nightly:
            stop(run, f"It was cut short, and run {successor.pk} came after it.")


def is_being_worked_on(run: Run) -> bool:
    return bool(_in_hand(run))


def _perform(task_id: int) -> bool:
    with claim(f"task {task_id}") as ours:
        if not ours:
            return False
        task = next(iter(_with_run(task_id)), None)
        if task is None:
            return True
        if task.finished_at is None and task.run.finished_at is None:
            with logs.about(run=task.run_id), acting_as(task.run.started_by):
                _attempt(task)
    advance(task.run_id)
    return True


def _attempt(task: RunTask) -> None:
    if task.attempts >= MAX_ATTEMPTS:
        _end(task, RunTask.Status.FAILED, f"Given up after being cut short {task.attempts} times. See the log.")
        return
    task.status, task.started_at, task.attempts = RunTask.Status.RUNNING, timezone.now(), task.attempts + 1
    _note_start(task.pk, task.started_at, task.attempts)
    try:
        handler = HANDLERS.get(task.kind) or additions.for_the_night().handlers[task.kind]
        result = handler(task)
    except PASSING_FAULTS:
        raise
    except Refusal as refusal:
        _end(task, RunTask.Status.FAILED, str(refusal))
    except Exception as fault:
        log.exception("%s failed.", task)
        _end(task, RunTask.Status.FAILED, describe(fault))
    else:
        _end(task, RunTask.Status.DONE, result)


def _end(task: RunTask, status: RunTask.Status, result: str) -> None:
    task.status, task.result, task.finished_at = status, result, timezone.now()
    if task.upload_id:
        task.save(update_fields=["status", "result", "finished_at", "upload"])
    else:
        _note_end(task.pk, status, result, task.finished_at)
    if result:
        log.log(logging.INFO if status == RunTask.Status.DONE else logging.WARNING, "%s: %s", task, result)


def _unfinished(run_id: int) -> QuerySet[RunTask]:
    return RunTask.objects.filter(run_id=run_id, finished_at=None, run__finished_at=None)


@prepared
def _first_unfinished(run_id: int) -> QuerySet[RunTask]:
    return _unfinished(run_id)[:1]


@prepared
def _with_run(task_id: int) -> QuerySet[RunTask]:
    return RunTask.objects.select_related("run").filter(pk=task_id)


@prepared_update
def _note_start(task_id: int, now: datetime, attempts: int) -> Update:
    values = {"status": RunTask.Status.RUNNING, "started_at": now, "attempts": attempts}
    return Update(RunTask.objects.filter(pk=task_id), values)


@prepared_update
def _note_end(task_id: int, status: str, result: str, now: datetime) -> Update:
    return Update(RunTask.objects.filter(pk=task_id), {"status": status, "result": result, "finished_at": now})


def _ready(run_id: int) -> QuerySet[RunTask]:
    return _unfinished(run_id).filter(stage=_unfinished(run_id).values("stage")[:1])


def _in_hand(run: Run) -> list[int]:
    """The running tasks whose process is alive."""
    alive = []
    for task_id in _unfinished(run.pk).filter(status=RunTask.Status.RUNNING).values_list("pk", flat=True):
        with claim(f"task {task_id}") as free:
            alive += [] if free else [task_id]
    return alive


def _queue(tasks: QuerySet[RunTask]) -> None:
    with transaction.atomic():
        task_ids = list(tasks.select_for_update(skip_locked=True, of=["self"]).values_list("pk", flat=True))
        RunTask.objects.filter(pk__among=task_ids).update(queued_at=timezone.now())
        transaction.on_commit(partial(broker.send, "perform", task_ids))
