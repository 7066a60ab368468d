"""Tax rates, and the recovery of the Oklahoma Universal Service Fund."""

import re
from typing import TYPE_CHECKING

from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money, Percent
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Choice, Text
from settlement.intake.rows import briefly, save, take_rows
from settlement.ledger.models import TaxRate
from tariffs.engine.taxes import TaxBase

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

BASES: dict[str, tuple[str, ...]] = {base.value: () for base in TaxBase}
BASES |= {TaxBase.ALL.value: ("any", "all charges"), TaxBase.RETAIL_INTRASTATE.value: ("intrastate retail",)}
STATE_FUND = re.compile(r"(?i)\bOUSF\b|\b(Oklahoma|OK) (USF|universal service)")


def load(table: "Table", job: Job) -> Summary:
    notes: list[str] = []
    summary = take_rows(table, lambda row: record(row, notes), key=("tax", "state", "effective"))
    summary.notes = briefly(notes)
    return summary


def record(row: Row, notes: list[str]) -> str:
    if row["percent"] is not None and row["flat_amount"] is not None:
        raise BadCell("flat_amount", "cannot stand beside a percentage. Give one or the other.")
    is_fund = STATE_FUND.search(row["tax"])
    key = {"state": row["state"] or ("OK" if is_fund else ""), "effective_date": row["effective"]}
    same_tax = TaxRate.objects.filter(name__iexact=row["tax"], state=key["state"])
    rate = same_tax.filter(**key).first() or TaxRate(name=row["tax"], **key)
    # A new rate of a known tax is on the same charges as before.
    usual = TaxBase.RETAIL_INTRASTATE if is_fund else TaxBase.ALL
    base = row["applies_to"] or same_tax.values_list("applies_to", flat=True).first() or usual.value
    setattr(rate, "percent" if row["percent"] is None else "flat_amount", None)
    return save(rate, {"applies_to": base, "percent": row["percent"], "flat_amount": row["flat_amount"]}, notes)


KIND = Kind(
    name="taxes",
    title="Taxes",
    about="Dated tax rates and the Oklahoma USF, each a percentage or a flat amount a bill.",
    columns=[
        Column("tax", Text(100), ("tax name", "surcharge"), help="The name that invoices print."),
        Column(
            "effective",
            Day(years_ahead=10),
            ("effective date", "effective from"),
            help="The first bill date it applies to.",
        ),
        Column("percent", Percent(places=6), ("percentage", "pct", "tax rate", "rate"), help="4.5 or 4.5%.").optional(),
        Column("flat_amount", Money(summed=False), ("flat", "flat fee", "amount"), help="For each bill.").optional(),
        Column(
            "applies_to",
            Choice(BASES),
            ("applies", "base"),
            help="Left blank: as before; else retail_intrastate for the Oklahoma USF, and all for a tax.",
        ).optional(),
        columns.STATE.optional(),
    ],
    one_of=[["percent", "flat_amount"]],
    load=load,
)
