"""The transport routes that per-mile elements charge for."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import EndOffice, Route
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Percent, Whole
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Clli
from settlement.intake.rows import Register, accounts_on_file, briefly, save, take_rows

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


def load(table: "Table", job: Job) -> Summary:
    accounts, offices = accounts_on_file(), Register("an office", EndOffice.objects.all())
    notes: list[str] = []

    def take(row: Row) -> str:
        key = {
            "end_office": EndOffice.objects.get_or_create(clli=row["end_office"])[0],
            "routing": row["routing"] or "",
            "account": accounts.if_named_in(row, "account"),
            "effective_date": row["effective"],
        }
        route = Route.objects.filter(**key).first() or Route(**key)
        values = {name: row[name] for name in ("miles", "billing_percent")}
        return save(route, {"far_end": offices.if_named_in(row, "far_end"), **values}, notes)

    summary = take_rows(table, take, key=["end_office", "routing", "account", "effective"])
    return replace(summary, notes=briefly(notes))


KIND = Kind(
    name="routes",
    title="Routes",
    about="Each end office's transport miles, and the company's meet-point share of them.",
    columns=[
        columns.END_OFFICE,
        Column("miles", Whole(most=9_999), ("mileage", "airline miles"), help="From V and H, if blank.").optional(),
        Column("far_end", Clli(), ("tandem", "tandem CLLI", "serving wire center", "SWC")).optional(),
        Column(
            "billing_percent",
            Percent(),
            ("BP", "BIP", "billing percentage", "meet point", "meet point percent", "meet point percentage"),
            help="The company's share of a meet-point route. 100, if blank.",
        ).optional(),
        replace(columns.ROUTING, help="Blank means both.").optional(),
        replace(columns.ACCOUNT, help="Blank means all.").optional(),
        Column("effective", Day(), ("effective date",), help="For periods that end on or after it.").optional(),
    ],
    one_of=[["miles", "far_end"]],
    load=load,
    overwritten=lambda upload: True,
)
