"""What a carrier may send: a few kinds of file, for its own accounts, dated by our clock."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from accounts.models import Carrier
from settlement.intake.kind import Kind
from settlement.intake.kinds import all_kinds
from tariffs.engine.names import did_you_mean

if TYPE_CHECKING:
    from settlement.intake.reader.sheet import Sheet
    from settlement.intake.reader.table import Table


def kinds_for_carriers(today: date) -> dict[str, Kind]:
    """Each with its date column no longer needed, as today stands in for it."""
    return {name: _dated(kind, today) for name, kind in all_kinds().items() if kind.carriers_date_column}


def _dated(kind: Kind, today: date) -> Kind:
    dated = kind.by_name[kind.carriers_date_column].optional(today.isoformat())
    return replace(kind, columns=[dated if each.name == dated.name else each for each in kind.columns])


def without_claimed_date(sheet: "Sheet", column: str) -> "Sheet":
    places = {name: place for name, place in sheet.header.places.items() if name != column}
    constants = {name: value for name, value in sheet.constants.items() if name != column}
    notes = [f"The {column} date is the day on which the file came."] if column in sheet.header.places else []
    return replace(sheet, header=replace(sheet.header, places=places), constants=constants, notes=sheet.notes + notes)


def check_rows(table: "Table", kind: Kind, carrier: Carrier) -> None:
    """Another carrier's account gets the same answer as one that does not exist."""
    own = list(carrier.accounts.values_list("ban", flat=True))
    for row in table.rows():
        if row["account"] not in own:
            reason = (
                f"is not one of your accounts.{did_you_mean(row['account'], own)}" if row["account"] else "is blank."
            )
            table.refuse(row.number, "account", row["account"], reason)
        for column in (each for each in kind.staff_only if row[each] is not None):
            table.refuse(row.number, column, row[column], "is for the company to fill in.")
    table.check()
