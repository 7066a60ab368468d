"""Disputes, and their outcomes. A dispute that comes again with `resolved` is resolved."""

from dataclasses import replace
from typing import TYPE_CHECKING

from settlement.intake import columns
from settlement.intake.invoices import INVOICE, invoice_named_in
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Text, YesNo
from settlement.intake.rows import accounts_on_file, take_rows
from settlement.ledger.models import Dispute, Invoice
from settlement.ledger.operations.disputes import file_dispute, resolve_dispute

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


def load(table: "Table", job: Job) -> Summary:
    accounts = accounts_on_file()
    taken: set[int] = set()

    def take(row: Row) -> str:
        return record(row, invoice_named_in(row, accounts.named_in(row, "account")), job, taken)

    return take_rows(table, take)


def record(row: Row, invoice: Invoice, job: Job, taken: set[int]) -> str:
    """`taken` are the disputes that the file's earlier rows stood for."""
    if row["resolved"] and row["credited"] is None:
        raise BadCell("credited", "is needed for a resolved dispute. Enter 0 if nothing was credited.")
    if row["credited"] and not row["resolved"]:
        raise BadCell("resolved", "is needed where an amount is credited.")
    known = on_file(row, invoice, job, taken)
    dispute = known or file_dispute(
        invoice,
        row["filed"],
        row["amount"],
        row["reason"],
        from_carrier=job.carrier is not None,
        accept_late=bool(row["accept_late"]),
        today=job.today,
    )
    taken.add(dispute.pk)
    if row["resolved"] and (dispute.resolved_date, dispute.credited) != (row["resolved"], row["credited"]):
        resolve_dispute(dispute, row["resolved"], row["credited"], today=job.today)
        return "resolved"
    return "unchanged" if known else "added"


def on_file(row: Row, invoice: Invoice, job: Job, taken: set[int]) -> Dispute | None:
    """The same bill, day, amount and reason. A resolution may word the reason its own way, if that leaves no doubt."""
    alike = Dispute.objects.filter(
        invoice__account_id=invoice.account_id, invoice__bill_date=invoice.bill_date, amount=row["amount"]
    )
    # A carrier's file is dated the day it comes, whatever it says.
    found = list(alike if job.carrier else alike.filter(filed_date=row["filed"]))
    if same := [each for each in found if each.reason.casefold().split() == row["reason"].casefold().split()]:
        return same[0]
    others = [each for each in found if each.pk not in taken] if row["resolved"] else []
    if len(others) > 1:
        raise BadCell("reason", "must be as it was filed, since several disputes have that invoice, day and amount.")
    return others[0] if others else None


KIND = Kind(
    name="disputes",
    title="Disputes",
    about="Claims against invoices. Load a dispute again, with resolved and credited filled in, to resolve it.",
    columns=[
        columns.ACCOUNT,
        INVOICE,
        Column("filed", Day(), ("filed date", "date filed", "filed on", "dispute date", "claim date")),
        replace(columns.AMOUNT, synonyms=(*columns.AMOUNT.synonyms, "disputed", "disputed amount", "amount disputed")),
        Column("reason", Text(4000, multiline=True), ("dispute reason", "claim reason", "explanation")),
        Column("resolved", Day(), ("resolved date", "date resolved", "resolved on", "resolution date")).optional(),
        Column("credited", Money(), ("credit", "credit amount", "amount credited"), help="0 if denied.").optional(),
        Column("accept_late", YesNo(), ("accepted late",), help="Yes takes a claim past the time limit.").optional(),
    ],
    load=load,
    carriers_date_column="filed",
    staff_only=("resolved", "credited", "accept_late"),
)
