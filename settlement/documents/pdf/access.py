"""An invoice's pages on switched access: the summaries, the factors and discount, then each end office."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from reportlab.platypus import Flowable

from settlement.documents.pdf import statistics
from settlement.documents.pdf.detail import detail_table, grouped, heading
from settlement.documents.pdf.layout import WIDTH, Column, Row, Total, paragraph, table
from settlement.documents.prior_periods import is_prior
from settlement.documents.statistics import group_of, recorded
from settlement.documents.words import jurisdiction_name, span, traffic_name
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.access.working import FACTORS as FACTOR_KEYS
from tariffs.engine.access.working import FLOOR_KEY, OverFloor, Working, factors_in
from tariffs.engine.lines import LineKind, total
from tariffs.engine.money import dollars, figure, plain
from tariffs.engine.traffic import Jurisdiction
from tariffs.engine.wording import counted, in_section

KIND_COLUMNS = {LineKind.USAGE: "Usage charges", LineKind.QUERY: "Query charges", LineKind.DISCOUNT: "Discount"}
SUMMARY = (
    Column("Jurisdiction", 120),
    *(Column(title, 80, right=True) for title in ("Minutes", *KIND_COLUMNS.values(), "Total")),
)
FACTORS = (Column("Factor", 60), Column("Usage of", 120), Column("Where it came from", WIDTH - 180))


def sections(invoice: Invoice, lines: Sequence[InvoiceLine]) -> Iterator[Flowable]:
    if not lines:
        return
    has_local = any(line.jurisdiction == Jurisdiction.LOCAL for line in lines)
    yield from heading(f"{'Usage' if has_local else 'Switched access'} by jurisdiction")
    rows = [_sums(jurisdiction_name(name), members) for name, members in grouped(lines, lambda line: line.jurisdiction)]
    yield table(SUMMARY, [*rows, Total(_sums("Total", lines))], size=9)
    yield from statistics.minutes_section(invoice, lines)
    yield from statistics.elements_section(invoice, lines)
    if factors := _factors(lines):
        yield from heading("Factors used")
        yield table(FACTORS, factors, size=9)
    if discount := invoice.details.get("discount"):
        yield from heading("Contract discount")
        yield from _discount(discount)
    yield from heading("Detail by end office")
    for office, members in grouped(lines, lambda line: line.end_office):
        yield from detail_table(f"End office {office}", members, partial(_band, invoice, recorded(members)))


def _sums(name: str, lines: Sequence[InvoiceLine]) -> tuple[str, ...]:
    by_kind = (dollars(total(line for line in lines if line.kind == kind)) for kind in KIND_COLUMNS)
    return (name, figure(sum(line.minutes for line in lines)), *by_kind, dollars(total(lines)))


def _factors(lines: Sequence[InvoiceLine]) -> list[Row]:
    days: dict[tuple[str, str], list[date]] = {}
    before, named = None, list[tuple[str, str]]()
    for line in lines:
        # The lines of a group follow each other, and have the same.
        if (facts := [line.trace.get(name) for name in (*FACTOR_KEYS, FLOOR_KEY)]) != before:
            before, named = facts, list(_named_factors(line))
        for used in named:
            days.setdefault(used, []).extend(filter(None, (line.from_date, line.through_date)))
    return [(factor, span(min(dates), max(dates)), reason) for (factor, reason), dates in sorted(days.items())]


def _named_factors(line: InvoiceLine) -> Iterator[tuple[str, str]]:
    for used in factors_in(line):
        reason = f"{used.reason[0].upper()}{used.reason[1:]}{in_section(used.section)}"
        yield f"{used.name} {plain(used.percent)}%", reason
    if floor := OverFloor.read(line.trace):
        yield (
            f"Floor {plain(floor.percent)}%",
            "Terminating minutes of unknown jurisdiction beyond this share of all terminating minutes are intrastate",
        )


def _discount(discount: dict) -> Iterator[Flowable]:
    months = [
        (f"{date.fromisoformat(f'{month}-01'):%B %Y}", dollars(Decimal(amount)))
        for month, amount in discount["window"].items()
    ]
    average = Total(("Rolling average", dollars(Decimal(discount["average"]))))
    yield table([Column("Month", 140), Column("Dedicated purchases", 120, right=True)], [*months, average], size=9)
    tier = discount["tier"]
    text = (
        f"The tier from {dollars(Decimal(tier['at_least']))} takes {tier['direct']}% off direct and "
        f"{tier['tandem']}% off tandem intrastate minutes"
    )
    if (tier["interstate_direct"], tier["interstate_tandem"]) != ("0", "0"):
        text += f", and {tier['interstate_direct']}% and {tier['interstate_tandem']}% off interstate minutes"
    section = in_section(discount["section"])
    yield paragraph(f"{text}, but never below the ILEC's rate{section}.")


def _band(invoice: Invoice, groups: Mapping[tuple[object, ...], Working], line: InvoiceLine) -> str:
    text = f"{traffic_name(line)} · {span(line.from_date, line.through_date)}"
    if reversed_line := line.trace.get("reverses"):
        return f"{text} · taken back from invoice {reversed_line['invoice']}"
    text += " · prior period" if is_prior(invoice, line) else ""
    if (group := groups.get(group_of(line))) and (minutes := sum(group.division.counts.values())):
        calls = "" if group.calls_recorded is None else f" in {counted(group.calls_recorded, 'call')}"
        text += f" · {counted(minutes, 'minute')} recorded{calls}"
    return text
