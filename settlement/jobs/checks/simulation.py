"""What past bills would have been under other rates, factors or purchases."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from django.core.files import File
from django.db.models import Sum

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.billing.repricing import Repricer
from settlement.intake.kind import Options
from settlement.intake.loading import Loader, rehearsal
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO
from tariffs.engine.rates import RateTable
from tariffs.models import Tariff
from tariffs.queries import TariffBook, TariffShelf

# The kinds of file that bear on the price of access usage.
KINDS = ("rates", "tariff", "factors", "purchases", "accounts", "routes", "end_offices")

# Amounts by invoice number and jurisdiction.
Amounts = dict[tuple[int, str], Decimal]


class Change(NamedTuple):
    billed: Decimal = ZERO
    difference: Decimal = ZERO

    @property
    def simulated(self) -> Decimal:
        return self.billed + self.difference

    def data(self) -> dict[str, str]:
        return {name: f"{getattr(self, name):.2f}" for name in ("billed", "simulated", "difference")}


@dataclass
class Simulation:
    invoices: dict[int, Invoice]
    changes: dict[tuple[int, str], Change] = field(default_factory=dict)
    # Why an invoice could not be repriced, by number. It is in none of the figures.
    held: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def overall(self) -> Change:
        return self._summed(lambda invoice, jurisdiction: "").get("", Change())

    @property
    def by_carrier(self) -> dict[str, Change]:
        return self._summed(lambda invoice, jurisdiction: invoice.carrier_name)

    @property
    def by_jurisdiction(self) -> dict[str, Change]:
        return self._summed(lambda invoice, jurisdiction: jurisdiction)

    @property
    def by_invoice(self) -> dict[str, Change]:
        return self._summed(lambda invoice, jurisdiction: str(invoice))

    def data(self) -> dict[str, Any]:
        return {
            **self.overall.data(),
            "carriers": [{"carrier": name, **each.data()} for name, each in self.by_carrier.items()],
            "jurisdictions": [{"jurisdiction": name, **each.data()} for name, each in self.by_jurisdiction.items()],
            "invoices": [{"number": name, **each.data()} for name, each in self.by_invoice.items()],
            "held": [{"number": f"{number:06}", "reason": reason} for number, reason in self.held.items()],
            "notes": self.notes,
        }

    def _summed(self, key: Callable[[Invoice, str], str]) -> dict[str, Change]:
        sums: dict[str, Change] = defaultdict(Change)
        for (number, jurisdiction), change in self.changes.items():
            name = key(self.invoices[number], jurisdiction)
            sums[name] = Change(sums[name].billed + change.billed, sums[name].difference + change.difference)
        return dict(sorted(sums.items()))


def simulate(
    files: Sequence[Path | File], cuts: Mapping[str, Decimal], first: date | None, last: date | None, today: date
) -> Simulation:
    """Prices the same usage without and with the proposal, so that the difference is the proposal's alone.

    `cuts` are percentages off every usage rate, by tariff code. Nothing is stored.
    """
    _check(files, cuts, first, last)
    chosen = Invoice.objects.bills().standing().filter(bill_date__range=(first or date.min, last or date.max))
    result = Simulation(chosen.defer("details").in_bulk())
    before = _repriced(result, TariffShelf())
    with rehearsal():
        result.notes = [_load(file, today) for file in files]
        if unknown := set(cuts) - set(Tariff.objects.values_list("code", flat=True)):
            raise Refusal(f"There is no tariff {', '.join(sorted(unknown))}.")
        after = _repriced(result, _CutShelf(cuts))
    lines = InvoiceLine.objects.filter(invoice_id__among=result.invoices, ref__startswith=USAGE_REF).order_by()
    billed = {
        (n, j): amount for n, j, amount in lines.values_list("invoice_id", "jurisdiction").annotate(Sum("amount"))
    }
    for key in {*billed, *before, *after}:
        if key[0] not in result.held:
            result.changes[key] = Change(billed.get(key, ZERO), after.get(key, ZERO) - before.get(key, ZERO))
    return result


def _check(files: Sequence[object], cuts: Mapping[str, Decimal], first: date | None, last: date | None) -> None:
    if not files and not cuts:
        raise Refusal("Give a file of proposed rates, factors or purchases, or a percentage cut.")
    if first and last and first > last:
        raise Refusal(f"The first bill date, {first}, is after the last, {last}.")


def _load(file: Path | File, today: date) -> str:
    upload = Loader(today=today).rehearse(file, Options(replace=True))
    if upload.status == Upload.Status.REFUSED:
        raise Refusal(f"{upload.name} is refused:\n{upload.summary}")
    if upload.kind not in KINDS:
        raise Refusal(f"{upload.name} is a file of {upload.kind}. A simulation takes {', '.join(KINDS)}.")
    return f"{upload.name} ({upload.kind}): {' '.join(upload.summary.splitlines())}"


def _repriced(result: Simulation, shelf: TariffShelf) -> Amounts:
    amounts: Amounts = defaultdict(lambda: ZERO)
    invoices: Iterable[Invoice] = Invoice.objects.filter(pk__among=result.invoices).order_by("account_id", "pk")
    for _, of_account in groupby(invoices, lambda invoice: invoice.account_id):
        repricer = None
        for invoice in of_account:
            repricer = repricer or Repricer(invoice.account, shelf)
            try:
                for line in repricer.invoice_lines(invoice):
                    amounts[invoice.pk, line.jurisdiction] += line.amount
            except Hold as hold:
                result.held[invoice.pk] = str(hold)
    return amounts


class _CutShelf(TariffShelf):
    def __init__(self, cuts: Mapping[str, Decimal]) -> None:
        super().__init__()
        self._cuts = cuts

    def open(self, tariff_id: int) -> TariffBook:
        book = super().open(tariff_id)
        rates = (
            replace(rate, figure=rate.figure * (100 - self._cuts.get(rate.tariff, 0)) / 100) if rate.figure else rate
            for rate in book.rates.rates
        )
        book.rates = RateTable(book.code, rates)
        return book
