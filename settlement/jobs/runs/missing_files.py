"""Files that were delivered and are not loaded, as warnings on the bills that go out without them.

What such a file holds cannot be trusted to name its accounts, so every bill hears of it.
"""

from datetime import date, timedelta
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.files.storage import storages
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from accounts.models import Account, Upload
from recordkeeping.prepared import prepared
from settlement.billing.bill import BillWarning
from settlement.billing.review import undismissed
from settlement.jobs.inbox_folders import FAILED
from settlement.jobs.models import RunTask

# Longer than any bill's period.
LOOK_BACK = timedelta(days=62)
NAMED = 10


class Missing(NamedTuple):
    reason: str
    # The day it was refused. None if it is still waiting, and so may bear on any bill.
    refused_date: date | None = None


def missing_files(run_date: date) -> list[Missing]:
    return [*not_loaded(run_date), *being_read()]


def not_loaded(run_date: date) -> list[Missing]:
    return [*_left_in_inbox(), *_refused(run_date)]


def warnings_for(account: Account, bill_date: date, missing: list[Missing]) -> list[BillWarning]:
    """A refused file counts until the account's first bill whose period begins after it."""
    first = account.cycle.period(bill_date).first
    reasons = list(dict.fromkeys(each.reason for each in missing if (each.refused_date or first) >= first))
    if len(reasons) > NAMED:
        reasons[NAMED:] = [f"{len(reasons) - NAMED:,} more files are not loaded."]
    found = [
        BillWarning(f"missing-file:{sha256(reason.encode()).hexdigest()[:16]}", f"This bill may lack a file. {reason}")
        for reason in reasons
    ]
    return undismissed(account, found)


def _left_in_inbox() -> list[Missing]:
    """As of the last look."""
    look = RunTask.objects.filter(kind=RunTask.Kind.INBOX).exclude(finished_at=None).order_by("pk").last()
    if look is None:
        return []
    if look.status == RunTask.Status.FAILED:
        return [Missing(f"The inbox could not be looked at: {look.result}")]
    stuck = look.run.tasks.filter(kind=RunTask.Kind.LOAD).exclude(status=RunTask.Status.DONE)
    return [
        *map(Missing, look.result.splitlines()),
        *(Missing(f"{each.subject} in the inbox could not be loaded.") for each in stuck if _is_stuck(each)),
    ]


def _is_stuck(load: RunTask) -> bool:
    return load.upload_id is None or _is_there(load.subject)


def being_read() -> list[Missing]:
    return [Missing(f"{name} was still being loaded.") for name, options in _pending() if not options.get("dry_run")]


@prepared
def _pending() -> QuerySet[Upload, Any]:
    return Upload.objects.filter(status=Upload.Status.PENDING, task__isnull=False).values_list("name", "options")


def _refused(run_date: date) -> list[Missing]:
    # A switch uses one name every night, so only one that staff load under that name is taken for the mended file.
    same = Q(sha256=OuterRef("sha256")) | (Q(name=OuterRef("name")) & ~Q(channel=Upload.Channel.INBOX))
    mended = Upload.objects.filter(same, pk__gt=OuterRef("pk"), status__in=[Upload.Status.LOADED, Upload.Status.REPEAT])
    recent = Upload.objects.filter(received_at__date__gte=min(run_date, timezone.localdate()) - LOOK_BACK)
    refused = recent.filter(channel=Upload.Channel.INBOX, status=Upload.Status.REFUSED).exclude(Exists(mended))
    days = {each: timezone.localdate(each.received_at) for each in refused.only("name", "received_at")}
    return [
        Missing(f"{each.name} was refused on {day}, and is in the inbox's {FAILED} folder.", day)
        for each, day in days.items()
        if _is_there(f"{FAILED}/{each.name}")
    ]


def _is_there(name: str) -> bool:
    try:
        return storages["inbox"].exists(name)
    except Exception:
        # A bucket that is out of reach must not stop the bills.
        return True
