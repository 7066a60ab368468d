"""Jurisdictional factors: the carriers' reports, and the company's own."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from django.db.models import Q

from accounts.models import Account, Factor, Mention, Upload
from accounts.operations.factors import why_not_a_carriers, withdraw_factors
from accounts.queries.narrower_factors import filing_warnings
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.mentions import as_then, each_found, latest_change, mention, recover
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Percent
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Choice
from settlement.intake.rows import accounts_on_file, briefly, take_rows
from tariffs.engine.access.factors import AppliesTo, FactorKind
from tariffs.engine.wording import counted, first_few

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
    summary = take_rows(table, lambda row: record(row, accounts.if_named_in(row, "account"), job), key=KEY)
    summary.notes = briefly(filing_warnings(Factor.objects.filter(upload=job.upload).select_related("account")))
    return summary


def record(row: Row, account: Account | None, job: Job) -> str:
    """A second figure for the same day is added, and supersedes the first by being later."""
    if job.carrier and (why := why_not_a_carriers(row["factor"], account)):
        raise BadCell("factor", why)
    key = key_in(row, account)
    factor = Factor(percent=row["percent"], upload=job.upload, **key)
    factor.full_clean()
    standing = Factor.objects.filter(**key).order_by("pk").last()
    if had := job.comes_back and _id_before(job.upload, factor, key):
        same = Factor.objects.filter(pk=had).first()
        standing, factor.pk = (same, None) if same else (None, had)
    if standing and standing.percent == row["percent"]:
        mention(job.upload, Factor, standing.pk)
        return "unchanged"
    factor.save()
    return "changed" if standing else "added"


def _id_before(upload: Upload, factor: Factor, key: dict[str, Any]) -> int | None:
    """A file that comes back gives a factor the id that it had, so that a later figure goes on superseding it."""
    copies = Upload.objects.filter(kind=upload.kind, sha256=upload.sha256, status=Upload.Status.WITHDRAWN)
    copies = copies.filter(Q(place=upload.place) | Q(place=None, pk=upload.place))
    theirs = Q(upload__in=copies) | Q(id__in=Mention.objects.filter(upload__in=copies).values("record"))
    return Factor.history.filter(theirs, percent=factor.percent, **key).values_list("id", flat=True).first()


def key_in(row: Row, account: Account | None) -> dict[str, Any]:
    return {
        "account": account,
        "kind": row["factor"],
        "received_date": row["received"],
        "applies_to": row["applies_to"],
        "trunk_group": row["trunk_group"] or "",
        "state": row["state"] or "",
    }


def withdraw(upload: Upload) -> str:
    warnings = recover(upload.kind, "unchanged", repeats_in)
    removed, kept = withdraw_factors(upload)
    named = first_few([f"{each.account or 'the company'}'s {each}" for each in removed]) if removed else ""
    notes = [f"Removed: {counted(len(removed), 'factor')}{named and f' ({named})'}."]
    if kept:
        others = first_few(sorted({str(each.upload) for each in kept}))
        notes.append(f"Still on file, from {others}: {counted(len(kept), 'factor')}.")
    return " ".join(notes + warnings)


def repeats_in(upload: Upload, rows: list[Row]) -> Iterator[Mention]:
    accounts, after = as_then(accounts_on_file(), Account, "ban", upload), latest_change(Factor, upload)

    def find(row: Row) -> Mention | None:
        same = Factor.history.filter(percent=row["percent"], **key_in(row, accounts.if_named_in(row, "account")))
        found = same.filter(upload=upload).first() or same.filter(history_id__lte=after).order_by("id").last()
        return Mention(record=found.id, after=after) if found else None

    return each_found(rows, find)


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
