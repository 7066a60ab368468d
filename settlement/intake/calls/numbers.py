"""Where a call's two ends are, from their telephone numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import polars as pl

from settlement.intake.calls.area_codes import TOLL_FREE

INTERSTATE = "interstate"

# Places are compared as small numbers: these two, then the area codes' places, then overseas country codes.
_NOWHERE, TOLL_FREE_PLACE, _OVERSEAS = 0, 1, 2000
_TEN_DIGITS = (2_000_000_000, 9_999_999_999)


@dataclass(frozen=True)
class Numbers:
    # North American numbers as ten digits, overseas ones as + and digits, and anything else as written.
    text: pl.Series
    # 0 where the number is not North American.
    area_codes: pl.Series
    # Every number was written as just its ten digits.
    all_plain: bool = False


def read_numbers(written: pl.Series) -> Numbers:
    if not written.count():
        return Numbers(written, pl.zeros(len(written), pl.UInt32, eager=True), all_plain=True)
    value = written.cast(pl.Int64, strict=False)
    plain = value.is_between(*_TEN_DIGITS) & (written.str.len_bytes() == 10)
    if plain.sum() == written.count():
        return Numbers(written, (value // 10**7).cast(pl.UInt32).fill_null(0), all_plain=True)
    known = (plain | (value - 10**10).is_between(*_TEN_DIGITS)).fill_null(False)
    text = written.str.tail(10)
    if known.sum() < written.count():
        others = pl.select(number=pl.when(~known).then(written))
        text = text.zip_with(known, _tidy_dialled(others))
    value = text.cast(pl.Int64, strict=False)
    plain = value.is_between(*_TEN_DIGITS) & (text.str.len_bytes() == 10)
    return Numbers(text, pl.select(pl.when(plain).then(value // 10**7).otherwise(0)).to_series())


def _tidy_dialled(numbers: pl.DataFrame) -> pl.Series:
    number, digits = pl.col("number"), pl.col("digits")
    without_dress = r"""(?i)^.*?(?:sips?|tel):|^.*<|[@;>].*$|\.0$|[\s\p{Pd}\p{Cf}(),./#='"]"""
    # A carrier access code (101XXXX) may come first, then 1 or 0.
    north_american = r"^(?:101[0-9]{4})?(?:\+1|0111|001|[01])?[2-9][0-9]{9}$"
    overseas_prefix = r"^(?:101[0-9]{4})?(?:\+|011)"
    return (
        numbers.with_columns(number.str.strip_chars(), digits=number.str.replace_all(without_dress, ""))
        .select(
            pl.when(digits.str.contains(overseas_prefix + r"[2-9][0-9]{6,14}$"))
            .then(digits.str.replace(overseas_prefix, "+"))
            .when(digits.str.contains(north_american))
            .then(digits.str.tail(10))
            .when(number != "")
            .then(number)
        )
        .to_series()
    )


@cache
def _country_codes() -> list[int]:
    from phonenumbers import COUNTRY_CODE_TO_REGION_CODE, REGION_CODE_FOR_NON_GEO_ENTITY

    return [
        code for code, regions in COUNTRY_CODE_TO_REGION_CODE.items() if REGION_CODE_FOR_NON_GEO_ENTITY not in regions
    ]


class Geography:
    def __init__(self, area_codes: Mapping[str, str]) -> None:
        """`area_codes` gives each code's state (two letters), country, or TOLL_FREE."""
        places = ["", TOLL_FREE, *sorted(set(area_codes.values()) - {"", TOLL_FREE})]
        self._by_area_code = pl.Series([places.index(area_codes.get(f"{code:03}", "")) for code in range(1000)])
        self._by_area_code = self._by_area_code.cast(pl.UInt16)
        states = [place if len(place) == 2 else "" for place in places]
        self._spans = pl.Series([*states, INTERSTATE], dtype=pl.Enum(sorted({*states, INTERSTATE})))

    def place(self, numbers: Numbers, lrns: Numbers) -> pl.Series:
        """Where each number is. A location routing number that names a place overrules it: the number was ported."""
        places = self._by_area_code.gather(numbers.area_codes)
        if not numbers.area_codes.min():
            overseas = numbers.text.str.contains(r"^\+[2-9][0-9]{6,14}$").arg_true()
            places = places.scatter(overseas, _country(numbers.text.gather(overseas)))
        if not lrns.text.count():
            return places
        routed = self._by_area_code.gather(lrns.area_codes)
        return routed.zip_with((routed > TOLL_FREE_PLACE) & (places != TOLL_FREE_PLACE), places)

    def span(self, calling: pl.Series, called: pl.Series) -> pl.Series:
        """INTERSTATE, or the state that holds both ends, or "". Which state is home is the account's affair."""
        known = (calling > TOLL_FREE_PLACE) & (called > TOLL_FREE_PLACE)
        index = (
            pl.when(known & (calling != called))
            .then(len(self._spans) - 1)
            .when(known & (calling < _OVERSEAS))
            .then(calling)
            .otherwise(_NOWHERE)
        )
        return self._spans.gather(pl.select(index).to_series())


def _country(numbers: pl.Series) -> pl.Series:
    if numbers.is_empty():
        return pl.Series(dtype=pl.UInt16)
    # No country code is the start of another, so at most one of the three lengths fits.
    codes = [pl.lit(numbers).str.slice(1, length).cast(pl.UInt16, strict=False) for length in (1, 2, 3)]
    found = pl.coalesce(pl.when(code.is_in(_country_codes())).then(code + _OVERSEAS) for code in codes)
    return pl.select(found.fill_null(_NOWHERE).cast(pl.UInt16)).to_series()
