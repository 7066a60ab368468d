from settlement.jobs.models.mail import Attachment, Mail
from settlement.jobs.models.runs import AccountOutcome, Run, RunTask, RunWarning

__all__ = [
    "AccountOutcome",
    "Attachment",
    "Mail",
    "Run",
    "RunTask",
    "RunWarning",
]
