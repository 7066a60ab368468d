"""Area codes: NANPA's report as it is published, or a plain list."""

import re
from typing import TYPE_CHECKING

from settlement.intake.calls.area_codes import TOLL_FREE, area_codes
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import State, Style, Text, YesNo
from settlement.intake.rows import briefly, take_rows
from settlement.usage.models import AreaCode
from tariffs.engine.names import squeeze

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

UNITED_STATES = ("", "us", "usa", "unitedstates")


def load(table: "Table", job: Job) -> Summary:
    known = area_codes()
    notes: list[str] = []

    def take(row: Row) -> str:
        code, place = str(row["area_code"]), _place(row, table.style)
        old = known.get(code)
        if not place:
            return "with no place"
        if place == old:
            return "unchanged"
        AreaCode.objects.update_or_create(code=code, defaults={"place": place})
        known[code] = place
        notes.append(f"{code} goes from {old} to {place}." if old else f"{code} is in {place}.")
        return "changed" if old else "added"

    summary = take_rows(table, take, key=["area_code"])
    summary.notes = briefly(notes)
    return summary


def _place(row: Row, style: Style) -> str:
    """Nothing for a code that is not yet assigned, or that serves no one place."""
    location, country = row["location"] or "", row["country"] or ""
    if squeeze(TOLL_FREE) in (squeeze(row["service"] or ""), squeeze(location)):
        # Codes such as 822 are only set aside for toll-free service.
        return "" if row["in_service"] is False else TOLL_FREE
    if row["assigned"] is False or row["use"] == "N" or not location:
        return ""
    if squeeze(country) not in UNITED_STATES:
        return country.upper()
    try:
        return State().read(re.sub("(?i)^CNMI$", "MP", location), style)
    except ValueError as error:
        raise BadCell("location", f"{error} A place outside the United States needs its country.") from None


KIND = Kind(
    name="area_codes",
    title="Area codes",
    about="NANPA's area code report, to add the codes that are newer than this program.",
    columns=[
        Column("area_code", Whole(least=200, most=999), ("NPA", "NPA_ID")),
        Column("location", Text(60), ("state",), help='A state or territory, or "toll-free".').optional(),
        Column("country", Text(60), help="US, if blank.").optional(),
        Column("service", Text()).optional(),
        Column("use", Text(), help="N for a code that serves no one place.").optional(),
        Column("assigned", YesNo()).optional(),
        Column("in_service", YesNo()).optional(),
    ],
    load=load,
    overwritten=lambda upload: True,
)
