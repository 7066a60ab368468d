"""A price sheet in words, as text for a terminal, and as a spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from settlement.documents.sheets import CSV, XLSX, csv_bytes, xlsx_bytes
from tariffs.engine.access.sheet.costs import Cost, Item
from tariffs.engine.access.sheet.sheets import AreaPrices, PriceSheet, RateChange, percent_change
from tariffs.engine.money import dollars, plain
from tariffs.engine.rates import INTERSTATE
from tariffs.engine.traffic import Direction, Jurisdiction, Routing, Traffic, unit_name
from tariffs.engine.wording import counted, printable

COLUMNS = (
    *("area", "end_offices", "jurisdiction", "direction", "routing", "traffic", "per"),
    *("element", "unit", "rate", "quantity", "amount", "total", "tariff", "section", "problem"),
)
TRAFFIC_WORDS = re.compile(rf"\b(?:{'|'.join([*Jurisdiction, *Direction, *Routing, *Traffic])}) ", re.IGNORECASE)
FORMATS = {"xlsx": XLSX, "csv": CSV}
# Of a terminal's text, which is for one glance.
MOST_RATES, MOST_GAPS = 40, 3
SAMPLE = "That is a sample route."


def total_text(cost: Cost) -> str:
    if cost.total is not None:
        return dollars(cost.total)
    if cost.gap or not cost.items:
        return "no price"
    known = sum(item.amount or 0 for item in cost.items)
    return f"{dollars(known)} + {INTERSTATE}" if known else INTERSTATE


def percent_text(percent: Decimal | None) -> str:
    return "" if percent is None else f"{percent:+,f}%".replace("-", "−")


def over_text(cost: Cost) -> list[str]:
    return [f"above {cap.name} of {dollars(cap.most)}" for cap in cost.over]


def gaps_text(sheet: PriceSheet) -> str:
    if not sheet.gaps:
        return "No gaps in its prices"
    return f"{counted(sheet.gaps, 'gap')} would hold a bill{_new(sheet.new_gaps, sheet)}"


def caps_text(sheet: PriceSheet) -> str:
    if not sheet.over_caps:
        return "No price over a cap"
    return f"{counted(sheet.over_caps, 'price')} over a cap{_new(sheet.newly_over_caps, sheet)}"


def _new(count: int, sheet: PriceSheet) -> str:
    return f" ({count or 'none'} new)" if sheet.compared else ""


def gap_reasons(costs: Iterable[Cost]) -> list[str]:
    """New ones first. One reason stands for all those that differ from it only in their traffic."""
    alike = defaultdict(list)
    for cost in sorted((each for each in costs if each.gap), key=lambda cost: not cost.newly_held):
        for gap in dict.fromkeys([cost.gap, *filter(None, (item.gap for item in cost.items))]):
            alike[TRAFFIC_WORDS.sub("", gap)].append(gap)
    return [
        gaps[0].replace("8yy", "8YY") + (" Some other traffic has the same gap." if len(set(gaps)) > 1 else "")
        for gaps in alike.values()
    ]


def as_text(sheet: PriceSheet) -> Iterator[str]:
    """What a change does: its rates, then the costs that move, then the first gaps."""
    yield from map(printable, _lines(sheet))


def _lines(sheet: PriceSheet) -> Iterator[str]:
    yield f"Price sheet of {sheet.subject} on {sheet.day}. {gaps_text(sheet)}. {caps_text(sheet)}."
    yield from (f"  {note}" for note in sheet.notes)
    if rates := [change for change in sheet.rates if sheet.compared or change.doubtful]:
        yield "  Rates that change:" if sheet.compared else "  Rates to check:"
        yield from (f"    {_rate_line(change)}" for change in rates[:MOST_RATES])
        if len(rates) > MOST_RATES:
            yield f"    And {len(rates) - MOST_RATES:,} more."
    areas = [(area, rows) for area in sheet.areas if (rows := _cost_rows(area))]
    for area, rows in areas:
        yield " ".join([f"  {area.name}.", *area.routes, *([SAMPLE] if area.routes and not area.end_offices else [])])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from (f"    {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows)
    if sheet.areas_left_out:
        yield f"  Not shown: {counted(sheet.areas_left_out, 'more area')}."
    gaps = gap_reasons(cost for area in sheet.areas if not area.spare for cost in area.costs)
    yield from (f"  Gap: {gap}" for gap in gaps[:MOST_GAPS])


def _cost_rows(area: AreaPrices) -> list[tuple[str, ...]]:
    """Those that change, or all of a new tariff's. Jurisdictions that cost the same share a row."""
    jurisdictions = defaultdict(list)
    for cost in area.costs:
        if cost.changed if cost.before else not (cost.gap and area.spare):
            jurisdictions[_cost_cells(cost)].append(cost.scope.jurisdiction)
    return [(f"{' and '.join(names).capitalize()} {first}", *rest) for (first, *rest), names in jurisdictions.items()]


def _cost_cells(cost: Cost) -> tuple[str, ...]:
    traffic = " ".join(word for word in cost.scope[1:] if word != Traffic.REGULAR).replace("8yy", "8YY")
    remarks = ["holds the bill"] if cost.gap else over_text(cost)
    if not cost.before:
        return f"{traffic}, a {cost.per}", total_text(cost), ", ".join(remarks)
    percent = percent_text(percent_change(cost.before.total, cost.total))
    return f"{traffic}, a {cost.per}", total_text(cost.before), f"→ {total_text(cost)}", percent, ", ".join(remarks)


def _rate_line(change: RateChange) -> str:
    old, new = (row.price if row else "none" for row in (change.before, change.after))
    percent = f" ({percent_text(change.percent)})" if change.percent is not None else ""
    return f"{change.row.element}, {change.row.applies_to}: {old} → {new}{percent}{'. Check it.' * change.doubtful}"


def spreadsheet(sheet: PriceSheet, extension: str) -> tuple[str, str, bytes]:
    """Its name, type and content. A row is one element's part of one cost."""
    rows = (
        (area.name, "; ".join(area.end_offices), *cost.scope, cost.per, *cells)
        for area in sheet.areas
        for cost in area.costs
        for cells in _item_cells(cost)
    )
    content = csv_bytes(COLUMNS, rows) if extension == "csv" else xlsx_bytes(f"Prices {sheet.day}", COLUMNS, rows)
    return f"prices-{sheet.subject}-{sheet.day}.{extension}", FORMATS[extension], content


def _item_cells(cost: Cost) -> Iterator[Sequence[object]]:
    problem = cost.gap or "; ".join(over_text(cost))
    for item in cost.items or [Item(name="", unit="")]:
        figures = (item.rate, None if item.rate is None else item.quantity, item.amount, cost.total)
        exact = [None if each is None else Decimal(plain(each)) for each in figures]
        exact_or_mirror = [item.mirrors if item.rate is None else exact[0], *exact[1:]]
        yield item.name, unit_name(item.unit), *exact_or_mirror, item.tariff, item.section, problem
