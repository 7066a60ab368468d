"""The price sheet before and after a change of rates, so that staff see a slip before a carrier does."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from accounts.models import Account
from settlement.billing.price_sheets import TariffInUse, is_mirror
from tariffs.engine.access.sheet.sheets import PriceSheet, days_of_change, rate_changes
from tariffs.engine.rates import RateTable
from tariffs.engine.wording import counted, first_few
from tariffs.models import Tariff
from tariffs.queries import TariffShelf

# A tariff's whole history can come in one file.
MOST_DAYS, MOST_FOLLOWERS, MOST_AREAS = 4, 8, 12


class PricesBefore:
    """Make it before any rate of these tariffs is written, and ask for its `sheets` afterwards."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._codes = {code.casefold() for code in codes}
        shelf = TariffShelf()
        self._old = {tariff.pk: shelf[tariff.pk].rates for tariff in self._affected()}
        self._shelf = TariffShelf()

    def sheets(self) -> list[PriceSheet]:
        """For each day on which a tariff changes: its sheet, then those of the tariffs that extend or mirror it."""
        own, following = [], []
        for tariff in self._affected():
            days = days_of_change(self._before(tariff.pk), self._after(tariff.pk))
            sheets = [self._sheet(tariff, day) for day in days[-MOST_DAYS:]]
            if earlier := [str(day) for day in days[:-MOST_DAYS]]:
                note = f"Its rates also change on {counted(len(earlier), 'earlier day')}: {first_few(earlier)}."
                sheets[0] = replace(sheets[0], notes=(*sheets[0].notes, note))
            if tariff.code.casefold() in self._codes:
                own += sheets
            else:
                following += sheets
            following += (sheet for day in days[-MOST_DAYS:] for sheet in self._mirroring(tariff, day))
        shown = {(sheet.subject, sheet.day): sheet for sheet in own}
        others = [*{(x.subject, x.day): x for x in following if (x.subject, x.day) not in shown}.values()]
        if left_out := sorted({sheet.subject for sheet in others[MOST_FOLLOWERS:]}):
            last = others[MOST_FOLLOWERS - 1]
            others[MOST_FOLLOWERS - 1] = replace(last, notes=(*last.notes, f"It also changes {first_few(left_out)}."))
        return [sheet.shortened(MOST_AREAS) for sheet in (*own, *others[:MOST_FOLLOWERS])]

    def _affected(self) -> list[Tariff]:
        tariffs = Tariff.objects.select_related("extends__extends")
        return [each for each in tariffs if any(base.code.casefold() in self._codes for base in each.lineage())]

    def _after(self, pk: int) -> RateTable:
        return self._shelf[pk].rates

    def _before(self, pk: int) -> RateTable:
        if pk not in self._old:
            book = self._shelf[pk]
            self._old[pk] = RateTable(book.code, []) if book.code.casefold() in self._codes else book.rates
        return self._old[pk]

    def _sheet(self, tariff: Tariff, day: date) -> PriceSheet:
        old, new = self._before(tariff.pk), self._after(tariff.pk)
        # Where there was no price at all, there is nothing to set beside the new ones.
        had_prices = any(not row.unpriced for row in old.in_effect(day))
        sheet = TariffInUse(tariff, day, self._after).sheet(self._before if had_prices else None)
        return replace(sheet, rates=tuple(rate_changes(old, new, day)))

    def _mirroring(self, interstate: Tariff, day: date) -> Iterator[PriceSheet]:
        paired = Account.objects.filter(interstate_tariff=interstate).values("tariff")
        for tariff in Tariff.objects.filter(pk__in=paired).exclude(pk=interstate.pk):
            if any(map(is_mirror, self._after(tariff.pk).in_effect(day))):
                sheet = TariffInUse(tariff, day, self._after, interstate).sheet(self._before)
                if sheet.changed:
                    yield sheet


def as_stored(sheets: list[PriceSheet]) -> Any:
    return _adapter().dump_python(sheets, mode="json")


def from_stored(stored: Any) -> list[PriceSheet]:
    return _adapter().validate_python(stored)


@cache
def _adapter() -> TypeAdapter[list[PriceSheet]]:
    return TypeAdapter(list[PriceSheet])
