"""An account's entries and disputes, as the engine takes them."""

from collections import defaultdict, namedtuple
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.ledger.models import Decrease, Dispute, Entry
from tariffs.engine.money import ZERO
from tariffs.engine.receivables.application import Cash, Claim, Debt, History, Position
from tariffs.engine.receivables.corrections import Lowering, corrected, increases

Kind = Entry.Kind
COLUMNS = (
    *("id", "account_id", "kind", "entry_date", "amount", "undoes_id", "invoice_id"),
    *("invoice__bill_date", "invoice__due_date", "invoice__original_id", "invoice__old_number"),
    "account__start_date",
)
_Row = namedtuple("_Row", (*COLUMNS, "lowers"))  # type: ignore[misc]


def position_on(account: Account, day: date = date.max) -> Position:
    """The account at the end of a day. With no day, after everything on file."""
    return Position(_histories([account.pk], day).get(account.pk, History()))


def position_for_bill(account: Account, bill_date: date, decreases: Mapping[int, Decimal] = {}) -> Position:
    """`decreases` are what the bill itself takes off earlier invoices, by number."""
    planned = [Lowering(None, number, amount, bill_date) for number, amount in decreases.items()]
    return Position(_histories([account.pk], bill_date, planned, for_bill=True).get(account.pk, History()))


def position_since(account: Account, since: date, bill_date: date, claims: Sequence[Claim]) -> Position | None:
    """As if the account had begun with its bill of that date. None if anything since may bear on what came before."""
    rows: list[Any] = [_Row(*values) for values in _entries_since(account.pk, since, bill_date)]
    numbers = {row.invoice_id for row in rows if row.kind == Kind.INVOICE}
    if [row.entry_date <= since for row in rows] != [True, *[False] * (len(rows) - 1)]:
        return None
    if any(row.kind not in (Kind.INVOICE, Kind.PAYMENT) or row.lowers for row in rows):
        return None
    if any(row.invoice_id not in (None, *numbers) for row in rows):
        return None
    return Position(_history(_standing(rows), [claim for claim in claims if claim.invoice in numbers], (), {}))


def claims_on(account: Account, day: date) -> list[Claim]:
    """Its disputes as they stood at the end of that day."""
    return _claims([account.pk], day)[account.pk]


def positions_on(account_ids: Sequence[int], day: date) -> Iterator[tuple[int, Position]]:
    return ((pk, Position(history)) for pk, history in _histories(account_ids, day).items())


def _histories(
    account_ids: Sequence[int], day: date, planned: Sequence[Lowering] = (), *, for_bill: bool = False
) -> dict[int, History]:
    rows: dict[int, list[Any]] = defaultdict(list)
    for values in _entries(account_ids, day, for_bill=for_bill):
        rows[values[1]].append(_Row(*values))
    claims = _claims(account_ids, day) if rows else {}
    decreases = defaultdict(list)
    lowering = [row.invoice_id for each in rows.values() for row in each if row.lowers]
    for decrease in Decrease.objects.filter(invoice_id__among=lowering) if lowering else ():
        decreases[decrease.invoice_id].append(decrease)
    return {pk: _history(_standing(each), claims[pk], planned, decreases) for pk, each in rows.items()}


def _claims(account_ids: Sequence[int], day: date) -> dict[int, list[Claim]]:
    claims = defaultdict(list)
    for account_id, *filing, resolved, credited, counted in _disputes(account_ids, day):
        outcome = (resolved, credited, counted) if resolved and resolved <= day else (None, ZERO, ZERO)
        claims[account_id].append(Claim._make((*filing, *outcome)))
    return claims


@prepared
def _entries(account_ids: Collection[int], day: date, *, for_bill: bool) -> QuerySet[Entry, Any]:
    entries = Entry.objects.filter(account_id__among=account_ids)
    return _as_rows(entries.seen_by_bill(day) if for_bill else entries.through(day))


@prepared
def _entries_since(account_id: int, since: date, bill_date: date) -> QuerySet[Entry, Any]:
    entries = Entry.objects.filter(account=account_id)
    first = entries.filter(kind=Kind.INVOICE, entry_date=since).order_by("-id").values("id")[:1]
    return _as_rows(entries.seen_by_bill(bill_date).filter(Q(id__gte=Subquery(first)) | Q(entry_date__gt=since)))


def _as_rows(entries: QuerySet[Entry]) -> QuerySet[Entry, Any]:
    lowers = Exists(Decrease.objects.filter(invoice=OuterRef("invoice")))
    return entries.order_by("id").annotate(lowers=lowers).values_list(*COLUMNS, "lowers")


@prepared
def _disputes(account_ids: Collection[int], day: date) -> QuerySet[Dispute, Any]:
    disputes = Dispute.objects.filter(invoice__account_id__among=account_ids, filed_date__lte=day).order_by("id")
    figures = ("id", "invoice_id", "filed_date", "amount", "resolved_date", "credited", "counted")
    return disputes.values_list("invoice__account_id", *figures)


def _standing(rows: list[Any]) -> dict[str, list[Any]]:
    """By kind. Going backward, an entry that was itself undone undoes nothing."""
    undone, voided, by_kind = set(), set(), defaultdict(list)
    for row in reversed(rows):
        if row.kind == Kind.VOID:
            voided.add(row.invoice__original_id)
        elif row.id not in undone:
            undone.add(row.undoes_id)
            is_document = row.kind in (Kind.INVOICE, Kind.REBILL, Kind.CREDIT_NOTE)
            by_kind["voided" if is_document and row.invoice_id in voided else row.kind].append(row)
    return defaultdict(list, {kind: each[::-1] for kind, each in by_kind.items()})


def _brought(row: Any) -> Debt:
    debt = Debt(row.invoice_id, row.invoice__bill_date, row.invoice__due_date, row.amount)
    return debt._replace(old_number=row.invoice__old_number, start_date=row.account__start_date)


def _history(
    rows: dict[str, list[Any]],
    disputes: list[Claim],
    planned: Sequence[Lowering],
    decreases: Mapping[int, list[Decrease]],
) -> History:
    rebills = [*rows[Kind.REBILL], *(row for row in rows["voided"] if row.kind == Kind.REBILL)]
    successors = {row.invoice__original_id: row.invoice_id for row in rebills}

    brought = {row.invoice__old_number.casefold(): row.invoice_id for row in rows[Kind.BROUGHT]}

    def named(row: Any) -> int | None:
        """An open item takes over the payments that named one with its number, which was since taken back."""
        return brought.get(row.invoice__old_number.casefold()) if row.invoice__old_number else current(row.invoice_id)

    def current(number: int | None) -> int | None:
        """A rebill takes over the payments that named its original."""
        return current(successors[number]) if number in successors else number

    bills = {row.invoice_id: row for row in (*rows[Kind.INVOICE], *rows[Kind.REBILL])}
    voided = {row.invoice_id: row for row in rows["voided"]}

    def versions(row: Any) -> list[Cash]:
        earlier = voided.get(row.invoice__original_id)
        return [*(versions(earlier) if earlier else ()), Cash(row.entry_date, row.amount)]

    lowerings = [
        Lowering(each.invoice_id, current(each.corrects_id) or 0, each.amount, bills[each.invoice_id].entry_date)
        for number in bills
        for each in decreases.get(number, ())
    ]
    history = History(
        debts=[
            Debt(number, row.invoice__bill_date, row.invoice__due_date, row.amount, increases=increases(versions(row)))
            for number, row in bills.items()
        ]
        + [_brought(row) for row in rows[Kind.BROUGHT]],
        payments=[
            Cash(row.entry_date, -row.amount, named(row)) for row in (*rows[Kind.PAYMENT], *rows[Kind.DEPOSIT_CREDIT])
        ],
        claims=[
            *disputes,
            *(
                Claim(None, row.invoice__original_id, row.entry_date, -row.amount, row.entry_date, -row.amount)
                for row in rows[Kind.CREDIT_NOTE]
            ),
        ],
        refunds=[Cash(row.entry_date, row.amount) for row in rows[Kind.REFUND]],
    )
    return corrected(history, [*lowerings, *planned])
