"""Payments, as a bank or a lockbox reports them. Files may overlap: a payment seen before is passed over."""

from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.intake import columns
from settlement.intake.invoices import INVOICE, invoice_named_in
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code
from settlement.intake.rows import accounts_on_file, briefly, take_rows
from settlement.ledger.models import Payment
from settlement.ledger.operations.payments import REFERENCE_LENGTH, AlreadyPosted, record_payment, reverse_entry
from tariffs.engine.money import ZERO, dollars

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


def load(table: "Table", job: Job) -> Summary:
    accounts = accounts_on_file()
    posted: list[Decimal] = []
    notes: list[str] = []

    def post(row: Row) -> str:
        account = accounts.named_in(row, "account")
        invoice = None if row["invoice"] is None else invoice_named_in(row, account)
        try:
            record_payment(account, row["received"], row["amount"], row["reference"], invoice, job.upload)
        except AlreadyPosted as repeat:
            notes.append(f"Row {row.number}: {repeat}")
            return "already posted"
        except Refusal as refusal:
            raise BadCell("reference" if row["amount"] else "amount", str(refusal)) from None
        posted.append(row["amount"])
        return "added"

    summary = take_rows(table, post)
    summary.totals, summary.notes = [f"{dollars(sum(posted, ZERO))} posted"], briefly(notes)
    return summary


def withdraw(upload: Upload) -> str:
    for payment in Payment.objects.standing().filter(upload=upload).order_by("account_id", "id"):
        reverse_entry(payment, f"The file {upload} was withdrawn.")
    return "Its payments are reversed, and the next bills will show that."


KIND = Kind(
    name="payments",
    title="Payments",
    about="Money received. Each payment goes to the invoice it names, then to the oldest.",
    columns=[
        columns.ACCOUNT,
        Column(
            "received",
            Day(),
            ("received date", "date received", "received on", "rcvd", "payment date", "paid", "deposit date", "date"),
            help="The day that the funds were available.",
        ),
        replace(columns.AMOUNT, synonyms=(*columns.AMOUNT.synonyms, "payment", "payment amount", "amount paid")),
        Column(
            "reference",
            Code(REFERENCE_LENGTH),
            ("ref", "ref no", "reference number", "check", "check no", "check number", "cheque", "trace number"),
            help="The check or transfer number.",
        ),
        INVOICE.optional(),
    ],
    load=load,
    withdraw=withdraw,
)
