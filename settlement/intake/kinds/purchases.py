"""Carriers' Dedicated and Ethernet purchases that are billed elsewhere. They set a contract's discount."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from accounts.models import Carrier, Mention, Purchase, Upload
from accounts.operations.purchases import Recount, withdraw_purchases
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.mentions import as_then, latest_change, mention, recover
from settlement.intake.reader.dates import Month
from settlement.intake.reader.numbers import Money
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.rows import briefly, carriers_on_file, take_rows
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.wording import counted

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


def load(table: "Table", job: Job) -> Summary:
    carriers = carriers_on_file()
    sums: dict[tuple[int, date], Decimal] = {}

    def add_up(row: Row) -> str:
        key = carriers.named_in(row, "carrier").pk, row["month"]
        sums[key] = sums.get(key, ZERO) + row["amount"]
        return "summed"

    take_rows(table, add_up)
    summary = Summary(table.count, totals=[dollars(sum(sums.values(), ZERO))])
    for (carrier_id, month), amount in sums.items():
        summary.changes[record(carrier_id, month, amount, job, summary.notes)] += 1
    summary.notes = briefly(summary.notes)
    if len(sums) < table.count:
        summary.notes.append("Rows for the same carrier and month were added up.")
    return summary


def record(carrier_id: int, month: date, amount: Decimal, job: Job, notes: list[str]) -> str:
    values = {"amount": amount, "upload": job.upload}
    purchase, is_new = Purchase.objects.get_or_create(carrier_id=carrier_id, month=month, defaults=values)
    if is_new:
        return "added"
    given, amount = amount, amount + (purchase.amount if job.options.add else 0)
    if amount == purchase.amount:
        mention(job.upload, Purchase, carrier_id, month=str(month), amount=str(given))
        return "unchanged"
    notes.append(f"{purchase.carrier}, {month:%B %Y}: {dollars(purchase.amount)} becomes {dollars(amount)}.")
    purchase.amount, purchase.upload = amount, job.upload
    purchase.save()
    return "changed"


def withdraw(upload: Upload) -> str:
    warnings = recover(upload.kind, "unchanged", repeats_in)
    months = withdraw_purchases(upload)
    before, after = (sum((getattr(each, name) or ZERO for each in months), ZERO) for name in ("before", "after"))
    carriers = Carrier.objects.in_bulk({each.carrier_id for each in months})
    notes = [f"{carriers[each.carrier_id]}, {each.month:%B %Y}: {_outcome(each)}." for each in months]
    total = f"Added up afresh: {counted(len(months), 'month')}, from {dollars(before)} to {dollars(after)}."
    return " ".join([total, *briefly(notes), *warnings])


def _outcome(month: Recount) -> str:
    if month.after is None:
        return "nothing is on file" if month.before is None else f"{dollars(month.before)} is removed"
    source = f"from {month.source}" if month.source else "as staff entered it"
    if month.before == month.after:
        return f"{dollars(month.after)} stays, {source}"
    return f"{dollars(month.before or ZERO)} becomes {dollars(month.after)}, {source}"


def repeats_in(upload: Upload, rows: list[Row]) -> Iterator[Mention]:
    carriers, sums = as_then(carriers_on_file(), Carrier, "name", upload), dict[tuple[int, date], Decimal]()
    for row in rows:
        if carrier := carriers.get(row["carrier"]):
            sums[carrier.pk, row["month"]] = sums.get((carrier.pk, row["month"]), ZERO) + row["amount"]
    changed = set(Purchase.history.filter(upload=upload).values_list("carrier_id", "month"))
    for (carrier_id, month), amount in sums.items():
        if (carrier_id, month) not in changed:
            values = {"month": str(month), "amount": str(amount)}
            yield Mention(record=carrier_id, after=latest_change(Purchase, upload), values=values)


KIND = Kind(
    name="purchases",
    title="Purchases",
    about="A carrier's monthly Dedicated and Ethernet purchases that are billed outside this system.",
    columns=[
        columns.CARRIER,
        Column("month", Month(), ("period", "purchase month", "bill month", "billing month")),
        replace(columns.AMOUNT, type=Money(signed=True), synonyms=(*columns.AMOUNT.synonyms, "purchases", "spend")),
    ],
    load=load,
    withdraw=withdraw,
    overwritten=lambda upload: True,
)
