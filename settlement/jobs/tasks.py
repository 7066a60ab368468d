"""The Celery tasks. Each is safe to deliver twice, and without Redis the same functions run in the calling process."""

from django.utils import timezone

from settlement.celery import app
from settlement.jobs import uploads
from settlement.jobs.mail import outbox
from settlement.jobs.nightly import schedule
from settlement.jobs.runs import work
from settlement.jobs.runs.faults import patiently


@app.task
def perform(task_id: int) -> None:
    work.perform(task_id)


@app.task
def send_mail(mail_id: int) -> None:
    patiently(lambda: outbox.send(mail_id))


@app.task
def tick() -> None:
    patiently(lambda: schedule.tick(timezone.now()))


@app.task
def read_upload(upload_id: int) -> None:
    uploads.read_for_sender(upload_id)
