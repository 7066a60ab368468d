"""Keeping the calls on file in step with the table of exchanges, in whichever order the two came."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from accounts.models import Account, TariffChange, Upload
from recordkeeping.locks import INTAKE, lock
from settlement.usage.models import CallFile, UsageRow
from settlement.usage.operations.standing import Changes
from tariffs.engine.wording import first_few


@transaction.atomic
def follow_exchanges() -> list[str]:
    """Sort again the calls that an earlier table sorted, for the accounts that it matters to. Says what changed."""
    ever_local = Q(tariff_changes__role=TariffChange.Role.LOCAL, tariff_changes__tariff__isnull=False)
    accounts = set(Account.objects.filter(Q(local_tariff__isnull=False) | ever_local).values_list("pk", flat=True))
    if not accounts:
        return []
    # Polars is slow to import, and most companies never get here.
    from settlement.intake.calls.recount import local_areas_on_file, sort_again

    lock(INTAKE)
    areas, changes, moved, gone = local_areas_on_file(), Changes(), 0, []
    theirs = Exists(UsageRow.objects.standing().filter(upload=OuterRef("pk"), account__among=accounts))
    stale = CallFile.objects.exclude(exchanges_mark=areas.mark).exclude(upload__status=Upload.Status.WITHDRAWN)
    for call_file in stale.filter(theirs).select_related("upload").order_by("pk"):
        if call_file.parts.exclude(removed_date=None).exists():
            gone.append(str(call_file))
        else:
            moved += sort_again(call_file, areas, changes)
    notes = [f"Calls on file that the exchanges now make local, or no longer do: {moved:,}."] if moved else []
    if UsageRow.objects.filter(pk__among=changes.lost, account__among=accounts).exclude(invoice_number=None).exists():
        notes.append(
            "Some of them have been billed, and the next bill puts that right. "
            "If a local area has only now changed, give its exchanges an effective date."
        )
    if gone:
        notes.append(f"The calls of {first_few(gone)} are no longer kept, so they stay as they were sorted.")
    return notes
