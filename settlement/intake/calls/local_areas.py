"""Which calls are between exchanges that share a local area."""

from collections.abc import Iterable, Mapping
from datetime import date
from hashlib import sha256
from typing import NamedTuple

import polars as pl

from settlement.intake.calls.area_codes import TOLL_FREE
from settlement.usage.call_detail import LOCAL_SPAN
from tariffs.engine.network import name_key, names_in
from tariffs.engine.traffic import Traffic

CODES = 10**6


class ExchangeRow(NamedTuple):
    npa: str
    nxx: str
    local_area: str
    effective_date: date | None = None


def mark_of(exchanges: Iterable[ExchangeRow]) -> str:
    """The same for the same table, and empty for none."""
    rows = sorted(map(repr, map(tuple, exchanges)))
    return sha256("".join(rows).encode()).hexdigest() if rows else ""


class LocalAreas:
    """Exchanges with the same areas are of one class, so a block of calls has few pairs of classes to compare."""

    def __init__(self, exchanges: Iterable[ExchangeRow], area_codes: Mapping[str, str]) -> None:
        rows = sorted(exchanges, key=lambda row: row.effective_date or date.min)
        self.mark = mark_of(rows)
        classes: dict[frozenset[str], int] = {frozenset(): 0}
        changes: dict[date, dict[int, int]] = {}
        for row in rows:
            areas = frozenset(map(name_key, names_in(row.local_area)))
            since = changes.setdefault(row.effective_date or date.min, {})
            since[int(row.npa + row.nxx)] = classes.setdefault(areas, len(classes))
        self._changes = [(day, pl.Series(list(each)), pl.Series(list(each.values()))) for day, each in changes.items()]
        self._areas = pl.Series([sorted(areas) for areas in classes], dtype=pl.List(pl.String))
        places = [area_codes.get(f"{code:03}", "") for code in range(1000)]
        listed = {int(row.npa) for row in rows}
        self._toll_free = pl.Series([place == TOLL_FREE for place in places])
        self._routable = pl.Series(
            [code in listed or place not in ("", TOLL_FREE) for code, place in enumerate(places)]
        )

    def marked(self, calls: pl.DataFrame) -> pl.DataFrame:
        """Calls as they are stored, with a `span` that says which are local by this table."""
        spans = calls["span"].dtype.categories.to_list()  # type: ignore[attr-defined]
        plain = [span.removesuffix(LOCAL_SPAN).strip() for span in spans]
        if not self._changes and plain == spans:
            return calls
        names = [*plain, *(f"{span} {LOCAL_SPAN}".strip() for span in plain)]
        index = calls["span"].to_physical().cast(pl.UInt32) + self._local(calls).cast(pl.UInt32) * len(plain)
        return calls.with_columns(span=pl.Series(names, dtype=pl.Enum(sorted(set(names)))).gather(index))

    def _local(self, calls: pl.DataFrame) -> pl.Series:
        ends = [
            self._exchange(calls[number], calls[lrn]) for number, lrn in (("calling", "calling_lrn"), ("called", "lrn"))
        ]
        pairs, table = pl.zeros(calls.height, pl.Int64, eager=True), pl.zeros(CODES, pl.Int64, eager=True)
        days = calls["date"].drop_nulls().unique().to_list()
        for (day, codes, classes), following in zip(self._changes, [*self._changes[1:], None], strict=False):
            table = table.scatter(codes, classes)
            if any(day <= each and (following is None or each < following[0]) for each in days):
                found = table.gather(ends[0]) * len(self._areas) + table.gather(ends[1])
                pairs = found.zip_with((calls["date"] >= day).fill_null(False), pairs)
        met = pairs.unique()
        one, other = self._areas.gather(met // len(self._areas)), self._areas.gather(met % len(self._areas))
        sharing = met.filter(one.list.set_intersection(other).list.len() > 0)
        return pairs.is_in(sharing.implode()) & (calls["traffic"] != Traffic.TOLL_FREE.value)

    def _exchange(self, numbers: pl.Series, lrns: pl.Series) -> pl.Series:
        """0 where there is none. A location routing number overrules its number, unless that is toll-free."""
        own = _first_six(numbers)
        if not lrns.count():
            return own
        routed = _first_six(lrns)
        return routed.zip_with(self._routable.gather(routed // 1000) & ~self._toll_free.gather(own // 1000), own)


def _first_six(numbers: pl.Series) -> pl.Series:
    code = numbers.cast(pl.Int64, strict=False) // 10**4
    whole = (numbers.str.len_bytes() == 10) & code.is_between(200_000, CODES - 1)
    return pl.select(pl.when(whole).then(code).otherwise(0)).to_series()
