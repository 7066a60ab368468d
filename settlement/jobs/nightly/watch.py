"""Whether the nights are being run. This asks the database, since a scheduler that is down cannot say so."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import Min
from django.utils import timezone
from django.utils.formats import date_format

from accounts.models import Upload, User
from settlement.jobs.models import Run


class LastNight(NamedTuple):
    # The last nightly run that went through to its end.
    run: Run | None
    is_overdue: bool

    @property
    def ended_at(self) -> datetime | None:
        return self.run.finished_at if self.run else None

    def __str__(self) -> str:
        if self.ended_at is None:
            return "No nightly run has ended yet."
        return f"The last nightly run ended on {date_format(timezone.localtime(self.ended_at), 'DATETIME_FORMAT')}."


def last_night(now: datetime) -> LastNight:
    ended = Run.objects.exclude(kind=Run.Kind.BILL).filter(stop_reason="", finished_at__isnull=False)
    run = ended.order_by("finished_at").last()
    since, hours = run.finished_at if run else _first_used_at(), settings.NIGHT_OVERDUE_HOURS
    return LastNight(run, bool(hours and since and now - since > timedelta(hours=hours)))


def _first_used_at() -> datetime | None:
    first_upload = Upload.objects.order_by("pk").values_list("received_at", flat=True).first()
    return first_upload or User.objects.aggregate(first=Min("date_joined"))["first"]
