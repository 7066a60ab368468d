"""End offices, tandems and other wire centers."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import EndOffice
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Text
from settlement.intake.rows import briefly, save, take_rows

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

COORDINATE = Whole(most=99_999)


def load(table: "Table", job: Job) -> Summary:
    notes: list[str] = []

    def take(row: Row) -> str:
        if (row["v"] is None) != (row["h"] is None):
            raise BadCell("v" if row["v"] is None else "h", "is blank. V and H go together.")
        office = EndOffice.objects.filter(clli=row["end_office"]).first() or EndOffice()
        return save(
            office,
            {"clli": row["end_office"], "name": row["name"], "v": row["v"], "h": row["h"], "zone": row["zone"]},
            notes,
        )

    return replace(take_rows(table, take, key=["end_office"]), notes=briefly(notes))


KIND = Kind(
    name="end_offices",
    title="End offices",
    about="Wire centers, with their rate zones and the V and H coordinates from which a route's miles are worked out.",
    columns=[
        columns.END_OFFICE,
        Column("name", Text(100), ("office name", "wire center name")).optional(),
        Column("v", COORDINATE, ("vertical", "V coordinate", "V coord")).optional(),
        Column("h", COORDINATE, ("horizontal", "H coordinate", "H coord")).optional(),
        Column(
            "zone",
            Text(300),
            ("zones", "rate zone", "rate band", "ILEC area"),
            help="Several have ; between them.",
            loose=("density zone", "pricing zone", "zone name", "band"),
        ).optional(),
    ],
    one_of=[["name", "v+h", "zone"]],
    load=load,
    overwritten=lambda upload: True,
)
