from typing import TYPE_CHECKING, Any

from django.apps import AppConfig

if TYPE_CHECKING:
    from settlement.jobs.runs.additions import Additions


class JobsConfig(AppConfig):
    name = "settlement.jobs"

    def ready(self) -> None:
        from settlement.jobs.runs import additions
        from settlement.ledger.operations.disputes import step_taken

        step_taken.connect(_mail_dispute_step)
        additions.for_the_night = _nights_additions


# These two import what they need when they are called, so that commands start fast.
def _nights_additions() -> "Additions":
    from settlement.jobs.nightly.plan import additions

    return additions()


def _mail_dispute_step(message: Any, **_: Any) -> None:
    from settlement.jobs.ledger.disputes import mail_step

    mail_step(message)
