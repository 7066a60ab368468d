"""The charges on a bill that belong to earlier periods, each with its reason. All come from the invoice's lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settlement.billing.limit import BARRED_REF
from settlement.billing.period import PRICE_CHANGED
from settlement.documents.statistics import minutes_billed
from settlement.documents.words import span
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.queries.accruals import COUNTED
from settlement.ledger.queries.periods import is_for_a_period
from tariffs.engine.access.refs import USAGE_REF, ref_bill_date
from tariffs.engine.access.working import factors_in
from tariffs.engine.lines import OWN_BILL_DATE, LineKind, total
from tariffs.engine.money import dollars, plain
from tariffs.engine.recurring import Reason
from tariffs.engine.traffic import INTRASTATE_VOIP, Jurisdiction
from tariffs.engine.wording import counted, first_few

# Each factor, with the jurisdiction that it gives minutes to. An earlier one moves the later ones' minutes too.
MOVED_BY = {"PIU": Jurisdiction.INTERSTATE.value, "PLU": Jurisdiction.LOCAL.value, "PVU": INTRASTATE_VOIP}


class PriorCharge(NamedTuple):
    reason: str
    lines: Sequence[InvoiceLine]

    @property
    def amount(self) -> Decimal:
        return total(self.lines)

    @property
    def days(self) -> str:
        days = [day for line in self.lines for day in (line.from_date, line.through_date) if day]
        return span(min(days), max(days)) if days else ""


def prior_charges(invoice: Invoice, lines: Iterable[InvoiceLine]) -> list[PriorCharge]:
    """In the order of their first lines. A void or a credit note has none, as all of it is about one invoice."""
    groups = defaultdict(list)
    for line in lines:
        if invoice.kind in Invoice.BILLS and is_prior(invoice, line):
            groups[_topic(line)].append(line)
    found = [each for members in groups.values() for each in _charges(members)]
    return sorted(found, key=lambda each: each.lines[0].position)


def is_prior(invoice: Invoice, line: InvoiceLine) -> bool:
    if line.ref.startswith(USAGE_REF):
        return ref_bill_date(line.ref) < invoice.bill_date
    if not is_for_a_period(line):
        return line.ref.startswith(COUNTED)
    if line.trace.get("stint") in (Reason.UNUSED_DAYS, Reason.MINIMUM) and line.through_date:
        # It adjusts a month that was billed ahead, but a stop within this period is news of this period.
        return line.through_date < invoice.from_date
    if OWN_BILL_DATE in line.trace:
        return date.fromisoformat(line.trace[OWN_BILL_DATE]) < invoice.bill_date
    return bool(line.reverses_id or (line.through_date and line.through_date < invoice.from_date))


def _topic(line: InvoiceLine) -> tuple[object, ...]:
    """The same for the lines that are explained together."""
    if line.ref.startswith(USAGE_REF):
        return USAGE_REF, ref_bill_date(line.ref)
    if line.ref.startswith((COUNTED, BARRED_REF)):
        return (line.ref,)
    if line.kind in (LineKind.TAX, LineKind.TOLL, LineKind.DISCOUNT):
        return (line.kind == LineKind.TAX,)
    return line.circuit, line.plan, "" if line.circuit or line.plan else line.ref


def _charges(lines: Sequence[InvoiceLine]) -> Iterator[PriorCharge]:
    if not lines[0].ref.startswith(USAGE_REF):
        yield PriorCharge(_other_reason(lines), lines)
        return
    repriced = {line.ref for line in lines if line.reverses_id and PRICE_CHANGED in line.trace["steps"][0]}
    # A new element or discount takes nothing back, and brings no minutes or queries.
    moved = {line.ref for line in lines if line.reverses_id or line.minutes or line.kind == LineKind.QUERY} - repriced
    if usage := [line for line in lines if line.ref in moved]:
        yield PriorCharge(_usage_reason(usage), usage)
    if prices := [line for line in lines if line.ref not in moved]:
        yield PriorCharge(_price_reason(prices), prices)


def _usage_reason(lines: Sequence[InvoiceLine]) -> str:
    minutes = sum(line.minutes for line in lines)
    if not any(line.reverses_id for line in lines):
        return f"Usage not billed before: {counted(minutes, 'minute') if minutes else '8YY queries'}"
    change = f"{counted(abs(minutes), 'minute')} {'more' if minutes > 0 else 'fewer'}"
    return f"Usage corrected on {_invoices(lines)}: {change if minutes else 'the same minutes in all'}"


def _price_reason(lines: Sequence[InvoiceLine]) -> str:
    where = f" on {invoices}" if (invoices := _invoices(lines)) else ""
    changes = {"Factor": _new_factors(lines), "Rate": _new_rates(lines)}
    if said := [f"{noun} corrected{where}: {first_few(names, 2)}" for noun, names in changes.items() if names]:
        return ". ".join(said)
    if all(line.kind == LineKind.DISCOUNT for line in lines):
        return f"Contract discount corrected{where}"
    return f"Price corrected{where}: {first_few(sorted({line.description for line in lines}), 2)}"


def _new_factors(lines: Sequence[InvoiceLine]) -> list[str]:
    minutes = minutes_billed(lines)
    name = next((name for name, jurisdiction in MOVED_BY.items() if minutes[jurisdiction]), None)
    percents = {used.percent for line in lines for used in factors_in(line) if used.name == name}
    return [f"{name} now {plain(percent)}%" for percent in sorted(percents)]


def _new_rates(lines: Sequence[InvoiceLine]) -> list[str]:
    charges = [line for line in lines if line.kind in (LineKind.USAGE, LineKind.QUERY)]
    was = {_charge(line): line.rate for line in charges if line.reverses_id}
    pairs = ((line, was.get(_charge(line), line.rate)) for line in charges if not line.reverses_id)
    return sorted({f"{x.description} from {dollars(old)} to {dollars(x.rate)}" for x, old in pairs if old != x.rate})


def _charge(line: InvoiceLine) -> tuple[object, ...]:
    return line.ref, line.description, line.jurisdiction, line.from_date


def _other_reason(lines: Sequence[InvoiceLine]) -> str:
    line = lines[0]
    if line.ref.startswith((COUNTED, BARRED_REF)):
        return line.description
    if line.kind == LineKind.TAX:
        return "Tax for earlier periods"
    if line.kind in (LineKind.TOLL, LineKind.DISCOUNT):
        subject = "Calls"
    else:
        subject = f"Circuit {line.circuit}" if line.circuit else f"Plan {line.plan}" if line.plan else line.description
    if invoices := _invoices(lines):
        return f"{subject}: corrected on {invoices}"
    return f"{subject}: not {'credited' if total(lines) < 0 else 'billed'} before"


def _invoices(lines: Iterable[InvoiceLine]) -> str:
    """Those that the lines take something back from."""
    numbers = sorted({line.trace["reverses"]["invoice"] for line in lines if "reverses" in line.trace})
    return f"invoice{'s' * (len(numbers) > 1)} {first_few(numbers, 2)}" if numbers else ""
