"""The chores of a nightly run. Each is a task of its own, so one's failure stops no other."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from settlement.jobs.carriers import reminders
from settlement.jobs.checks.nightly import reconcile_and_report
from settlement.jobs.ledger import deposits
from settlement.jobs.models import RunTask
from settlement.jobs.nightly import call_detail


class Step(NamedTuple):
    title: str
    # Takes the day of the run, and must be safe to repeat. Returns what to tell staff, or "" for nothing.
    # A `Refusal` is shown to them as a problem.
    take: Callable[[date], str]
    before_billing: bool = False


STEPS: list[Step] = [
    Step("Return deposits", deposits.return_those_due, before_billing=True),
    Step("Remind carriers of their factors", reminders.send_reminders),
    Step("Remove old call detail", call_detail.tidy),
    Step("Reconcile", reconcile_and_report),
]


def take_step(task: RunTask) -> str:
    step = next(step for step in STEPS if step.title == task.subject)
    return step.take(task.run.run_date)
