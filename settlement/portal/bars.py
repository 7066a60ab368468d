"""Kept for programs that call it. The portal's pages draw with `web.charts`."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tariffs.engine.money import to_whole

GRID_STEPS = 4


class Chart(NamedTuple):
    # From the top down.
    ticks: list[int]
    # Each month's parts, with their heights in percent of the chart's.
    bars: list[tuple[date, list[tuple[Decimal | int, str]]]]


def chart(values: dict[date, Sequence[Decimal | int]]) -> Chart:
    """Stacked bars on a scale of round figures. A month that nets below zero has no bar."""
    tallest = max(sum(max(part, 0) for part in parts) for parts in values.values())
    magnitude = 10 ** (len(str(to_whole(Decimal(tallest) / GRID_STEPS))) - 1)
    step = next(size * magnitude for size in (1, 2, 3, 4, 5, 6, 8, 10, 20) if size * magnitude * GRID_STEPS >= tallest)
    return Chart(
        [step * level for level in range(GRID_STEPS, -1, -1)],
        [
            (month, [(part, f"{Decimal(max(part, 0)) * 100 / (step * GRID_STEPS):.2f}") for part in parts])
            for month, parts in values.items()
        ],
    )
