"""Jurisdictional factors: the carriers' reports, and the company's own."""

from typing import TYPE_CHECKING

from accounts.models import Account, Factor, Upload
from recordkeeping.errors import Refusal
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Percent
from settlement.intake.reader.problems import BadCell, listed
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Choice
from settlement.intake.rows import accounts_on_file, take_rows
from settlement.ledger.models import Invoice
from tariffs.engine.access.factors import REPORTED_KINDS, AppliesTo, FactorKind

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

FACTORS = {kind.value: () for kind in FactorKind} | {
    FactorKind.PVU.value: ("agreed PVU",),
    FactorKind.PVU_DEFAULT.value: ("default PVU",),
}
SCOPES = {AppliesTo.ALL.value: ("any", "both"), **columns.DIRECTIONS, "8yy": columns.TRAFFICS["8yy"]}
KEY = ("account", "factor", "received", "applies_to", "trunk_group", "state")


def load(table: "Table", job: Job) -> Summary:
    accounts = accounts_on_file()
    return take_rows(table, lambda row: record(row, accounts.if_named_in(row, "account"), job), key=KEY)


def record(row: Row, account: Account | None, job: Job) -> str:
    """A second figure for the same day is added, and supersedes the first by being later."""
    if job.carrier and row["factor"] not in REPORTED_KINDS:
        raise BadCell("factor", f"is not a carrier's to report. Send a {listed(REPORTED_KINDS)}.")
    key = {
        "account": account,
        "kind": row["factor"],
        "received_date": row["received"],
        "applies_to": row["applies_to"],
        "trunk_group": row["trunk_group"] or "",
        "state": row["state"] or "",
    }
    if account and account.state and row["state"] not in (None, account.state):
        raise BadCell("state", f"is not the account's state, which is {account.state}.")
    standing = Factor.objects.filter(**key).order_by("pk").last()
    if standing and standing.percent == row["percent"]:
        return "unchanged"
    factor = Factor(percent=row["percent"], upload=job.upload, **key)
    factor.full_clean()
    factor.save()
    return "changed" if standing else "added"


def withdraw(upload: Upload) -> None:
    for factor in Factor.objects.filter(upload=upload):
        later = Invoice.objects.filter(bill_date__gt=factor.received_date)
        if invoice := (later.filter(account_id=factor.account_id) if factor.account_id else later).first():
            raise Refusal(f"The {factor} applies to the bill of {invoice.bill_date}. Load a newer factor instead.")
        factor.delete()


KIND = Kind(
    name="factors",
    title="Factors",
    about="PIU, PSU and PVU reports. Each applies from the first bill dated after the day it was received.",
    columns=[
        Column("factor", Choice(FACTORS), ("factor type", "factor name", "type")),
        Column("percent", Percent(), ("percentage", "pct", "value", "factor value"), help="40 or 40%, not 0.4."),
        Column("received", Day(), ("received date", "date received", "received on", "rcvd")),
        columns.ACCOUNT.optional(),
        Column("applies_to", Choice(SCOPES), ("applies", "scope", "direction", "dir", "traffic")).optional("all"),
        columns.TRUNK_GROUP.optional(),
        columns.STATE.optional(),
    ],
    load=load,
    withdraw=withdraw,
    overwritten=lambda upload: True,
    carriers_date_column="received",
)
