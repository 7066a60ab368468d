"""The exchanges of each local calling area."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import Exchange
from settlement.intake.exchanges import follow_exchanges
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Text
from settlement.intake.rows import briefly, save, take_rows

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

THREE_DIGITS = Whole(least=200, most=999)


def load(table: "Table", job: Job) -> Summary:
    on_file = {(each.npa, each.nxx, each.effective_date): each for each in Exchange.objects.all()}
    notes: list[str] = []

    def take(row: Row) -> str:
        npa, nxx, day = str(row["npa"]), str(row["nxx"]), row["effective"]
        exchange = on_file.setdefault((npa, nxx, day), Exchange(npa=npa, nxx=nxx, effective_date=day))
        return save(exchange, {"local_area": row["local_area"]}, notes)

    summary = take_rows(table, take, key=["npa", "nxx", "effective"])
    return replace(summary, notes=[*briefly(notes), *(() if table.problems else follow_exchanges())])


KIND = Kind(
    name="exchanges",
    title="Exchanges",
    about="Each exchange's local areas, by which calls are found to be local for an account with a local tariff.",
    columns=[
        Column("npa", THREE_DIGITS, ("area code",)),
        Column("nxx", THREE_DIGITS, ("prefix", "CO code", "central office code")),
        Column(
            "local_area",
            Text(500),
            ("local areas", "local calling area", "calling area", "LCA", "MTA"),
            help="Several have ; between them.",
        ),
        Column("effective", Day(), ("effective date",), help="For a change of areas: its first day.").optional(),
    ],
    load=load,
    overwritten=lambda upload: True,
)
