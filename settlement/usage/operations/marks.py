"""Which invoice billed a row, and which took it back. The caller holds the account's lock."""

from collections.abc import Sequence

from settlement.usage.models import TollCall, UsageRow


def mark_billed(row_ids: Sequence[int], invoice_number: int) -> None:
    if row_ids:
        UsageRow.objects.filter(pk__among=row_ids).update(invoice_number=invoice_number)


def mark_reversed(row_ids: Sequence[int], invoice_number: int) -> None:
    if row_ids:
        UsageRow.objects.filter(pk__among=row_ids).update(reversal_number=invoice_number)


def mark_calls(invoice_number: int, *, billed: Sequence[int], taken_back: Sequence[int]) -> None:
    if billed:
        TollCall.objects.filter(pk__among=billed).update(invoice_number=invoice_number)
    if taken_back:
        TollCall.objects.filter(pk__among=taken_back).update(reversal_number=invoice_number)


def unmark(account_id: int, invoice_number: int) -> None:
    """Put the rows back as they were before a voided invoice."""
    for rows in (UsageRow.objects.filter(account_id=account_id), TollCall.objects.filter(account_id=account_id)):
        rows.filter(invoice_number=invoice_number).update(invoice_number=None)
        rows.filter(reversal_number=invoice_number).update(reversal_number=None)
