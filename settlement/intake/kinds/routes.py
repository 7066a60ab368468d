"""The transport routes that per-mile elements charge for."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import EndOffice, Route
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Percent, Whole
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Clli, Text
from settlement.intake.rows import Register, accounts_on_file, briefly, save, take_rows
from tariffs.engine.network import name_key

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


def load(table: "Table", job: Job) -> Summary:
    accounts, offices = accounts_on_file(), Register("an office", EndOffice.objects.all())
    earlier = set(Route.objects.values_list("pk", flat=True))
    notes: list[str] = []

    def take(row: Row) -> str:
        key = {
            "end_office": EndOffice.objects.get_or_create(clli=row["end_office"])[0],
            "routing": row["routing"] or "",
            "account": accounts.if_named_in(row, "account"),
            "effective_date": row["effective"],
        }
        segment = row["segment"] or ""
        beside = list(Route.objects.filter(**key))
        route = next((each for each in beside if name_key(each.segment) == name_key(segment)), None)
        for other in beside:
            if job.options.replace and other.pk in earlier and bool(other.segment) != bool(segment):
                notes.append(f"{other} is replaced by {'its segments' if segment else 'the whole route'}.")
                other.delete()
        route = route or Route(segment=segment, **key)
        values = {name: row[name] for name in ("miles", "billing_percent", "terminations")}
        return save(route, {"far_end": offices.if_named_in(row, "far_end"), **values}, notes)

    summary = take_rows(table, take, key=["end_office", "routing", "account", "effective", "segment"])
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
        Column(
            "segment", Text(40), ("route segment", "leg"), help="For a route of several parts: this part's name."
        ).optional(),
        Column("terminations", Whole(most=99), ("terms",), help="If blank, 2, or 1 at a meet point.").optional(),
    ],
    one_of=[["miles", "far_end"]],
    load=load,
    overwritten=lambda upload: True,
)
