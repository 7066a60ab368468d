from settlement.jobs.models.mail import Attachment, HandDelivery, Mail
from settlement.jobs.models.runs import AccountOutcome, Run, RunTask, RunWarning
from settlement.jobs.models.uploads import UploadTask

__all__ = [
    "AccountOutcome",
    "Attachment",
    "HandDelivery",
    "Mail",
    "Run",
    "RunTask",
    "RunWarning",
    "UploadTask",
]
