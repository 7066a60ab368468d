"""Putting a new filing's rates on file."""

from decimal import Decimal

from django.db import transaction

from recordkeeping.entering import validate_day
from recordkeeping.errors import Refusal
from recordkeeping.locks import INTAKE, lock
from tariffs.engine.new_filing import NewFiling, grid
from tariffs.engine.rates import RateTable, UsageRate
from tariffs.engine.wording import first_few
from tariffs.models import Tariff
from tariffs.operations.rates import record_rates
from tariffs.queries import TariffBook

YEARS_AHEAD = 10


@transaction.atomic
def file_rates(tariff: Tariff, filing: NewFiling, source: str) -> list[UsageRate]:
    """All of them or none. Gives the rows that it recorded."""
    validate_day(filing.effective, YEARS_AHEAD)
    lock(INTAKE)
    table = TariffBook(tariff).rates
    _check(filing, table)
    rows = filing.rows(table)
    if not rows:
        raise Refusal("No rate would change. Give a new figure, or a percentage for some of the rates that have one.")
    # Each row follows one for the very same traffic, so none can be wider than its author knows.
    record_rates(tariff, rows, source, replace=filing.replace, add=True)
    return rows


def _check(filing: NewFiling, table: RateTable) -> None:
    day = filing.effective
    rows = {line.row.slot: line.row for line in grid(table, day)}
    if gone := sorted({slot[0] for slot in {*filing.figures, *(filing.percent_of or ())} - rows.keys()}):
        raise Refusal(f"{first_few(gone)} has a rate that ends before {day}. To charge it again, add a rate.")
    if filing.percent is not None and filing.percent < Decimal(-100):
        raise Refusal("A rate cannot fall by more than 100%.")
    # Sent twice, a percentage would be taken twice.
    again = sorted({row.element for row in rows.values() if row.effective == day and filing.takes_percent(row)})
    if again and not filing.replace:
        raise Refusal(
            f"{first_few(again)} already has a rate from {day}, and the percentage would come on top of that. "
            "Give another day, or choose to replace the rates that start on this one."
        )
