"""The tasks that make a run a nightly one."""

from settlement.jobs.models import RunTask
from settlement.jobs.nightly import inbox, steps, summary
from settlement.jobs.runs.additions import Additions
from settlement.jobs.runs.stages import Stage

Kind = RunTask.Kind


def additions() -> Additions:
    chores = (
        (Stage.BEFORE_BILLING if step.before_billing else Stage.AFTER_BILLING, Kind.STEP, step.title)
        for step in steps.STEPS
    )
    return Additions(
        [
            (Stage.INBOX, Kind.INBOX, ""),
            (Stage.AFTER_BILLING, Kind.FILE, ""),
            (Stage.SUMMARY, Kind.SUMMARY, ""),
            *chores,
        ],
        {Kind.INBOX: inbox.look, Kind.LOAD: inbox.load, Kind.STEP: steps.take_step, Kind.SUMMARY: summary.tell_staff},
    )
