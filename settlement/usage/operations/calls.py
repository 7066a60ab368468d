"""Keeping calls' jurisdiction in step with the accounts, and removing their detail when its time is up."""

from datetime import UTC, date, datetime, timedelta

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, Value
from django.db.models.functions import Concat

from accounts.models import Upload
from accounts.operations.locks import lock_accounts
from recordkeeping.locks import INTAKE, lock
from settlement.usage.call_store import stored_names
from settlement.usage.models import CallFile, CallPart, UsageRow
from settlement.usage.models.rows import MarkedRows
from tariffs.engine.traffic import UNKNOWN, Jurisdiction


def settle_jurisdiction(rows: MarkedRows[UsageRow]) -> None:
    """Calls with both ends in one state are intrastate only in the account's state, which may be known only later."""
    sums = rows.unbilled().filter(call_sum__isnull=False)
    state = F("account__state")
    at_home = (Q(call_sum__span=state) | Q(call_sum__span=Concat(state, Value(" local")))) & ~Q(account__state="")
    changes = {
        Jurisdiction.INTRASTATE.value: sums.filter(at_home, jurisdiction=UNKNOWN),
        UNKNOWN: sums.filter(~at_home, jurisdiction=Jurisdiction.INTRASTATE),
    }
    for jurisdiction, wrong in changes.items():
        if accounts := dict(wrong.values_list("pk", "account_id")):
            lock_accounts(accounts.values())
            UsageRow.objects.unbilled().filter(pk__among=accounts).update(jurisdiction=jurisdiction)


@transaction.atomic
def remove_old_detail(today: date) -> int:
    """Remove the detail of files whose last call is past the retention period. Gives the number of calls.

    A file keeps its detail while any of it waits to be billed. Daily sums are never removed.
    """
    if not settings.SETTLEMENT_CALL_RETENTION_DAYS:
        return 0
    lock(INTAKE)
    first_kept_day = (today - date(1970, 1, 1)).days - settings.SETTLEMENT_CALL_RETENTION_DAYS
    kept = CallPart.objects.filter(removed_date=None)
    recent = kept.filter(last_hour__gte=first_kept_day * 24).values("call_file")
    waiting = Exists(UsageRow.objects.unbilled().filter(upload_id=OuterRef("call_file")))
    old = list(kept.exclude(call_file__in=recent).exclude(waiting))
    CallPart.objects.filter(pk__among=[part.pk for part in old]).update(removed_date=today)
    names = {*map(str, old), *_forget_copies(datetime.fromtimestamp(max(first_kept_day, 0) * 86_400, UTC))}
    transaction.on_commit(lambda: _delete(names - {""}))
    return sum(part.calls for part in old)


def _forget_copies(cutoff: datetime) -> set[str]:
    """Files as they were sent, and their rejected records, hold the same telephone numbers as the detail."""
    parts = CallPart.objects.filter(call_file__upload__sha256=OuterRef("sha256"))
    # Uploads of the same bytes share one stored copy.
    twins = Upload.objects.filter(sha256=OuterRef("sha256"))
    uploads = (
        Upload.objects.filter(Q(received_at__lt=cutoff) | Exists(parts), kind="calls")
        .exclude(file="")
        .exclude(Exists(parts.filter(removed_date=None)))
        .exclude(Exists(twins.filter(status=Upload.Status.PENDING)))
        .exclude(~Exists(parts) & Exists(twins.filter(received_at__gte=cutoff)))
    )
    copies = dict(uploads.values_list("pk", "file"))
    call_files = CallFile.objects.filter(upload__id__among=copies)
    names = {*copies.values(), *call_files.values_list("rejects", flat=True)}
    names.update(name for spares in call_files.values_list("spares", flat=True) for name in spares)
    call_files.update(rejects="", spares=[])
    Upload.objects.filter(pk__among=copies).update(file="", faulty_rows=[])
    return names


def remove_leftovers(now: datetime) -> int:
    """Remove stored files that nothing names: a load died before it committed. Gives how many."""
    named = {
        *CallPart.objects.filter(removed_date=None).values_list("file", flat=True),
        *CallFile.objects.values_list("rejects", flat=True),
        *(name for spares in CallFile.objects.values_list("spares", flat=True) for name in spares),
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
