"""Charts drawn on the server as SVG. A page that shows one links web/charts.css.

Widths are percentages and heights are pixels, so that the text keeps its size on a phone. Floats only place shapes.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from math import ceil, floor, log10
from typing import Any, Literal, NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from settlement.documents.words import jurisdiction_name
from settlement.reports.billed import Billed
from tariffs.engine.money import dollars, figure
from tariffs.engine.traffic import BILLED_JURISDICTIONS

PLOT_TOP, PLOT_HEIGHT, BAR_PITCH = 10, 170, 38
JURISDICTIONS = (*BILLED_JURISDICTIONS, "")


class Point(NamedTuple):
    value: Decimal | int
    # The rows behind it.
    url: str = ""


def columns(title: str, labels: Sequence[str], series: Mapping[str, Sequence[Point]], *, money: bool) -> SafeString:
    """Stacked columns, one for each label, with the same figures as a table beneath. Credits hang below zero."""
    write = dollars if money else figure
    stacks = list(zip(*series.values(), strict=True))
    low = min((sum(float(min(point.value, 0)) for point in stack) for stack in stacks), default=0)
    ticks = _ticks(low, max((sum(float(max(point.value, 0)) for point in stack) for stack in stacks), default=0))

    def height(value: float) -> float:
        return PLOT_TOP + PLOT_HEIGHT * (ticks[-1] - value) / (ticks[-1] - low)

    slot = 100 / max(len(labels), 1)
    context = {
        "title": title,
        "series": list(series),
        "ticks": [{"y": f"{height(tick):.1f}", "text": _short(tick, "$" if money else "")} for tick in ticks],
        "width": f"{slot * 0.64:.2f}%",
        "columns": [
            {
                "label": label,
                "x": f"{slot * (n + 0.18):.2f}%",
                "middle": f"{slot * (n + 0.5):.2f}%",
                "blocks": list(_blocks(dict(zip(series, stack, strict=True)), height, write)),
                "total": write(sum(point.value for point in stack)),
            }
            for n, (label, stack) in enumerate(zip(labels, stacks, strict=False))
        ],
    }
    return render_to_string("charts/columns.html", context)


def bars(title: str, points: Sequence[tuple[str, Point]], *, money: bool) -> SafeString:
    """One labelled bar under another. A negative one has another colour."""
    most = max([1.0, *(abs(float(point.value)) for _, point in points)])
    rows = [
        {
            "label": label,
            "url": point.url,
            "text": dollars(point.value) if money else figure(point.value),
            "y": n * BAR_PITCH,
            "width": f"{100 * abs(float(point.value)) / most:.2f}%",
            "series": 2 if point.value < 0 else 1,
        }
        for n, (label, point) in enumerate(points)
    ]
    return render_to_string("charts/bars.html", {"title": title, "rows": rows, "height": len(rows) * BAR_PITCH})


def billed_by_month(
    measure: Literal["minutes", "amount"],
    months: Sequence[date],
    billed: dict[tuple[date, str], Billed],
    url: Callable[[date, str], str] = lambda month, jurisdiction: "",
) -> SafeString:
    """The figures of `reports.billed`, stacked by jurisdiction. `url` gives the rows of a month and jurisdiction."""
    series: dict[str, Sequence[Point]] = {}
    for code in JURISDICTIONS:
        points = [Point(getattr(billed.get((month, code), Billed()), measure), url(month, code)) for month in months]
        if any(point.value for point in points):
            series[jurisdiction_name(code) or "Other charges"] = points
    title = f"{'Revenue' if measure == 'amount' else 'Minutes'} by month and jurisdiction"
    return columns(title, [f"{month:%b %Y}" for month in months], series, money=measure == "amount")


def _blocks(stack: dict[str, Point], height: Callable[[float], float], write: Callable[..., str]) -> Iterator[Any]:
    reached = {True: 0.0, False: 0.0}
    for name, point in stack.items():
        start = reached[point.value > 0]
        end = reached[point.value > 0] = start + float(point.value)
        top, bottom = sorted((height(start), height(end)))
        yield {
            "name": name,
            "url": point.url,
            "text": write(point.value),
            "y": f"{top:.1f}",
            "h": f"{bottom - top:.1f}",
        }


def _ticks(low: float, high: float) -> list[float]:
    """A few round figures, the last of them at or over `high`."""
    rough = max((high - low) / 4, 1)
    magnitude = 10 ** floor(log10(rough))
    step = next(magnitude * each for each in (1, 2, 5, 10) if magnitude * each >= rough)
    return [step * n for n in range(ceil(low / step), max(ceil(high / step), 1) + 1)]


def _short(value: float, prefix: str) -> str:
    size, suffix = next((each for each in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if abs(value) >= each[0]), (1, ""))
    return f"{'−' if value < 0 else ''}{prefix}{abs(value) / size:g}{suffix}"
