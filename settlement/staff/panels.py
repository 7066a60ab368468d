"""Cards above a record's form. Any module may add one to any model.

    @panel(Account, order=30)
    def invoices(request, account) -> Panel | None: ...

In a page of your own: {% include "admin/parts/panel.html" with panel=... %}
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, TypeVar

from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

from settlement.staff.cells import Figure


@dataclass(frozen=True)
class Panel:
    """Shows whichever of its parts are given, in this order. Values are text, dates, or come from `cells`."""

    title: str
    text: str = ""
    facts: Sequence[tuple[str, Any]] = ()
    steps: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    # Said in place of a table with no rows.
    empty: str = ""
    # Rendered HTML, for what the other parts cannot show.
    html: str = ""
    # Text and URL.
    links: Sequence[tuple[str, str]] = ()
    wide: bool = False

    @property
    def labelled_rows(self) -> list[list[tuple[str, Any]]]:
        """Each cell with its heading, which stands beside it on a phone."""
        return [list(zip_longest(self.header, row, fillvalue="")) for row in self.rows]

    @property
    def columns(self) -> list[tuple[str, bool]]:
        """Each heading, and whether it stands over figures."""
        return [(name, any(isinstance(row[n], Figure) for row in self.rows)) for n, name in enumerate(self.header)]


Maker = Callable[[HttpRequest, Any], Panel | None]
M = TypeVar("M", bound=Maker)

_MAKERS: dict[type[Model], list[tuple[int, Maker]]] = defaultdict(list)


def panel(model: type[Model], order: int = 50) -> Callable[[M], M]:
    def register(maker: M) -> M:
        _MAKERS[model].append((order, maker))
        return maker

    return register


def panels_of(request: HttpRequest, model: type[Model], record: Model) -> list[Panel]:
    made = (maker(request, record) for _, maker in sorted(_MAKERS[model], key=lambda each: each[0]))
    return [each for each in made if each]


def panel_page(request: HttpRequest, title: str, panels: Sequence[Panel], record: Model) -> HttpResponse:
    """A page of cards about one record."""
    about = {"title": title, "panels": panels, "opts": record._meta, "original": record}
    return TemplateResponse(request, "admin/panels.html", admin.site.each_context(request) | about)
