"""How invoices stand, and what accounts owe, for many at once. Everything on file counts, whatever its date."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from recordkeeping.fields import MoneyField
from settlement.ledger.models import Dispute, Entry, Invoice
from settlement.ledger.queries.history import positions_on
from tariffs.engine.receivables.standing import SETTLED, VOIDED, Standing, Status, standing_of

# What a list can be narrowed to: each status, and whatever still asks for money.
UNPAID = "unpaid"
CHOICES = {UNPAID: "Anything unpaid", **{status.value: status.label for status in Status}}
BATCH = 2000


def standings(invoices: Collection[Invoice], today: date) -> dict[int, Standing]:
    """By number. A credit note, or an invoice that asks for nothing, counts as paid."""
    voids = Invoice.objects.filter(kind=Invoice.Kind.VOID, original_id__among=[each.number for each in invoices])
    void = {*voids.values_list("original_id", flat=True), *(i.number for i in invoices if i.kind == Invoice.Kind.VOID)}
    if brought := [each.number for each in invoices if each.is_brought]:
        void |= {*brought} - {*Invoice.with_brought.brought().filter(pk__among=brought).values_list("pk", flat=True)}
    found = _unsettled({each.account_id for each in invoices}, today)
    return {each.number: VOIDED if each.number in void else found.get(each.number, SETTLED) for each in invoices}


def standing(invoice: Invoice, today: date) -> Standing:
    return standings([invoice], today)[invoice.number]


def with_standing(invoices: Iterable[Invoice], today: date) -> Iterator[Any]:
    """The same invoices, each with its `standing`. They are taken in batches, so that years of them fit in memory."""
    rest = iter(invoices)
    while batch := list(islice(rest, BATCH)):
        found = standings(batch, today)
        for invoice in batch:
            invoice.standing = found[invoice.number]  # type: ignore[attr-defined]
            yield invoice


def standing_as(choice: str, invoices: Any, today: date) -> QuerySet[Invoice]:
    """Those of a list that meet one of CHOICES."""
    if choice == Status.VOID:
        return invoices.exclude(pk__in=Invoice.with_brought.standing().values("pk"))
    found = _unsettled(set(invoices.order_by().values_list("account_id", flat=True).distinct()), today)
    if choice == Status.PAID:
        return invoices.standing().exclude(number__among=list(found))
    meeting = [number for number, its in found.items() if (its.unpaid if choice == UNPAID else its.status == choice)]
    return invoices.filter(number__among=meeting)


def balance_of_each(path: str = "account") -> Coalesce:
    """To annotate accounts with, or carriers with the path `account__carrier`."""
    entries = Entry.objects.filter(Q(**{path: OuterRef("pk")})).order_by().values(path)
    return Coalesce(Subquery(entries.annotate(balance=Sum("amount")).values("balance")), 0, output_field=MoneyField())


def _unsettled(account_ids: Collection[int], today: date) -> dict[int, Standing]:
    """No money waits while an invoice is unpaid, so only accounts that owe or that dispute are gone through."""
    sums = Entry.objects.filter(account_id__among=account_ids).order_by().values_list("account_id")
    owing = [pk for pk, _ in sums.annotate(balance=Sum("amount")).filter(balance__gt=0)]
    disputes = Dispute.objects.open().filter(invoice__account_id__among=account_ids)
    positions = positions_on(list({*owing, *disputes.values_list("invoice__account_id", flat=True)}), date.max)
    return {
        item.debt.number: standing_of(item, today)
        for _, position in positions
        for item in position.items
        if item.debt.number and (item.unpaid or item.claimed)
    }
