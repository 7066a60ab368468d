"""Trunk groups, from which call records take their carrier, end office, direction and routing."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import TrunkGroup
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.shapes import Row
from settlement.intake.reader.values import Choice
from settlement.intake.rows import accounts_on_file, briefly, save, take_rows

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

WAYS = Choice({**columns.DIRECTIONS, "": ("both", "two-way", "2-way")})


def load(table: "Table", job: Job) -> Summary:
    accounts = accounts_on_file()
    notes: list[str] = []

    def take(row: Row) -> str:
        key = {"name": row["trunk_group"], "end_office": row["end_office"]}
        group = TrunkGroup.objects.filter(**key).first() or TrunkGroup(**key)
        values = {name: row[name] or "" for name in ("cic", "direction", "routing")}
        account = accounts.if_named_in(row, "account")
        if group.account and not account:
            # A row states the whole group, so one that moves to a CIC must not keep its old account.
            group.account = None
            group.save()
            notes.append(f"{group}: no longer has an account.")
            save(group, values, notes)
            return "changed"
        return save(group, {"account": account, **values}, notes)

    return replace(take_rows(table, take, key=["trunk_group", "end_office"]), notes=briefly(notes))


KIND = Kind(
    name="trunk_groups",
    title="Trunk groups",
    about="Each trunk group's end office, carrier, direction and routing, for call records that name only the group.",
    columns=[
        columns.TRUNK_GROUP,
        columns.END_OFFICE,
        columns.ACCOUNT.optional(),
        replace(columns.CIC, help="Leave this and the account blank for a group that carriers share.").optional(),
        replace(columns.DIRECTION, type=WAYS, help="Blank for a two-way group.").optional(),
        columns.ROUTING,
    ],
    load=load,
    overwritten=lambda upload: True,
)
