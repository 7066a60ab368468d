"""Working out by how much the invoices of one period are out of date."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from settlement.billing.billed import LEFT, Batch
from settlement.billing.models import BilledUsage, Difference
from settlement.billing.period import AccessPeriod
from settlement.billing.period_tax import TAX_PART, TaxPeriod
from settlement.billing.pricing import Pricer
from tariffs.engine.access.differences import priced_alike
from tariffs.engine.access.factors import FactorKind
from tariffs.engine.lines import Hold, total
from tariffs.engine.money import ZERO, plain, to_cents


@dataclass
class Found:
    parts: dict[str, Any] = field(default_factory=dict)
    amount: Decimal = ZERO
    held: str = ""
    # Why it needs no decision, if it needs none, and the day after which a bill takes it.
    settled: str = ""
    after_date: date = date.min


def find(pricer: Pricer, own_bill_date: date, left: Sequence[Difference]) -> dict[int, Found]:
    """By invoice number. `left` are the period's differences that staff let stand."""
    period, taxes = AccessPeriod(pricer, own_bill_date), TaxPeriod.of(pricer.bill.account, own_bill_date)
    left_parts = {key: part for each in sorted(left, key=lambda each: each.pk) for key, part in each.parts.items()}
    found: dict[int, Found] = defaultdict(Found)
    for ref in list(period.billed.batches):
        for batch in period.out_of_date(ref):
            _note(found[batch.invoice_number], period, batch, left_parts.get(batch.key))
    now = [tax.facts() for tax in taxes.now]
    if taxes.out_of_date and left_parts.get(TAX_PART) != now:
        found[min(taxes.out_of_date)].parts[TAX_PART] = now
    found, rounding = _with_amounts(found, period, taxes), _rounding(period, taxes)
    priced = [number for number, each in found.items() if not each.held]
    if not (rounding and priced):
        return found or _with_amounts(rounding, period, taxes)
    # One bill puts the period right, with no cent left for the next.
    for each in rounding.values():
        found[max(priced)].parts |= each.parts
    return _with_amounts(found, period, taxes)


def _with_amounts(found: dict[int, Found], period: AccessPeriod, taxes: TaxPeriod) -> dict[int, Found]:
    for each in found.values():
        if each.parts and not each.held:
            lines = period.correction(list(period.billed.rows.values()), each.parts).lines
            each.amount = total([*lines, *taxes.lines(lines, restate=TAX_PART in each.parts)])
            # Or the period's charges would go on bearing two sets of taxes.
            each.settled = each.settled if each.amount else "It changes no amount, but for rounding."
    return {number: each for number, each in found.items() if each.amount or each.held or TAX_PART in each.parts}


def _note(found: Found, period: AccessPeriod, batch: Batch, left: dict[str, str] | None) -> None:
    part = {"rows": BilledUsage.runs_of(row.id for row in batch.rows)}
    try:
        owed = period.priced_now(batch.rows)
        if _stays_left(period, batch, left):
            return
    except Hold as hold:
        if not (left and "held" in left):
            found.parts[batch.key], found.held = {**part, "held": str(hold)}, str(hold)
        return
    whole = total(owed) - total(batch.lines)
    # No more stays left than there is, so a price that has gone back leaves nothing to decide.
    kept = sorted((ZERO, _left_before(period, batch, left), whole))[1]
    if not kept or kept != whole:
        figures = {"owed": total(owed), "whole": whole, LEFT: kept}
        found.parts[batch.key] = part | {name: f"{amount:.2f}" for name, amount in figures.items()}
        if day := _ordered(period, batch):
            found.settled, found.after_date = "Staff ordered earlier bills adjusted to the agreed PVU.", day


def _stays_left(period: AccessPeriod, batch: Batch, left: dict[str, str] | None) -> bool:
    """Whether the prices are still as they were when a difference was left, whatever usage has gone since."""
    if left and "owed" in left:
        return total(period.priced_now(period.billed.named(left["rows"]))) == Decimal(left["owed"])
    charged = [line for line in batch.lines if LEFT not in line.trace]
    return len(charged) < len(batch.lines) and priced_alike(charged, period.priced_now(batch.rows))


def _left_before(period: AccessPeriod, batch: Batch, left: dict[str, str] | None) -> Decimal:
    if not (left and "whole" in left):
        return -total(line for line in batch.lines if LEFT in line.trace)
    then, now = (sum(row.milliseconds for row in rows) for rows in (period.billed.named(left["rows"]), batch.rows))
    return to_cents(Fraction(Decimal(left["whole"])) * now / then) if then else Decimal(left["whole"])


def _ordered(period: AccessPeriod, batch: Batch) -> date | None:
    """The day on which an agreed PVU came that reaches back to this batch, and differs from its own (Cox §3.6.3.7)."""
    day = period.own_bill_date
    used = {line.trace["pvu"]["percent"] for line in batch.lines if "pvu" in line.trace}
    orders = [
        report
        for report in period.pricer.factor_file.reports
        if report.kind == FactorKind.PVU and report.adjusts_from and report.adjusts_from <= day <= report.received
    ]
    latest = max(orders, key=lambda report: (report.received, report.id), default=None)
    return latest.received if latest and used - {plain(latest.percent)} else None


def _rounding(period: AccessPeriod, taxes: TaxPeriod) -> dict[int, Found]:
    """A void or a rebill can leave a period's usage or tax rounded in several parts, where one bill rounds once."""
    apart = [
        batch
        for ref, batches in list(period.billed.batches.items())
        if not all(batch.rounded_apart for batch in batches) and period.is_rounded_apart(ref)
        for batch in batches
    ]
    parts: dict[str, Any] = {batch.key: {} for batch in apart}
    numbers = [batch.invoice_number for batch in apart]
    if not (taxes.has_merged_lines or taxes.out_of_date) and taxes.invoices and total(taxes.lines([])):
        parts[TAX_PART], numbers = [tax.facts() for tax in taxes.now], [*numbers, *taxes.invoices]
    return {max(numbers): Found(parts, settled="It is only rounding.")} if parts else {}
