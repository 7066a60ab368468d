from typing import Any

from django.apps import AppConfig


class JobsConfig(AppConfig):
    name = "settlement.jobs"

    def ready(self) -> None:
        from settlement.ledger.operations.disputes import step_taken

        step_taken.connect(_mail_dispute_step)


def _mail_dispute_step(message: Any, **_: Any) -> None:
    # Imported here, so that commands start fast.
    from settlement.jobs.ledger.disputes import mail_step

    mail_step(message)
