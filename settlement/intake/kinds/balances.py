"""Unpaid invoices and credits from another system. Of the standing files that name one, the latest holds."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import TYPE_CHECKING

from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.models import Account, Mention, Upload
from accounts.operations.locks import lock_accounts
from recordkeeping.errors import AlreadyBilled
from settlement.billing.bill import Bill
from settlement.billing.plan import letterhead
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code
from settlement.intake.rows import accounts_on_file, take_rows
from settlement.ledger.models import Invoice, Payment
from settlement.ledger.operations.balances import OpenItem, bring_in, take_back
from settlement.ledger.queries.invoices import next_number
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.wording import counted

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

# An account's id, and an old number in one case.
Key = tuple[int, str]
UNPAID = "(unpaid|open|outstanding|remaining)"


def load(table: "Table", job: Job) -> Summary:
    accounts, earlier = accounts_on_file(), _standing()
    seen: dict[Key, int] = {}
    items: list[OpenItem] = []

    def take(row: Row) -> str:
        account, item = accounts.named_in(row, "account"), _item(row, job.today)
        key = account.pk, item.number.casefold()
        if seen.setdefault(key, row.number) != row.number:
            raise BadCell("invoice", f"is in row {seen[key]} too. Give each invoice one row, with all that is unpaid.")
        was, source = earlier.get(key, (None, None))
        if was and was[1:] != item[1:] and not job.options.replace:
            raise AlreadyBilled(
                f"{source} brought in invoice {was.number} with other figures: {_described(was)}. "
                "If this row is right, load the file as a replacement (--replace)."
            )
        Mention.objects.create(kind=KIND.name, record=account.pk, upload=job.upload, values={"item": item.facts()})
        items.append(item)
        if was:
            return "already on file" if was[1:] == item[1:] else "changed"
        return "added" if item.amount else "with nothing unpaid"

    summary = take_rows(table, take)
    table.check()
    summary.totals = [f"{dollars(sum((item.amount for item in items), ZERO))} unpaid"]
    if disputed := sum((item.disputed for item in items), ZERO):
        summary.totals.append(f"{dollars(disputed)} of it in dispute")
    if not job.instead_of:
        summary.notes = replay([job.upload.pk], job.today, job.upload)
    summary.notes += _numbering(items)
    return summary


def _item(row: Row, today: date) -> OpenItem:
    item = OpenItem(row["invoice"], row["bill_date"], row["due"], row["amount"], row["disputed"] or ZERO)
    if item.bill_date > today:
        raise BadCell("bill_date", "is in the future.")
    if item.due_date < item.bill_date:
        raise BadCell("due", f"is before the bill date, {item.bill_date}.")
    if item.disputed > max(ZERO, item.amount):
        raise BadCell("disputed", f"is more than the {dollars(max(ZERO, item.amount))} that is unpaid.")
    return item


def _described(item: OpenItem) -> str:
    disputed = f", {dollars(item.disputed)} in dispute" if item.disputed else ""
    return f"dated {item.bill_date}, due {item.due_date}, {dollars(item.amount)} unpaid{disputed}"


def _numbering(items: Collection[OpenItem]) -> list[str]:
    highest = max((int(item.number) for item in items if item.number.isdecimal()), default=0)
    if highest < next_number() or Invoice.objects.exists():
        return []
    return [
        f"These numbers reach {highest}, and invoices here will start at {next_number()}. "
        f"So that no number is used twice, set your company's first invoice number to {highest + 1} or more."
    ]


def _standing(loading: Upload | None = None) -> dict[Key, tuple[OpenItem, Upload]]:
    stands = Q(upload__status=Upload.Status.LOADED) | Q(upload__pk=loading.pk if loading else 0)
    found: dict[Key, tuple[OpenItem, Upload]] = {}
    for upload in sorted(Upload.objects.filter(mentions__in=_rows().filter(stands)).distinct(), key=lambda u: u.order):
        found |= {key: (item, upload) for key, item in _items([upload.pk]).items()}
    return found


def _rows() -> QuerySet[Mention]:
    return Mention.objects.filter(kind=Mention.Kind.BALANCE)


def _items(upload_ids: Collection[int]) -> dict[Key, OpenItem]:
    rows = _rows().filter(upload__in=upload_ids).values_list("record", "values")
    return {(pk, values["item"][0].casefold()): OpenItem.from_facts(values["item"]) for pk, values in rows}


def replay(upload_ids: list[int], today: date, loading: Upload | None) -> list[str]:
    """Make the ledger agree with the files that stand, for the invoices that these files name."""
    keys = list(_items(upload_ids))
    lock_accounts(pk for pk, _ in keys)
    accounts = {each.pk: each for each in Account.objects.filter(pk__among={pk for pk, _ in keys})}
    on_file = {(each.account_id, each.old_number.casefold()): each for each in Invoice.with_brought.brought()}
    wanted, done = _standing(loading), defaultdict[str, list[Invoice]](list)
    reason = f"The file {loading} was loaded in its place." if loading else "Its file was withdrawn."
    for key in keys:
        brought, (item, source) = on_file.get(key), wanted.get(key, (None, None))
        if brought and item and OpenItem.of(brought)[1:] == item[1:]:
            done["Still on file, from another file"].append(brought)
            continue
        if brought:
            take_back(brought, reason)
        if item and source and item.amount and (account := accounts.get(key[0])):
            terms = letterhead(Bill(account, account.start_date, today))["terms"]
            done["On file with other figures" if brought else "On file again"].append(
                bring_in(account, item, terms, source.pk)
            )
        elif brought:
            done["Taken off"].append(brought)
    return _notes({"Taken off": done["Taken off"]} if loading else done)


def _notes(done: dict[str, list[Invoice]]) -> list[str]:
    notes = [
        f"{what}: {counted(len(items), 'open item')}, {dollars(sum((each.total for each in items), ZERO))}."
        for what, items in done.items()
        if items
    ]
    named = Payment.objects.standing().filter(invoice_id__among=[each.pk for each in done.get("Taken off", ())])
    if paid := -named.balance():
        notes.append(f"Payments of {dollars(paid)} named them. They stay posted, and go to the oldest invoices.")
    return notes


def _overwritten(upload: Upload) -> bool:
    standing = _standing()
    return any(standing[key][0][1:] != item[1:] for key, item in _items([upload.pk]).items())


KIND = Kind(
    name="balances",
    title="Balances from your old system",
    about="The invoices that were unpaid when you moved in, with their old numbers and dates. One row for each.",
    columns=[
        columns.ACCOUNT,
        Column(
            "invoice",
            Code(),
            ("invoice number", "invoice no", "inv", "inv no", "bill number", "document", "document number", "doc no"),
            help="The old system's number.",
            loose=("num", "number"),
        ),
        Column("bill_date", Day(), ("invoice date", "inv date", "billed", "document date"), loose=("date",)),
        Column("due", Day(), ("due date", "date due", "due on", "due by")),
        Column(
            "amount",
            Money(signed=True),
            ("amt",),
            help="What is still unpaid. A credit is negative.",
            # Beside an invoice's own amount, these say what is left of it.
            exact=(
                f"{UNPAID}(amount|amt|balance|bal)?|(amount|amt|balance){UNPAID}",
                "(balance|bal)(due)?",
                "(amount|amt)(due|owed|owing)",
            ),
        ),
        Column(
            "disputed",
            Money(),
            ("disputed amount", "amount disputed", "in dispute", "amount in dispute"),
            help="The part of the unpaid amount that is in dispute.",
        ).optional(),
    ],
    load=load,
    withdraw=lambda upload: " ".join(replay([upload.pk], timezone.localdate(), None)),
    replay=replay,
    overwritten=_overwritten,
)
