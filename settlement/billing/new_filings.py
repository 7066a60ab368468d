"""A new filing, with what it does to the price sheet and to invoices."""

from contextlib import nullcontext
from dataclasses import dataclass
from hashlib import sha256

from django.db import transaction

from recordkeeping.locks import INTAKE, lock
from recordkeeping.transactions import rolled_back
from settlement.billing.out_of_date import look_again
from settlement.billing.price_previews import PricesBefore
from tariffs.engine.access.sheet.sheets import PriceSheet
from tariffs.engine.new_filing import NewFiling
from tariffs.engine.rates import UsageRate
from tariffs.models import Tariff
from tariffs.operations.new_filings import file_rates
from tariffs.queries import TariffBook


@dataclass(frozen=True, kw_only=True)
class Filed:
    rates: list[UsageRate]
    notes: list[str]
    prices: list[PriceSheet]
    # The same so long as the filing and the rates that it follows are.
    digest: str


@transaction.atomic
def make_filing(tariff: Tariff, filing: NewFiling, source: str, *, dry_run: bool = False) -> Filed:
    """The notes of a dry run also name the invoices that it would put out of date."""
    lock(INTAKE)
    table, before = TariffBook(tariff).rates, PricesBefore([tariff.code])
    with rolled_back() if dry_run else nullcontext():
        rates = file_rates(tariff, filing, source)
        notes = list(filing.notes(table))
        if dry_run and (news := look_again().sentences()):
            notes.append(f"Once it is saved: {' '.join(news)}")
        digest = sha256(repr((rates, list(filing.changes(table)))).encode()).hexdigest()
        return Filed(rates=rates, notes=notes, prices=before.sheets(), digest=digest)
