"""The company that sends the bills."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import Company
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.problems import bad_file
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Choice, Code, Emails, Text
from settlement.intake.rows import save, take_rows

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

LINES = Text(500, multiline=True)


def load(table: "Table", job: Job) -> Summary:
    if table.count > 1:
        raise bad_file(f"One company sends the bills, but the file has {table.count:,} rows.")
    notes: list[str] = []

    def take(row: Row) -> str:
        values = {"name" if name == "company" else name: value for name, value in row.items()}
        return save(Company.current(), values | {"ocn": row["ocn"] and row["ocn"].zfill(4)}, notes)

    return replace(take_rows(table, take), notes=notes)


KIND = Kind(
    name="company",
    title="Company",
    about="Your own name and addresses, as invoices print them. One row.",
    columns=[
        Column("company", Text(), ("company name",)),
        Column("address", LINES).optional(),
        Column("remit_to", LINES, ("remit to address", "remittance address"), help="If not the address.").optional(),
        Column("ocn", Code(4, upper=True), help="The operating company number.").optional(),
        Column("payment_instructions", LINES, help="Bank details, for example.").optional(),
        Column("email", Emails(), ("email address",), help="For questions and disputes.").optional(),
        Column("phone", Text(40), ("telephone", "phone number")).optional(),
        Column(
            "first_invoice_number",
            Whole(least=1),
            ("first invoice", "next invoice number", "starting invoice number"),
            help="To go on from your old system's numbers.",
        ).optional(),
        Column("review", Choice(Company.Review.values), help="Which bills wait for approval.").optional(),
        Column("review_percent", Whole(most=1000), help="The change that makes a bill unusual, such as 20.").optional(),
    ],
    one_of=[["address", "remit_to"]],
    load=load,
    overwritten=lambda upload: True,
)
