"""Payments, as a bank or a lockbox reports them. Files may overlap: a payment seen before is passed over."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from accounts.models import Account, Mention, Upload
from recordkeeping.errors import Refusal
from settlement.intake import columns
from settlement.intake.invoices import INVOICE, invoice_named_in
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.mentions import as_then, each_found, recover
from settlement.intake.reader.dates import Day
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code
from settlement.intake.rows import Register, accounts_on_file, briefly, take_rows
from settlement.ledger.models import Entry, Invoice, Payment, Remittance
from settlement.ledger.operations import payments
from settlement.ledger.operations.payment_files import withdraw_payments
from settlement.ledger.operations.payments import REFERENCE_LENGTH, AlreadyPosted, ImplausibleDay, record_payment
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.wording import counted, first_few

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

REPEATED = "already posted"
AMOUNT = "(amount|amt)"


def load(table: "Table", job: Job) -> Summary:
    accounts = accounts_on_file()
    checks = _checks_in(table, accounts) if Remittance.objects.exists() else {}
    posted: list[Decimal] = []
    notes: list[str] = []

    def post(row: Row) -> str:
        account, invoice = _named(row, accounts)
        figures = row["received"], row["amount"], row["reference"]
        try:
            record_payment(account, *figures, invoice, job.upload, job.today, checks.get(_check_in(row, account)))
        except AlreadyPosted as repeat:
            notes.append(f"Row {row.number}: {repeat}")
            return REPEATED
        except ImplausibleDay as refusal:
            raise BadCell("received", str(refusal)) from None
        except Refusal as refusal:
            raise BadCell("reference" if row["amount"] else "amount", str(refusal)) from None
        posted.append(row["amount"])
        return "added"

    if job.instead_of and (wrong := withdraw_payments(job.instead_of, _corrected_by(table)).reversed):
        notes.append(f"Reversed, as this file has other figures for them: {_summed(wrong)}.")
    summary = take_rows(table, post)
    summary.totals, summary.notes = [f"{dollars(sum(posted, ZERO))} posted"], briefly(notes)
    return summary


def _named(row: Row, accounts: Register[Account]) -> tuple[Account, Invoice | None]:
    """An invoice's number is enough to tell the account."""
    if row["invoice"] is None:
        return accounts.named_in(row, "account"), None
    account = accounts.if_named_in(row, "account")
    invoice = invoice_named_in(row, account)
    return account or invoice.account, invoice


def _check_in(row: Row, account: Account) -> tuple[object, ...]:
    return account.carrier_id, row["received"], row["reference"].lstrip("0").casefold()


def _checks_in(table: "Table", accounts: Register[Account]) -> dict[tuple[object, ...], Decimal]:
    """What each check comes to. The bank may have split one otherwise than staff did."""
    totals: dict[tuple[object, ...], Decimal] = defaultdict(Decimal)
    for row in table.rows():
        # Loading the row reports what is wrong with it.
        with suppress(Refusal):
            totals[_check_in(row, _named(row, accounts)[0])] += row["amount"]
    return totals


def _corrected_by(table: "Table") -> set[int]:
    """The payments whose references the file has, but not their days and amounts. They would be in its way."""
    accounts, named, repeated = accounts_on_file(), set[int](), set[int]()
    for row in table.rows():
        # Loading the row reports what is wrong with it.
        with suppress(Refusal):
            account, _ = _named(row, accounts)
            alike = payments.with_reference(account, payments.clean_reference(row["reference"]))
            named.update(each.pk for each in alike)
            repeated.update(it.pk for it in alike if (it.entry_date, it.size) == (row["received"], row["amount"]))
    return named - repeated


def withdraw(upload: Upload) -> str:
    warnings = recover(upload.kind, REPEATED, repeats_in)
    result = withdraw_payments(upload)
    notes = [f"Reversed: {_summed(result.reversed)}."]
    if result.reversed:
        notes.append("The next bills show that.")
    if result.kept:
        others = first_few(sorted({source for _, source in result.kept}))
        notes.append(f"Still posted, from {others}: {_summed([payment for payment, _ in result.kept])}.")
    if result.undone:
        notes.append(f"Already returned or reversed: {_summed(result.undone)}.")
    return " ".join(notes + warnings)


def _summed(found: Sequence[Payment]) -> str:
    return f"{counted(len(found), 'payment')}, {dollars(sum((each.size for each in found), ZERO))}"


def repeats_in(upload: Upload, rows: list[Row]) -> Iterator[Mention]:
    accounts = as_then(accounts_on_file(), Account, "ban", upload)
    before = Entry.objects.filter(created_at__lte=upload.received_at).order_by("pk").last()

    def find(row: Row) -> Mention | None:
        account, invoice = _named(row, accounts)
        bill = payments.bill_named(invoice)
        same = [
            each
            for each in payments.with_reference(account, payments.clean_reference(row["reference"]))
            if (each.entry_date, each.size) == (row["received"], row["amount"])
            and not (each.undoing and each.upload and each.upload.status == Upload.Status.WITHDRAWN)
        ]
        exact = [each for each in same if payments.bill_named(each.invoice) == bill]
        found = exact or [each for each in same if None in (bill, each.invoice)]
        values = {"invoice": invoice and invoice.number}
        return Mention(record=found[0].pk, after=before.pk if before else 0, values=values) if found else None

    return each_found(rows, find)


KIND = Kind(
    name="payments",
    title="Payments",
    about="Money received. Each payment goes to the invoice it names, then to the oldest.",
    columns=[
        columns.ACCOUNT.optional(),
        Column(
            "received",
            Day(),
            ("received date", "date received", "received on", "rcvd", "payment date", "paid", "deposit date"),
            help="The day that the funds were available.",
            loose=("date", "posting date", "post date", "posted date"),
        ),
        replace(
            columns.AMOUNT,
            synonyms=(*columns.AMOUNT.synonyms, "payment", "payment amount", "amount paid"),
            exact=(
                f"(net|total|actual)?({AMOUNT}(paid|pd)|(paid|pd){AMOUNT})(usd)?",
                f"({AMOUNT}|cash)(received|rcvd|recd|remitted|applied)|(received|remitted|remit|remittance|applied){AMOUNT}",
                f"(payment|pmt|pymt){AMOUNT}|(total|net)paid",
            ),
            loose=("credit", "credits", "credit amount", "deposits", "deposit amount", "check amount"),
        ),
        Column(
            "reference",
            Code(REFERENCE_LENGTH),
            ("ref", "ref no", "reference number", "check", "check no", "check number", "cheque", "trace number"),
            help="The check or transfer number.",
        ),
        INVOICE.optional(),
    ],
    one_of=[["account", "invoice"]],
    load=load,
    withdraw=withdraw,
)
