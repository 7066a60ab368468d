"""Which invoice billed a row, and which took it back. The caller holds the account's lock."""

from collections.abc import Collection, Sequence

from django.db.models import F

from recordkeeping.prepared import Update, prepared_update
from settlement.usage.models import Departure, TollCall, UsageRow


def mark_billed(row_ids: Sequence[int], invoice_number: int) -> None:
    if row_ids:
        _mark_billed(row_ids, invoice_number)


@prepared_update
def _mark_billed(row_ids: Collection[int], invoice_number: int) -> Update:
    return Update(UsageRow.objects.filter(pk__among=row_ids), {"invoice_number": invoice_number})


def mark_reversed(row_ids: Sequence[int], invoice_number: int) -> None:
    if row_ids:
        UsageRow.objects.filter(pk__among=row_ids).update(reversal_number=invoice_number)


def take_back(account_id: int, row_ids: Sequence[int], invoice_number: int) -> None:
    """Some of the rows may have gone to another account, whose marks they now bear."""
    if row_ids:
        UsageRow.objects.filter(pk__among=row_ids, account_id=account_id).update(reversal_number=invoice_number)
        Departure.objects.filter(row_id__among=row_ids, account_id=account_id).delete()


def bill_again(account_id: int, row_ids: Sequence[int], invoice_number: int) -> None:
    """The invoice that took these rows back is void, so they stand billed by this one, wherever they now are."""
    rows = UsageRow.objects.filter(pk__among=row_ids)
    rows.filter(account_id=account_id).update(invoice_number=invoice_number, reversal_number=None)
    gone = rows.exclude(account_id=account_id).exclude(departures__account_id=account_id)
    Departure.objects.bulk_create(
        Departure(account_id=account_id, invoice_number=invoice_number, **each)
        for each in gone.values("jurisdiction", row_id=F("pk"))
    )


def mark_calls(invoice_number: int, *, billed: Sequence[int], taken_back: Sequence[int]) -> None:
    if billed:
        TollCall.objects.filter(pk__among=billed).update(invoice_number=invoice_number)
    if taken_back:
        TollCall.objects.filter(pk__among=taken_back).update(reversal_number=invoice_number)


def stand_again(row_ids: Sequence[int]) -> None:
    """Retired rows that stand once more. One that a bill has taken back is unbilled again."""
    rows = UsageRow.objects.filter(pk__among=row_ids)
    rows.exclude(reversal_number=None).update(invoice_number=None, reversal_number=None)
    rows.update(retired_by=None)


def move(row_ids: Sequence[int], account_id: int | None) -> None:
    """Give rows to another account, or to suspense. The caller holds the locks of the accounts on both sides."""
    others = UsageRow.objects.filter(pk__among=row_ids)
    others = others.exclude(account=account_id) if account_id else others.exclude(account=None)
    rows = UsageRow.objects.filter(pk__among=list(others.values_list("pk", flat=True)))
    billed = rows.filter(invoice_number__isnull=False, reversal_number=None)
    columns = ("account_id", "invoice_number", "jurisdiction")
    Departure.objects.bulk_create(Departure(**each) for each in billed.values(*columns, row_id=F("pk")))
    # In two steps, as the database refuses to move a row that is marked billed.
    rows.update(invoice_number=None, reversal_number=None)
    rows.update(account=account_id)
    returned = Departure.objects.filter(row__in=rows, account=account_id)
    for number, jurisdiction in set(returned.values_list("invoice_number", "jurisdiction")):
        back = returned.filter(invoice_number=number, jurisdiction=jurisdiction).values("row")
        rows.filter(pk__in=back).update(invoice_number=number, jurisdiction=jurisdiction)
    returned.delete()


def unmark(account_id: int, invoice_number: int) -> None:
    """Put the rows back as they were before a voided invoice."""
    for rows in (UsageRow.objects.filter(account_id=account_id), TollCall.objects.filter(account_id=account_id)):
        rows.filter(invoice_number=invoice_number).update(invoice_number=None)
        rows.filter(reversal_number=invoice_number).update(reversal_number=None)
    Departure.objects.filter(account_id=account_id, invoice_number=invoice_number).delete()
