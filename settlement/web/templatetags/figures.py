"""`{% load figures %}`: exact figures as people read them."""

from decimal import Decimal
from fractions import Fraction

from django import template

from tariffs.engine import money
from tariffs.engine.durations import MINUTE

register = template.Library()


@register.filter
def dollars(value: Decimal | int | str | None) -> str:
    return "" if value is None or value == "" else money.dollars(Decimal(value))


@register.filter
def signed_dollars(value: Decimal) -> str:
    return money.signed_dollars(value)


@register.filter
def figure(value: Decimal | int | str | None) -> str:
    return "" if value is None or value == "" else money.figure(Decimal(value))


@register.filter
def minutes(milliseconds: int | None) -> str:
    """To the nearest whole minute, for summaries. A bill rounds by its own rule."""
    return money.figure(money.to_whole(Fraction(milliseconds or 0, MINUTE)))
