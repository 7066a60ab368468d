"""Carriers' Dedicated and Ethernet purchases that are billed elsewhere. They set a contract's discount."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from accounts.models import Purchase, Upload
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Month
from settlement.intake.reader.numbers import Money
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.rows import briefly, carriers_on_file, take_rows
from tariffs.engine.money import ZERO, dollars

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
    amount += purchase.amount if job.options.add else 0
    if is_new or amount == purchase.amount:
        return "added" if is_new else "unchanged"
    notes.append(f"{purchase.carrier}, {month:%B %Y}: {dollars(purchase.amount)} becomes {dollars(amount)}.")
    purchase.amount, purchase.upload = amount, job.upload
    purchase.save()
    return "changed"


def withdraw(upload: Upload) -> str:
    """Each month goes back to the amount it had before."""
    for purchase in Purchase.objects.filter(upload=upload):
        others = purchase.history.exclude(upload=upload).exclude(upload__status=Upload.Status.WITHDRAWN)
        if before := others.order_by("history_id").last():
            purchase.amount, purchase.upload_id = before.amount, before.upload_id
            purchase.save()
        else:
            purchase.delete()
    return "Invoices already issued keep their discount."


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
