"""A price sheet laid out for a page: for each area and jurisdiction, elements down and kinds of traffic across."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from django.template.loader import render_to_string

from settlement.documents.price_sheets import (
    caps_text,
    gap_reasons,
    gaps_text,
    over_text,
    percent_text,
    total_text,
)
from settlement.documents.words import long_date
from settlement.staff import cells
from tariffs.engine.access.sheet.costs import UNITS, Cost, Item
from tariffs.engine.access.sheet.sheets import AreaPrices, PriceSheet, RateChange, percent_change
from tariffs.engine.money import dollars, figure
from tariffs.engine.traffic import Direction, Routing, Traffic, Unit, unit_name
from tariffs.engine.wording import cite, first_few
from tariffs.models import Rate

MOST_AREAS, MOST_OPEN, MOST_RATES, MOST_GAPS = 40, 6, 200, 3
NOTHING = "–"
ORIGINATING, TERMINATING = Direction
# By direction and traffic.
KINDS: dict[tuple[str, str], str] = {
    (ORIGINATING, Traffic.REGULAR): "Originating",
    (ORIGINATING, Traffic.TOLL_FREE): "Originating 8YY",
    (TERMINATING, Traffic.REGULAR): "Terminating",
    (TERMINATING, Traffic.TOLL_FREE): "Terminating 8YY",
    (ORIGINATING, Traffic.TRANSIT): "Originating transit",
    (TERMINATING, Traffic.TRANSIT): "Transit",
}


@dataclass(frozen=True)
class Cell:
    text: str = ""
    # What it was, where that differs.
    was: str = ""
    # Such as the rate and the miles behind an amount.
    detail: str = ""
    tone: str = ""
    flag: str = ""
    url: str = ""
    title: str = field(default="", compare=False)


class Row(NamedTuple):
    name: str
    detail: str
    cells: list[Cell]
    is_total: bool = False


class Table(NamedTuple):
    title: str
    kinds: list[str]
    rows: list[Row]


def sheet_html(sheet: PriceSheet, *, saved: bool = True) -> str:
    """Rates that are not `saved` have no page to link to."""
    sheet = sheet.shortened(MOST_AREAS)
    context = {
        "sheet": sheet,
        "gaps": gaps_text(sheet),
        "caps": caps_text(sheet),
        "areas": [_area(area, sheet, number, saved) for number, area in enumerate(sheet.areas)],
        "more_areas": sheet.areas_left_out,
        "rates": [_rate(change) for change in sheet.rates[:MOST_RATES]],
        "more_rates": len(sheet.rates[MOST_RATES:]),
    }
    return render_to_string("admin/prices/sheet.html", context)


def sheet_title(sheet: PriceSheet) -> str:
    return f"Price sheet of {sheet.subject} on {long_date(sheet.day)}{', before and after' if sheet.compared else ''}"


def _rate(change: RateChange) -> dict[str, Any]:
    traffic = change.row.applies_to.replace("8yy", "8YY")
    percent = percent_text(change.percent)
    return {"change": change, "traffic": traffic[0].upper() + traffic[1:], "percent": percent}


def _area(area: AreaPrices, sheet: PriceSheet, number: int, saved: bool) -> dict[str, Any]:
    tables: list[Table] = []
    for jurisdiction in dict.fromkeys(cost.scope.jurisdiction for cost in area.costs):
        costs = [cost for cost in area.costs if cost.scope.jurisdiction == jurisdiction]
        table = _table(jurisdiction.capitalize(), costs, saved)
        if tables and tables[-1][1:] == table[1:]:
            tables[-1] = table._replace(title=f"{tables[-1].title} and {jurisdiction}")
        else:
            tables.append(table)
    wanted = area.changed if sheet.compared else not area.spare
    offices, gaps = first_few(area.end_offices, 12), gap_reasons(area.costs)
    return {
        "area": area,
        "offices": "" if offices in area.name or len(sheet.areas) == 1 else offices,
        "tables": tables,
        "gaps": gaps[:MOST_GAPS],
        "more_gaps": len(gaps[MOST_GAPS:]),
        "over_caps": list(_over_caps(area)),
        "open": bool(wanted) and number < MOST_OPEN,
    }


def _table(title: str, costs: Sequence[Cost], saved: bool) -> Table:
    found = {((cost.scope.direction, cost.scope.traffic), cost.scope.routing, cost.per): cost for cost in costs}
    kinds = [kind for kind in KINDS if any(its == kind for its, _, _ in found)]
    rows: list[Row] = []
    for per in UNITS:
        columns = [found.get((kind, routing, per)) for kind in kinds for routing in Routing]
        if any(columns):
            rows += _element_rows(columns, saved)
            rows.append(
                Row(f"Total for a {per}", "", [_total(cost) if cost else Cell() for cost in columns], is_total=True)
            )
    return Table(title, [KINDS[kind] for kind in kinds], rows)


def _element_rows(columns: Sequence[Cost | None], saved: bool) -> Iterator[Row]:
    versions = [each for cost in columns if cost for each in (cost, cost.before) if each]
    items = sorted(
        (item for each in versions for item in each.items), key=lambda x: (bool(x.rate and x.rate < 0), x.name)
    )
    for name, unit in dict.fromkeys((item.name, item.unit) for item in items):
        per = "" if unit in UNITS else f"per {unit_name(unit)}"
        yield Row(name, per, [_element(cost, name, unit, saved) if cost else Cell() for cost in columns])


def _element(cost: Cost, name: str, unit: str, saved: bool) -> Cell:
    def cell(version: Cost) -> Cell:
        its = [item for item in version.items if (item.name, item.unit) == (name, unit)]
        if len(its) > 1 and all(item.amount is not None for item in its):
            return Cell(dollars(sum(item.amount or 0 for item in its)), detail=f"{len(its)} rates")
        return _item(its[0], saved) if its else Cell(NOTHING, tone="none")

    now = cell(cost)
    was = cell(cost.before).text if cost.before else now.text
    if was == now.text:
        return now
    return replace(now, was="" if was == NOTHING else was, flag="New" * (was == NOTHING), tone=f"{now.tone} changed")


def _item(item: Item, saved: bool) -> Cell:
    if item.gap:
        return Cell("no price", tone="gap", title=item.gap)
    url = cells.record_url(Rate(pk=item.rate_id)) if saved and item.rate_id else ""
    if item.rate is None or item.amount is None:
        return Cell(item.mirrors, tone="words", url=url)
    detail = "" if item.unit in UNITS else f"{dollars(item.rate)} × {figure(item.quantity)}"
    if item.mirrors:
        detail = f"{detail}, interstate" if detail else "interstate rate"
    return Cell(dollars(item.amount), detail=detail, url=url, title=cite(item.tariff, item.section))


def _total(cost: Cost) -> Cell:
    tone, flag = ("gap", "Holds the bill") if cost.gap else ("over", "Over the cap") if cost.over else ("", "")
    cell = Cell(total_text(cost), tone=tone, flag=flag, title=cost.gap)
    if cost.before and (was := total_text(cost.before)) != cell.text:
        percent = percent_text(percent_change(cost.before.total, cost.total))
        return replace(cell, was=was, detail=percent, tone=f"{tone} changed")
    return cell


def _over_caps(area: AreaPrices) -> Iterator[str]:
    over = defaultdict(list)
    for cost in area.costs:
        scope = cost.scope
        kind = KINDS[scope.direction, scope.traffic].lower().replace("8yy", "8YY")
        traffic = "queries" if cost.per == Unit.QUERY else f"{kind} {scope.routing} minutes"
        for text in over_text(cost):
            over[text].append(f"{scope.jurisdiction} {traffic}")
    for text, names in over.items():
        yield f"{text[0].upper()}{text[1:]}: {first_few(list(dict.fromkeys(names)))}."
