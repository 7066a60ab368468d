"""Seeing a run through to its end, for a caller that waits."""

import time
from collections.abc import Callable, Collection
from datetime import date

from django.db import connection

from accounts.models import Account
from accounts.operations.locks import lock_accounts
from recordkeeping.errors import Refusal
from recordkeeping.locks import INTAKE, lock
from recordkeeping.transactions import rolled_back
from settlement.jobs import broker, logs
from settlement.jobs.models import Run
from settlement.jobs.runs import work
from settlement.jobs.runs.faults import patiently
from settlement.jobs.runs.report import Report
from settlement.jobs.runs.start import open_run

POLL_SECONDS = 0.1
# With no progress for so long, look for lost work and for workers.
STALL_SECONDS = 3
NO_WORKER = "No worker is running. Start one with `settlement worker`, or unset REDIS_URL to do the work here."


class Watcher:
    """Is told how a run is going. This one does nothing about it."""

    def progress(self, run: Run) -> None:
        """Called often."""

    def notice(self, message: str) -> None:
        """Something is keeping the run from going on."""


def complete(run: Run, watcher: Watcher | None = None, patience: float = 60) -> Report:
    """Wait for the workers, giving up after `patience` seconds with none. Without Redis, do the work here."""
    watcher = watcher or Watcher()
    try:
        if broker.in_use():
            _wait_for_workers(run, watcher, patience)
        else:
            work.work_here(run, lambda: watcher.progress(run))
            work.close_abandoned(run)
    except KeyboardInterrupt:
        connection.close()
        work.stop(run, "It was interrupted at the keyboard.")
        raise
    return patiently(lambda: Report.of(run))


def preview(run_date: date, bans: Collection[str] = (), watcher: Watcher | None = None) -> Report:
    """A real run in a transaction that is rolled back, since each bill has to see the ones before it."""
    with rolled_back(), logs.about(dry_run="yes"):
        run = open_run(run_date, bans, mail=False)
        # Taken in the order that loads and runs take them, before any invoice number, so as not to deadlock.
        lock(INTAKE)
        accounts = Account.objects.filter(ban__in=bans) if bans else Account.objects.all()
        lock_accounts(accounts.values_list("pk", flat=True))
        work.work_here(run, lambda: (watcher or Watcher()).progress(run))
        return Report.of(run)


def _wait_for_workers(run: Run, watcher: Watcher, patience: float) -> None:
    work.advance(run.pk)
    work.recover()
    last_sign_of_life, told = time.monotonic(), False
    while not patiently(lambda: _ends_soon(run, lambda: watcher.progress(run))):
        patiently(work.recover)
        if patiently(lambda: work.is_being_worked_on(run)) or broker.has_workers():
            last_sign_of_life, told = time.monotonic(), False
        elif time.monotonic() - last_sign_of_life > patience:
            raise Refusal(f"Gave up waiting. Run {run.pk} stays queued, and goes on when a worker starts.")
        elif not told:
            watcher.notice(f"{NO_WORKER} Waiting up to {patience:g} seconds.")
            told = True
    # Recovery waits for an empty queue, which a short run may be the first to leave.
    patiently(work.recover)


def _ends_soon(run: Run, each_poll: Callable[[], None]) -> bool:
    deadline = time.monotonic() + STALL_SECONDS
    while time.monotonic() < deadline:
        if Run.objects.filter(pk=run.pk).exclude(finished_at=None).exists():
            return True
        each_poll()
        time.sleep(POLL_SECONDS)
    return False
