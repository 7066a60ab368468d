"""The record of which usage went on which invoice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from recordkeeping.bulk import insert_rows
from settlement.billing.billed import KEPT, BilledPeriod
from settlement.billing.models import BilledUsage
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.usage.models import UsageRow
from settlement.usage.operations import marks
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.refs import usage_ref
from tariffs.engine.lines import Line
from tariffs.operations import rates


def record_usage(
    invoice: Invoice,
    *,
    own_bill_date: date,
    new: Sequence[Usage],
    again: Sequence[Usage],
    retired: Sequence[Usage],
    lines: Sequence[Line],
) -> None:
    """`again` are taken back and billed afresh; `retired` are only taken back."""
    taken_back = _entries(invoice, own_bill_date, [*again, *retired], is_reversal=True)
    insert_rows(BilledUsage, [*taken_back, *_entries(invoice, own_bill_date, [*again, *new], is_reversal=False)])
    marks.mark_billed([row.id for row in new], invoice.number)
    marks.take_back(invoice.account_id, [row.id for row in retired], invoice.number)
    rates.mark_billed({pk for line in lines for pk in line.trace.get("rate_ids", ())})


def release_usage(voided: Invoice) -> None:
    """Mark the rows that a void invoice billed or took back as the invoices that still stand have them."""
    by_period: dict[date, set[int]] = defaultdict(set)
    for entry in voided.billed_usage.all():
        by_period[entry.own_bill_date] |= set(entry.row_ids)
    marks.unmark(voided.account_id, voided.number)
    for day, ids in by_period.items():
        billed, by_invoice = BilledPeriod(voided.account, day), defaultdict(list)
        for pk in ids & billed.rows.keys():
            by_invoice[billed.first_invoice[pk]].append(pk)
        for number, standing in by_invoice.items():
            marks.bill_again(voided.account_id, standing, number)


def rows_behind(line: InvoiceLine) -> QuerySet[UsageRow]:
    """The usage rows that a line's group was added up from. Its other jurisdictions and elements share them."""
    if line.reverses:
        return rows_behind(line.reverses)
    if kept := line.trace.get(KEPT):
        since = BilledUsage.objects.filter(ref=line.ref, invoice__account_id=line.invoice.account_id, is_reversal=True)
        since = since.filter(
            invoice__in=Invoice.objects.standing().filter(number__range=(kept["batch"] + 1, line.invoice_id))
        )
        gone = [pk for entry in since for pk in entry.row_ids]
        return rows_behind(InvoiceLine.objects.get(pk=kept["line_id"])).exclude(pk__among=gone)
    entries = BilledUsage.objects.filter(invoice_id=line.invoice_id, ref=line.ref, is_reversal=False)
    rows = UsageRow.objects.filter(pk__among=[pk for entry in entries for pk in entry.row_ids])
    if line.from_date:
        rows = rows.filter(through_date__gte=line.from_date, from_date__lte=line.through_date)
    if line.trunk_group:
        return rows.filter(trunk_group=line.trunk_group)
    siblings = InvoiceLine.objects.filter(invoice_id=line.invoice_id, ref=line.ref, reverses=None)
    return rows.exclude(trunk_group__in=siblings.exclude(trunk_group="").values("trunk_group"))


def _entries(invoice: Invoice, own_bill_date: date, rows: list[Usage], is_reversal: bool) -> Iterator[dict[str, Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[usage_ref(own_bill_date, row)].append(row)
    sign = -1 if is_reversal else 1
    for ref, members in sorted(groups.items()):
        yield {
            "invoice_id": invoice.number,
            "ref": ref,
            "own_bill_date": own_bill_date,
            "is_reversal": is_reversal,
            "rounded_apart": False,
            "milliseconds": sign * sum(row.milliseconds for row in members),
            "queries": sign * sum(row.queries for row in members),
            "rows": BilledUsage.runs_of(row.id for row in members),
        }
