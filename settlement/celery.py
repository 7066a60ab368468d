"""The Celery application. Its options are in `settings/jobs.py`, and its tasks in `jobs/tasks.py`."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settlement.settings")

app = Celery("settlement", include=["settlement.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def keep_djangos_logging(**_: object) -> None:
    """Celery sets up its own unless something listens here."""
