"""Keeping calls' jurisdiction in step with the accounts, and removing their detail when its time is up."""

from datetime import date, datetime, timedelta

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import F, Max, Q

from accounts.models import Account, Upload
from recordkeeping.locks import INTAKE, lock
from settlement.usage.call_store import stored_names
from settlement.usage.models import CallFile, CallPart, UsageRow
from tariffs.engine.traffic import UNKNOWN, Jurisdiction


def settle_jurisdiction() -> None:
    """Calls with both ends in one state are intrastate only in the account's state, which may be known only later."""
    sums = UsageRow.objects.unbilled().filter(call_sum__isnull=False)
    at_home = Q(call_sum__span=F("account__state")) & ~Q(account__state="")
    changes = {
        Jurisdiction.INTRASTATE.value: sums.filter(at_home, jurisdiction=UNKNOWN),
        UNKNOWN: sums.filter(~at_home, jurisdiction=Jurisdiction.INTRASTATE),
    }
    for jurisdiction, wrong in changes.items():
        if rows := dict(wrong.values_list("pk", "account_id")):
            list(Account.objects.filter(pk__among=set(rows.values())).select_for_update(no_key=True).order_by("pk"))
            UsageRow.objects.unbilled().filter(pk__among=rows).update(jurisdiction=jurisdiction)


def remove_old_detail(today: date) -> int:
    """Remove the detail of files whose last call is past the retention period. Gives the number of calls.

    A file keeps its detail while any of it waits to be billed. Daily sums are never removed.
    """
    if not settings.SETTLEMENT_CALL_RETENTION_DAYS:
        return 0
    first_kept_hour = ((today - date(1970, 1, 1)).days - settings.SETTLEMENT_CALL_RETENTION_DAYS) * 24
    files = CallFile.objects.filter(parts__removed_date=None).annotate(last_hour=Max("parts__last_hour"))
    return sum(_remove(call_file, today) for call_file in files.filter(last_hour__lt=first_kept_hour))


@transaction.atomic
def _remove(call_file: CallFile, today: date) -> int:
    lock(INTAKE)
    if UsageRow.objects.unbilled().filter(upload_id=call_file.pk).exists():
        return 0
    parts = list(call_file.parts.filter(removed_date=None))
    upload = call_file.upload
    # The file as it was sent, and its rejected records, hold the same telephone numbers.
    names = [call_file.rejects.name, upload.file.name, *(part.file.name for part in parts)]
    call_file.parts.update(removed_date=today)
    CallFile.objects.filter(pk=call_file.pk).update(rejects="")
    copies = Upload.objects.filter(sha256=upload.sha256, kind=upload.kind).exclude(status=Upload.Status.PENDING)
    names += copies.values_list("file", flat=True)
    copies.update(file="")
    transaction.on_commit(lambda: _delete({name for name in names if name}))
    return sum(part.calls for part in parts)


def remove_leftovers(now: datetime) -> int:
    """Remove stored files that nothing names: a load died before it committed. Gives how many."""
    named = {
        *CallPart.objects.filter(removed_date=None).values_list("file", flat=True),
        *CallFile.objects.values_list("rejects", flat=True),
    }
    # A load that is still at work has not named its files yet.
    cutoff = now - timedelta(days=1)
    leftovers = {
        name for name in stored_names() if name not in named and default_storage.get_modified_time(name) < cutoff
    }
    _delete(leftovers)
    return len(leftovers)


def _delete(names: set[str]) -> None:
    for name in names:
        default_storage.delete(name)
