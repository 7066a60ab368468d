"""Exact rounding, and how figures are written."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

Number = Decimal | Fraction | int

ZERO = Decimal("0.00")


def to_whole(value: Number) -> int:
    """Round to a whole number, halves away from zero."""
    return _rounded(*value.as_integer_ratio())


def to_places(value: Number, places: int) -> Decimal:
    """Round to so many decimal places, halves away from zero."""
    numerator, denominator = value.as_integer_ratio()
    return Decimal(f"{_rounded(numerator * 10**places, denominator)}e-{places}")


def to_cents(value: Number) -> Decimal:
    return to_places(value, 2)


def extend(quantity: Number, rate: Number) -> Decimal:
    """Quantity times rate, rounded to the cent once."""
    (units, per), (price, of) = quantity.as_integer_ratio(), rate.as_integer_ratio()
    return Decimal(f"{_rounded(100 * units * price, per * of)}e-2")


def share(percent: Number) -> Fraction:
    """40 percent as 2/5."""
    return Fraction(percent) / 100


def plain(value: Decimal | int) -> str:
    """Every digit, with no exponent and no trailing zero: the form that data files carry."""
    text = f"{Decimal(value):f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def figure(value: Decimal | int) -> str:
    """A quantity for people: 1,234.5."""
    return f"{value:,}" if isinstance(value, int) else f"{Decimal(plain(value)):,f}"


@lru_cache(maxsize=1024)
def dollars(value: Decimal | int) -> str:
    """An amount or a rate for people: -$1,234.50, $0.023582."""
    whole, _, decimals = figure(abs(Decimal(value))).partition(".")
    return f"{'-' if value < 0 else ''}${whole}.{decimals:0<2}"


def signed_dollars(value: Decimal) -> str:
    """A change: +$1,234.50."""
    return f"{'+' if value > 0 else ''}{dollars(value)}"


def _rounded(numerator: int, denominator: int) -> int:
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -whole if numerator < 0 else whole
