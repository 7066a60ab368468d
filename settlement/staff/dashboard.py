"""What needs someone today. Any module may add to it.

    @notice
    def held_bills(today: date) -> Notice | None: ...

    @card(order=10)
    def last_run(today: date) -> Panel | None: ...

These run on every visit to the first page, so each keeps to a few indexed queries.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from settlement.staff.cells import Tone
from settlement.staff.panels import Panel
from settlement.web.needs import URGENCY, Need


@dataclass(frozen=True)
class Notice:
    """With a count of zero, the title is listed among what is in order."""

    # What is counted, such as "Held bills".
    title: str
    count: int
    # The rows behind the count.
    url: str
    # One short sentence: how much is at stake, or what to do.
    detail: str = ""
    tone: Tone = "warning"


def linked(need: Need | None, url: str) -> Notice | None:
    """One of `web.needs`, which the API gives too, with the page of its rows."""
    return Notice(need.title, need.count, url, need.detail, need.tone) if need else None


N = TypeVar("N", bound=Callable[[date], Notice | None])
C = TypeVar("C", bound=Callable[[date], Panel | None])

_NOTICES: list[Callable[[date], Notice | None]] = []
_CARDS: list[tuple[int, Callable[[date], Panel | None]]] = []


def notice(maker: N) -> N:
    _NOTICES.append(maker)
    return maker


def card(order: int = 50) -> Callable[[C], C]:
    def register(maker: C) -> C:
        _CARDS.append((order, maker))
        return maker

    return register


def notices(today: date) -> list[Notice]:
    made = [each for maker in _NOTICES if (each := maker(today))]
    return sorted(made, key=lambda each: (URGENCY.index(each.tone), each.title))


def cards(today: date) -> list[Panel]:
    return [each for _, maker in sorted(_CARDS, key=lambda pair: pair[0]) if (each := maker(today))]
