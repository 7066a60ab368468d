from settlement.jobs.models.mail import Attachment, Mail
from settlement.jobs.models.runs import AccountOutcome, Run, RunTask, RunWarning
from settlement.jobs.models.uploads import UploadTask

__all__ = [
    "AccountOutcome",
    "Attachment",
    "Mail",
    "Run",
    "RunTask",
    "RunWarning",
    "UploadTask",
]
